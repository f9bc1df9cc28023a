"""Provably least depth on up to five wires, by two breadth-first searches that meet."""

from __future__ import annotations

from functools import cache
from itertools import count, permutations
from typing import NamedTuple

import numpy as np

from ...errors import MethodError
from ...gf2.algebra import matrix_of
from ...jit.kernels import Array
from ..circuit import CnotCircuit, as_gates
from ..permutation import match_equal_rows
from .all_layers import all_layers, apply_every_layer, find_keys, matrix_keys, row_masks

MOST_WIRES = 5


class _Shell(NamedTuple):
    """The matrices that a search first reaches at one depth, sorted by key."""

    keys: Array
    rows: Array
    gate_counts: Array
    came_from: Array  # the place in the previous shell
    layers: Array


def optimal(matrix: Array, exact: bool) -> CnotCircuit:
    size = len(matrix)
    if size > MOST_WIRES:
        raise MethodError(f"method 'optimal' takes at most {MOST_WIRES} qubits, not {size}")
    masks = row_masks(matrix)
    orders = [range(size)] if exact else permutations(range(size))
    from_matrix = [_first_shell(np.array([masks[list(order)] for order in orders]))]
    for depth in count():
        # The search from the identity is kept for later calls, so it takes the longer part.
        own_depth = min(depth, 3 if depth < 7 else 4)
        while len(from_matrix) <= depth - own_depth:
            from_matrix.append(_next_shell(from_matrix))
        from_identity = _shells_of_identity(size, own_depth)
        near, far = from_identity[-1], from_matrix[depth - own_depth]
        places = find_keys(near.keys, far.keys)
        meetings = np.flatnonzero(places >= 0)
        if len(meetings):
            break
    meeting = meetings[np.argmin(far.gate_counts[meetings] + near.gate_counts[places[meetings]])]
    start = _path_back(from_identity, places[meeting])[::-1]
    gates = as_gates(start + _path_back(from_matrix[: depth - own_depth + 1], meeting))
    return CnotCircuit(gates, match_equal_rows(matrix_of(gates, size), matrix), "optimal")


@cache
def _shells_of_identity(size: int, depth: int) -> list[_Shell]:
    if depth == 0:
        return [_first_shell(row_masks(np.eye(size, dtype=bool))[None])]
    shells = _shells_of_identity(size, depth - 1)
    return [*shells, _next_shell(shells)]


def _first_shell(rows: Array) -> _Shell:
    keys, order = np.unique(matrix_keys(rows), return_index=True)
    zeros = np.zeros(len(keys), dtype=np.int64)
    return _Shell(keys, rows[order], zeros, zeros, zeros)


def _next_shell(shells: list[_Shell]) -> _Shell:
    last, size = shells[-1], shells[-1].rows.shape[1]
    sizes = np.array([len(layer) for layer in all_layers(size)], dtype=np.int8)
    rows = apply_every_layer(last.rows).reshape(-1, size)
    gate_counts = (last.gate_counts.astype(np.int8)[:, None] + sizes).ravel()
    fewest_first = np.argsort(gate_counts, kind="stable")
    keys, first = np.unique(matrix_keys(rows)[fewest_first], return_index=True)
    # A layer undoes itself, so only the last two shells can hold a neighbour.
    is_new = np.all([find_keys(shell.keys, keys) < 0 for shell in shells[-2:]], axis=0)
    chosen = fewest_first[first[is_new]]
    return _Shell(keys[is_new], rows[chosen], gate_counts[chosen], *divmod(chosen, len(sizes)))


def _path_back(shells: list[_Shell], place: int) -> list[tuple[int, int]]:
    """The gates that lead from a matrix of the last shell back to the first shell."""
    gates: list[tuple[int, int]] = []
    for shell in reversed(shells[1:]):
        gates += all_layers(shell.rows.shape[1])[shell.layers[place]]
        place = shell.came_from[place]
    return gates
