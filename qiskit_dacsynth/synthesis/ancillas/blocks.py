"""The paper's extension to ancillas (section 5; the ancilla method ``block``).

A p x n table is cut into blocks of n rows, which a tree of single layers makes invertible. The
blocks are then synthesized side by side, so depth grows only with log(p / n).
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...gf2.algebra import apply_gates, express, row_basis
from ...jit.kernels import Array
from ..circuit import CnotCircuit, as_gates, join_gates


def completing_additions(full: Array, deficient: Array) -> Array:
    """The paper's lemma: distinct (row of ``full``, row of ``deficient``) that give full rank.

    Extend the independent rows of ``deficient`` to a basis by rows of ``full``. Each dependent
    row then takes one of those, and so brings it into the span.
    """
    size = len(deficient)
    basis, _ = row_basis(np.vstack([deficient, full]))
    dependent = np.setdiff1d(np.arange(size), basis)
    return as_gates(np.column_stack([basis[basis >= size] - size, dependent]))


def transition_matrix(source: Array, target: Array) -> Array:
    """An invertible B with ``B @ source == target``, for tables of full column rank.

    Each table is completed to a square by a unit column for every dependent row. Where both have
    their basis in the same rows, this is the paper's D.
    """
    dependent = [np.setdiff1d(np.arange(len(t)), row_basis(t)[0]) for t in (source, target)]
    common = np.intersect1d(dependent[0], dependent[1])
    identity = np.eye(len(source), dtype=bool)
    before, after = (
        np.hstack([table, identity[:, common], identity[:, np.setdiff1d(rows, common)]])
        for table, rows in zip((source, target), dependent, strict=True)
    )
    return express(after, before)


def by_blocks(
    source: Array, target: Array, solve: Callable[[Array], CnotCircuit | None]
) -> CnotCircuit | None:
    """Both tables must have full column rank."""
    (inputs, first), (outputs, last) = _make_invertible(source), _make_invertible(target)
    before, after = apply_gates(first, source), apply_gates(last, target)
    permutation, parts = np.empty(len(source), dtype=np.int64), [first]
    for wires, places in zip(inputs, outputs, strict=True):
        circuit = solve(transition_matrix(before[wires], after[places]))
        if circuit is None:
            return None
        parts.append(wires[circuit.gates])
        permutation[places] = wires[circuit.permutation]
    return CnotCircuit(join_gates([*parts, permutation[last[::-1]]]), permutation, "block")


def _make_invertible(table: Array) -> tuple[list[Array], Array]:
    """The wires of each block, and the gates that give all of them full rank.

    The first block is a basis, followed by the rows that fill no block of their own.
    """
    rows, rank = table.shape
    basis, _ = row_basis(table)
    order = np.concatenate([basis, np.setdiff1d(np.arange(rows), basis)])
    blocks = np.split(order, range(rank + rows % rank, rows, rank))
    table, layers, done = table.copy(), [], 1
    while done < len(blocks):
        for giver, taker in zip(blocks[:done], blocks[done:], strict=False):
            pairs = completing_additions(table[giver[:rank]], table[taker])
            controls, targets = giver[pairs[:, 0]], taker[pairs[:, 1]]
            table[targets] ^= table[controls]
            layers.append(np.column_stack([controls, targets]))
        done *= 2
    return blocks, join_gates(layers)
