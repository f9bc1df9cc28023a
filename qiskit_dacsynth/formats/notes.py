"""What text formats cannot say about a circuit, kept in comments at the top of the file.

Files that users have stored depend on these lines: ``docs/files.md`` specifies them.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from qiskit import QuantumCircuit

from ..errors import FormatError
from ..layouts import with_layout
from .files import line_at

_NOTE = re.compile(
    r"^[ \t]*(?:#|//)[ \t]*dacsynth[ \t]+(output permutation|input layout|global phase):(.*)$",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass
class Notes:
    """A circuit's layout and global phase. ``None`` stands for the identity."""

    permutation: list[int] | None = None  # what would end on wire i ends on permutation[i]
    inputs: list[int] | None = None  # the wire on which each qubit of the original starts
    phase: float = 0.0

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> Notes:
        """The circuit's layout. Its phase is left to the formats that lack one."""
        if circuit.layout is None:
            return cls()
        wires = list(range(circuit.num_qubits))
        permutation = circuit.layout.routing_permutation()
        inputs = circuit.layout.initial_index_layout(filter_ancillas=True)
        return cls(
            None if permutation == wires else permutation, None if inputs == wires else inputs
        )

    @classmethod
    def parse(cls, text: str, qubits: int) -> Notes:
        notes = cls()
        for match in _NOTE.finditer(text):
            name, value, line = match[1].lower(), match[2].strip(), line_at(text, match.start())
            if name == "global phase":
                notes.phase = _parse_phase(value, line)
                continue
            wires = [
                int(word) if re.fullmatch("[0-9]{1,9}", word) else -1 for word in value.split()
            ]
            fits = len(set(wires)) == len(wires) and all(0 <= wire < qubits for wire in wires)
            if not fits or (name == "output permutation" and len(wires) != qubits):
                raise FormatError(f"the {name} does not fit a circuit of {qubits} qubits", line)
            setattr(notes, "inputs" if name == "input layout" else "permutation", wires)
        return notes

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
        return [f"{marker} {line}" for line in lines]

    def apply(self, circuit: QuantumCircuit) -> QuantumCircuit:
        circuit.global_phase += self.phase
        if self.permutation is None and self.inputs is None:
            return circuit
        return with_layout(circuit, self.inputs, self.permutation)


def notes_with_phase(circuit: QuantumCircuit) -> Notes:
    notes = Notes.of(circuit)
    try:
        notes.phase = float(circuit.global_phase)
    except TypeError as error:
        raise FormatError(f"only QPY can hold the global phase {circuit.global_phase}") from error
    return notes


def _parse_phase(value: str, line: int) -> float:
    try:
        phase = float(value)
    except ValueError:
        phase = math.nan
    if not math.isfinite(phase):
        raise FormatError(f"the global phase {value!r} is not a number", line)
    return phase
