"""Long runs of gates on three or four qubits, each as one unitary."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.quantum_info import Operator
from qiskit.synthesis import qs_decomposition

from ...circuit.equality import difference
from ...circuit.meaning import matrix_of
from ...circuit.ops import Item, Op, Ops
from ...jit.kernels import Array
from ..candidate import Candidate
from ..meaning.spelling import Speller

_LEAST_GATES = {3: 14, 4: 110}  # by qubits; a controlled gate on three needs about ten
_MOST_SHARE = 0.85  # of the two-qubit gates that may be left, of a block and of the circuit
_TOLERANCE = 1e-9


class _Block(Gate):
    def __init__(self, members: list[Item], body: QuantumCircuit) -> None:
        super().__init__("dacsynth_block", body.num_qubits, [])
        self.members, self.definition = members, body


@dataclass(eq=False)
class _Run:
    firsts: dict[int, int] = field(default_factory=dict)  # the index of each qubit's first gate
    last: int = 0
    gates: int = 0


def with_dense_blocks(given: Candidate, speller: Speller) -> Candidate | None:
    """``given`` has only gates on one or two qubits. ``None`` unless it loses many of them."""
    ops, options = given.ops, []
    for size, least in _LEAST_GATES.items():
        runs = [run for run in _runs(ops, size) if run.gates >= least and len(run.firsts) == size]
        if sum(run.gates for run in runs) >= (1 - _MOST_SHARE) * len(ops.pairs):
            options.append(_with_blocks(ops, runs))
    saved, changed = max(options, key=lambda option: option[0], default=(0, ops))
    if saved <= (1 - _MOST_SHARE) * len(ops.pairs):
        return None
    dense = given.changed("dense", changed, check=_wrong_block)
    return replace(dense, form=speller.opened(dense.ops)[0])


def _runs(ops: Ops, size: int) -> list[_Run]:
    """A run ends once anything else touches it, so each can be gathered at its last gate."""
    is_open = ops.each(
        lambda op: op.is_plain and all(isinstance(each, float) for each in op.params)
    )
    run_on, runs = dict[int, _Run](), list[_Run]()
    for index, op, wires in ops.where(~is_open | (ops.widths > 1)):
        fits, run = op.width == 2 and is_open[index], run_on.get(wires[0]) if wires else None
        if not (fits and run and run is run_on.get(wires[1])):
            touched = {run_on[wire]: None for wire in wires if wire in run_on}
            firsts = dict.fromkeys(wires, index) | {
                w: at for each in touched for w, at in each.firsts.items()
            }
            for wire in firsts:
                run_on.pop(wire, None)
            if not fits:
                continue
            runs.append(run := _Run(firsts if len(firsts) <= size else dict.fromkeys(wires, index)))
            for each in touched if len(firsts) <= size else ():
                run.gates, each.gates = run.gates + each.gates, 0
            run_on |= dict.fromkeys(run.firsts, run)
        run.last, run.gates = index, run.gates + 1
    return runs


def _with_blocks(ops: Ops, runs: list[_Run]) -> tuple[int, Ops]:
    """How many two-qubit gates are saved, and the circuit with a block for each run that saves."""
    items: list[Any] = list(ops)
    saved, bodies = 0, dict[Any, QuantumCircuit | None]()
    for run in runs:
        qubits, indices = list(run.firsts), range(min(run.firsts.values()), run.last + 1)
        own = [
            at
            for at in indices
            if items[at] and items[at][1] and at >= run.firsts.get(items[at][1][0], len(items))
        ]
        members = [(items[at][0], tuple(map(qubits.index, items[at][1]))) for at in own]
        if (key := tuple(members)) not in bodies:
            bodies[key] = _synthesized(list(members), len(qubits))
        if (body := bodies[key]) and (
            gates := body.count_ops().get("cx", 0)
        ) < _MOST_SHARE * run.gates:
            for at in own:
                items[at] = None
            block = _Block(list(members), body)
            items[run.last] = Op(block.name, len(qubits), len(qubits), operation=block), qubits
            saved += run.gates - gates
    return saved, ops.with_items(filter(None, items))


def _synthesized(members: list[Item], qubits: int) -> QuantumCircuit | None:
    """``None`` where Qiskit's synthesis only approximates."""
    circuit = QuantumCircuit(qubits)
    for op, wires in members:
        circuit.append(op.to_qiskit(), wires, copy=False)
    body = qs_decomposition(matrix := Operator(circuit).data)
    return body if np.abs(Operator(body).data - matrix).max() < _TOLERANCE / 2 else None


def _wrong_block(old: Ops, new: Ops, places: Any) -> str | None:
    blocks = {op: op.operation for op in new.counts if isinstance(op.operation, _Block)}
    for block in blocks.values():
        if np.abs(Operator(block.definition).data - _product(block)).max() > _TOLERANCE:
            return "a block has another matrix"
    opened, _ = new.substituted(lambda op: (blocks[op].members, 0.0) if op in blocks else None)
    return difference(old, opened, places)


def _product(block: _Block) -> Array:
    size = block.num_qubits
    product = np.eye(1 << size, dtype=complex).reshape([2] * size + [-1])
    for op, wires in block.members:
        axes, count = [size - 1 - wire for wire in reversed(wires)], len(wires)
        gate = matrix_of(op.name, op.params).reshape([2] * 2 * count)
        product = np.moveaxis(
            np.tensordot(gate, product, (range(count, 2 * count), axes)), range(count), axes
        )
    return product.reshape(1 << size, -1)
