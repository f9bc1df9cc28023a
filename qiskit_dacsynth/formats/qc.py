"""The ``.qc`` format of Tpar, Feynman and QCViewer.

The header goes into ``circuit.metadata``: ``"qc"`` holds it as written, and ``"zero_qubits"`` the
indices of the wires that it says start in zero.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlledGate, Gate, library

from ..errors import FormatError
from .notes import Notes, notes_with_phase

_PLAIN = {
    "H": library.HGate(),
    "Y": library.YGate(),
    "T": library.TGate(),
    "T*": library.TdgGate(),
    "P": library.SGate(),
    "P*": library.SdgGate(),
    "S": library.SGate(),
    "S*": library.SdgGate(),
    "SWAP": library.SwapGate(),
}
_WITH_CONTROLS = {
    **dict.fromkeys(("TOF", "CNOT", "NOT", "X"), library.XGate()),
    **dict.fromkeys(("Z", "ZD"), library.ZGate()),  # Zd only decomposes differently
}
_WORD_FOR = {"h": "H", "y": "Y", "t": "T", "tdg": "T*", "s": "P", "sdg": "P*", "swap": "swap"}
_WORD_FOR |= {"x": "tof", "z": "Z"}
_DIRECTIVES = {".v": "wires", ".i": "inputs", ".o": "outputs", ".c": "constants", ".ol": None}

_Line = tuple[int, list[str]]


def parse_qc(text: str) -> QuantumCircuit:
    lines = _words_by_line(text)
    header = _read_header(lines)
    wires = _Wires(*header["wires"])
    circuit = QuantumCircuit(len(wires.names))
    _read_gates(lines, wires, circuit)
    for number, words in lines:
        raise FormatError(f"{words[0]!r} comes after END", number)
    notes = Notes.parse(text, circuit.num_qubits)
    circuit.metadata = _metadata(header, wires, notes)
    return notes.apply(circuit)


def format_qc(circuit: QuantumCircuit) -> str:
    if not circuit.num_qubits:
        raise FormatError("the .qc format cannot hold a circuit with no qubits")
    notes, header = notes_with_phase(circuit), _header_of(circuit)
    names = header["wires"]
    if "outputs" in header and notes.permutation is not None:
        moved = dict(zip(names, (names[wire] for wire in notes.permutation), strict=True))
        header["outputs"] = [moved[name] for name in header["outputs"]]
    lines = notes.comments("#")
    lines += [" ".join([word, *header[key]]) for word, key in _DIRECTIVES.items() if key in header]
    lines += ["", "BEGIN"]
    name_of = dict(zip(circuit.qubits, names, strict=True))
    for instruction in circuit.data:
        lines.append(
            " ".join([_word_for(instruction), *map(name_of.__getitem__, instruction.qubits)])
        )
    return "\n".join([*lines, "END", ""])


class _Wires:
    """The wires' names. Letter case matters only where two names differ in nothing else."""

    def __init__(self, line: int, names: list[str]) -> None:
        if not names:
            raise FormatError(".v names no wire", line)
        self.names = names
        self._exact: dict[str, int] = {}
        self._folded: dict[str, int | None] = {}
        for index, name in enumerate(names):
            if self._exact.setdefault(name, index) != index:
                raise FormatError(f"wire {name!r} is declared twice", line)
            self._folded[name.lower()] = None if name.lower() in self._folded else index

    def find(self, names: list[str], line: int) -> list[int]:
        indices = []
        for name in names:
            index = self._exact.get(name, self._folded.get(name.lower()))
            if index is None:
                raise FormatError(f"wire {name!r} is not declared in .v", line)
            indices.append(index)
        if len(set(indices)) < len(indices):
            twice = next(index for index in indices if indices.count(index) > 1)
            raise FormatError(f"wire {self.names[twice]!r} is named twice", line)
        return indices


def _words_by_line(text: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].replace(",", " ").split()
        is_tpar_chatter = len(words) == 3 and " ".join(words[:2]).lower() == "num bits:"
        if words and not is_tpar_chatter:
            yield number, words


def _read_header(lines: Iterator[_Line]) -> dict[str, _Line]:
    header: dict[str, _Line] = {}
    number = 1
    for number, (first, *rest) in lines:
        if first.upper() == "BEGIN":
            if rest:
                raise FormatError("named subcircuits are not supported", number)
            if "wires" not in header:
                raise FormatError("BEGIN comes before any .v line", number)
            return header
        if first.lower() in _DIRECTIVES:
            key = _DIRECTIVES[first.lower()]
            if key in header:
                raise FormatError(f"a second {first} line", number)
            if key is not None:
                header[key] = (number, rest)
        elif header:  # anything before the header is a title
            raise FormatError(f"expected .v, .i, .o, .c or BEGIN, not {first!r}", number)
    raise FormatError("the file ends without BEGIN" if header else "there is no .v line", number)


def _read_gates(lines: Iterator[_Line], wires: _Wires, circuit: QuantumCircuit) -> None:
    gates: dict[tuple[str, int], Gate] = {}
    qubits, number = circuit.qubits, None
    for number, (word, *names) in lines:
        if word.upper() == "END" and not names:
            return
        if (word, len(names)) not in gates:
            gates[word, len(names)] = _gate_for(word, len(names), number)
        operands = [qubits[index] for index in wires.find(names, number)]
        circuit._append(CircuitInstruction(gates[word, len(names)], operands))
    raise FormatError("the file ends without END", number)


def _gate_for(word: str, width: int, line: int) -> Gate:
    gate = _PLAIN.get(word.upper()) or _WITH_CONTROLS.get(word.upper())
    if gate is None:
        raise FormatError(f"unknown gate {word!r}", line)
    if width == 0:
        raise FormatError(f"gate {word!r} has no wire", line)
    if word.upper() in _WITH_CONTROLS and width > 1:
        return gate.control(width - 1, annotated=False)
    if width != gate.num_qubits:
        raise FormatError(f"gate {word!r} has {width} wires, but takes {gate.num_qubits}", line)
    return gate


def _metadata(header: dict[str, _Line], wires: _Wires, notes: Notes) -> dict[str, Any]:
    names = wires.names
    found: dict[str, list[int]] = {
        key: wires.find(words, line)
        for key, (line, words) in header.items()
        if key in ("inputs", "outputs")
    }
    if "outputs" in found and notes.permutation is not None:  # the file names the wires they end on
        output_on = {wire: output for output, wire in enumerate(notes.permutation)}
        found["outputs"] = [output_on[wire] for wire in found["outputs"]]
    kept = {"wires": names, **{key: [names[wire] for wire in found[key]] for key in found}}
    zeros = sorted(set(range(len(names))) - set(found.get("inputs", range(len(names)))))
    if "constants" in header:
        line, words = header["constants"]
        kept["constants"] = values = list("".join(words))
        if values and (len(values) != len(zeros) or not set(values) <= {"0", "1"}):
            raise FormatError(
                f".c must give 0 or 1 for each of the {len(zeros)} wires outside .i", line
            )
        zeros = [wire for place, wire in enumerate(zeros) if not values or values[place] == "0"]
    return {"qc": kept, "zero_qubits": zeros}


def _header_of(circuit: QuantumCircuit) -> dict[str, list[str]]:
    """The header that the circuit was read with, if it still fits; else every wire is an input."""
    kept = (circuit.metadata or {}).get("qc")
    if isinstance(kept, dict) and all(isinstance(value, list) for value in kept.values()):
        names = kept.get("wires", [])
        listed = [*names, *kept.get("inputs", []), *kept.get("outputs", [])]
        words = [*listed, *kept.get("constants", [])]
        are_words = all(isinstance(word, str) and re.fullmatch(r"[^\s#,]+", word) for word in words)
        if are_words and len(set(names)) == len(names) == len(set(listed)) == circuit.num_qubits:
            return dict(kept)
    names = [f"q{wire}" for wire in range(circuit.num_qubits)]
    return {"wires": names, "inputs": names, "outputs": names}


def _word_for(instruction: CircuitInstruction) -> str:
    if instruction.name in _WORD_FOR and instruction.is_standard_gate():
        return _WORD_FOR[instruction.name]
    gate = instruction.operation
    if isinstance(gate, ControlledGate) and gate.num_qubits == gate.num_ctrl_qubits + 1:
        is_closed = gate.ctrl_state == (1 << gate.num_ctrl_qubits) - 1
        if is_closed and isinstance(gate.base_gate, library.XGate | library.ZGate):
            return _WORD_FOR[gate.base_gate.name]
    raise FormatError(f"the .qc format has no gate {instruction.name!r}")
