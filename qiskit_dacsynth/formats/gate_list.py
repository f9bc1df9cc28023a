"""What the formats that list a gate a line share: their gates, and their order of measurements."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from itertools import pairwise

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, Instruction, Measure
from qiskit.circuit.library import XGate

from ..errors import FormatError
from .arithmetic import evaluate
from .limits import MOST_CONTROLS, check_bits
from .notes import Notes


class GateList:
    """Operations on numbered wires. Each measurement gets a new bit, unless a note says which."""

    def __init__(self) -> None:
        self.entries: list[tuple[Instruction, Sequence[int]]] = []
        self._controlled: dict[tuple[object, ...], Gate] = {}

    def add(
        self,
        operation: Instruction,
        targets: Sequence[int],
        controls: Sequence[int] = (),
        negated: Sequence[int] = (),
        line: int | None = None,
    ) -> None:
        """The ``negated`` among the controls get an X on both sides, which leaves the gate itself
        one that the passes and the writers know."""
        if controls:
            if len(controls) > MOST_CONTROLS and operation.name != "x":
                raise FormatError(f"a gate is above the limit of {MOST_CONTROLS} controls", line)
            key = (operation.name, len(controls), *operation.params)
            if key not in self._controlled:
                self._controlled[key] = operation.control(len(controls), annotated=False)
            operation = self._controlled[key]
        flips = [(XGate(), (wire,)) for wire in negated]
        self.entries += *flips, (operation, (*controls, *targets)), *flips

    def build(self, width: int, text: str) -> QuantumCircuit:
        """The circuit, with the notes in the file's text applied."""
        check_bits(width, "qubits")
        count = sum(isinstance(operation, Measure) for operation, _ in self.entries)
        notes = Notes.parse(text, width, count)
        bits, size = notes.measured or (range(count), count)
        check_bits(size, "classical bits")
        circuit = QuantumCircuit(width, size) if size else QuantumCircuit(width)
        qubits, clbits = circuit.qubits, (circuit.clbits[bit] for bit in bits)
        for operation, wires in self.entries:
            written = [next(clbits)] if isinstance(operation, Measure) else []
            circuit._append(CircuitInstruction(operation, [qubits[w] for w in wires], written))
        return notes.apply(circuit)


def read_angle(text: str, line: int) -> float:
    if not math.isfinite(angle := evaluate(text)):
        raise FormatError(f"cannot read the angle {text[:40]!r}", line)
    return angle


def in_order_of_bits(circuit: QuantumCircuit, notes: Notes) -> list[CircuitInstruction]:
    """The instructions, so ordered that measurement k writes bit k. If none is, a note says so."""
    data = list(circuit.data)
    bit_of = {
        place: circuit.find_bit(each.clbits[0]).index
        for place, each in enumerate(data)
        if each.name == "measure" and each.clbits
    }
    in_turn = list(range(circuit.num_clbits))
    if list(bit_of.values()) == in_turn:
        return data
    if sorted(bit_of.values()) == in_turn and (
        order := _sort(data, sorted(bit_of, key=bit_of.__getitem__))
    ):
        return [data[place] for place in order]
    notes.measured = list(bit_of.values()), circuit.num_clbits
    return data


def _sort(data: list[CircuitInstruction], chain: list[int]) -> list[int] | None:
    """An equivalent order in which the chain's instructions come in turn, if there is one."""
    followers: list[list[int]] = [[] for _ in data]
    waiting = [0] * len(data)
    last: dict[object, int] = {}
    links = list(pairwise(chain))
    for place, instruction in enumerate(data):
        links += [(last[qubit], place) for qubit in instruction.qubits if qubit in last]
        last.update(dict.fromkeys(instruction.qubits, place))
    for earlier, later in links:
        followers[earlier].append(later)
        waiting[later] += 1
    ready, order = [place for place, count in enumerate(waiting) if not count], []
    while ready:
        order.append(heapq.heappop(ready))
        for later in followers[order[-1]]:
            waiting[later] -= 1
            if not waiting[later]:
                heapq.heappush(ready, later)
    return order if len(order) == len(data) else None
