"""What text formats cannot say about a circuit, kept in comments at the top of the file.

Files that users have stored depend on these lines: the manual specifies them.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

from qiskit import QuantumCircuit

from ..errors import FormatError
from ..stored_layout import complete_layout, with_layout

_NOTE = re.compile(
    r"^[ \t]*(?:#|//)[ \t]*dacsynth[ \t]+"
    r"(output permutation|input layout|global phase|measured bits):(.*)$",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass
class Notes:
    """A circuit's layout and global phase. ``None`` stands for the identity."""

    permutation: list[int] | None = None  # what would end on wire i ends on permutation[i]
    inputs: list[int] | None = None  # the wire on which each qubit of the original starts
    phase: float = 0.0
    measured: tuple[list[int], int] | None = None  # the bit of each measurement; how many there are

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> Notes:
        """The circuit's layout. Its phase is left to the formats that lack one."""
        if circuit.layout is None:
            return cls()
        wires = list(range(circuit.num_qubits))
        layout = complete_layout(circuit)
        permutation = layout.routing_permutation()
        inputs = layout.initial_index_layout(filter_ancillas=True)
        return cls(
            None if permutation == wires else permutation, None if inputs == wires else inputs
        )

    @classmethod
    def parse(cls, text: str, qubits: int, measurements: int = 0) -> Notes:
        notes = cls()
        line, position = 1, 0
        for match in _NOTE.finditer(text):
            line, position = line + text.count("\n", position, match.start()), match.start()
            name, value = match[1].lower(), match[2].strip()
            if name == "global phase":
                notes.phase = _parse_phase(value, line)
                continue
            if name == "measured bits":
                notes.measured = _parse_bits(value, measurements, line)
                continue
            wires = [
                int(word) if re.fullmatch("[0-9]{1,9}", word) else -1 for word in value.split()
            ]
            fits = len(set(wires)) == len(wires) and all(0 <= wire < qubits for wire in wires)
            if not fits or (name == "output permutation" and len(wires) != qubits):
                raise FormatError(f"the {name} does not fit a circuit of {qubits} qubits", line)
            setattr(notes, "inputs" if name == "input layout" else "permutation", wires)
        return notes

    def on_top_of(self, earlier: Notes, size: int) -> Notes:
        """The layout in all, if this one was given to a circuit that had the earlier one."""
        if earlier.inputs is None and earlier.permutation is None:
            return self
        starts, moves = self.inputs or range(size), self.permutation or range(size)
        permutation = list(moves)
        for wire, end in enumerate(earlier.permutation or ()):
            permutation[starts[wire]] = moves[starts[end]]
        inputs = (
            self.inputs if earlier.inputs is None else [starts[wire] for wire in earlier.inputs]
        )
        return Notes(permutation, inputs)

    def comments(self, marker: str) -> list[str]:
        lines = []
        if self.permutation is not None:
            lines.append(
                "The outputs are permuted: entry i below is the wire on which output i ends."
            )
            lines.append(f"dacsynth output permutation: {' '.join(map(str, self.permutation))}")
        if self.inputs is not None:
            lines.append(f"dacsynth input layout: {' '.join(map(str, self.inputs))}")
        if self.phase:
            lines.append(f"dacsynth global phase: {self.phase!r}")
        if self.measured is not None:
            bits, count = self.measured
            lines.append(f"dacsynth measured bits: {' '.join(map(str, [*bits, 'of', count]))}")
        return [f"{marker} {line}" for line in lines]

    def apply(self, circuit: QuantumCircuit) -> QuantumCircuit:
        circuit.global_phase += self.phase
        if self.permutation is None and self.inputs is None:
            return circuit
        return with_layout(circuit, self.inputs, self.permutation)


def notes_with_phase(circuit: QuantumCircuit) -> Notes:
    return replace(Notes.of(circuit), phase=phase_of(circuit))


def phase_of(circuit: QuantumCircuit) -> float:
    try:
        return float(circuit.global_phase)
    except TypeError as error:
        raise FormatError(f"only QPY can hold the global phase {circuit.global_phase}") from error


def _parse_bits(value: str, measurements: int, line: int) -> tuple[list[int], int]:
    if re.fullmatch(r"(?:[0-9]{1,9}\s+)*of\s+[0-9]{1,9}", value, re.IGNORECASE):
        *bits, count = map(int, re.findall("[0-9]+", value))
        if len(bits) == measurements and max(bits, default=-1) < count:
            return bits, count
    raise FormatError(f"the measured bits do not fit {measurements} measurements", line)


def _parse_phase(value: str, line: int) -> float:
    try:
        phase = float(value)
    except ValueError:
        phase = math.nan
    if not math.isfinite(phase):
        raise FormatError(f"the global phase {value!r} is not a number", line)
    return phase
