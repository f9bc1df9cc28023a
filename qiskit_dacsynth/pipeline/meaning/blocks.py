"""Putting other gates in the place of some operations, as a step that is checked."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from ...circuit.amplitudes import act_alike
from ...circuit.equality import difference
from ...circuit.ops import Op, Ops
from ...jit.kernels import Array
from ..candidate import Candidate
from .spelling import Speller


class Block(Gate):
    """Its definition does what its members do, if the qubits in ``zeros`` start in zero."""

    def __init__(self, members: Ops, body: QuantumCircuit, zeros: Sequence[int] = ()) -> None:
        super().__init__("dacsynth_block", body.num_qubits, [])
        self.members, self.definition, self.zeros = members, body, zeros


Placed = tuple[Array, Sequence[int], Block]  # the indices of its members, and its wires


def gathered(ops: Ops, indices: Array, wires: Sequence[int]) -> Ops:
    """Some gates as a circuit of their own, on the places of their wires in this list."""
    places = np.zeros(ops.width, dtype=np.int64)
    places[list(wires)] = range(len(wires))
    part = ops.take(indices)
    empty = Ops(len(wires), len(wires))
    return empty.holding([ops.table[kind] for kind in part.kinds.tolist()], places[part.wires])


def with_blocks(
    given: Candidate,
    name: str,
    blocks: Iterable[Placed],
    is_right: Callable[[Block], bool],
    zeros: Collection[int] = (),
) -> Candidate:
    """Each block goes where its last member was. ``zeros`` are the wires that start so."""
    items: list[Any] = list(given.ops)
    for indices, wires, block in blocks:
        for index in indices.tolist():
            items[index] = None
        items[indices[-1]] = Op(block.name, len(wires), len(wires), operation=block), wires
    ops = given.ops.with_items(filter(None, items))
    return given.changed(name, ops, check=partial(_wrong_block, is_right, zeros))


def does_as_its_members(speller: Speller, block: Block) -> bool:
    spelled = speller.spelled(block)
    return spelled is not None and act_alike(block.members, spelled)


def _wrong_block(
    is_right: Callable[[Block], bool], zeros: Collection[int], old: Ops, new: Ops, places: Any
) -> str | None:
    blocks = {op: op.operation for op in new.counts if isinstance(op.operation, Block)}
    if not all(map(is_right, {id(block): block for block in blocks.values()}.values())):
        return "a block does not do what its members do"
    last: dict[int, Op] = {}
    for op, wires in new if any(block.zeros for block in blocks.values()) else ():
        for wire in (wires[at] for at in blocks[op].zeros) if op in blocks else ():
            if not (last[wire].name == "reset" if wire in last else wire in zeros):
                return "a block takes a qubit for zero that need not be"
        last |= {} if op.is_barrier else dict.fromkeys(wires, op)
    members = {op: (list(block.members), 0.0) for op, block in blocks.items()}
    return difference(old, new.substituted(members.get)[0], places)
