"""The ``.qc`` format of Tpar, Feynman and QCViewer, and Maslov's spelling of it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlledGate, Instruction, Measure, Reset, library

from ..errors import FormatError
from .gate_list import GateList, in_order_of_bits, read_angle
from .header import Header, Line, Wires, attach_header, header_to_write, words_by_line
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
    "CZ": library.CZGate(),
    "MEASURE": Measure(),
    "RESET": Reset(),
}
_PHASE_FLIPS = ("Z", "ZD")  # Zd only decomposes differently
_WITH_CONTROLS = {
    **dict.fromkeys(("TOF", "CNOT", "NOT", "X"), library.XGate()),
    **dict.fromkeys(_PHASE_FLIPS, library.ZGate()),
}
_COUNTED = {"T": library.XGate(), "F": library.SwapGate()}  # with the number of wires behind
_ROTATIONS = {"RX": library.RXGate, "RY": library.RYGate, "RZ": library.RZGate}
_WORD_FOR = {"h": "H", "y": "Y", "t": "T", "tdg": "T*", "s": "P", "sdg": "P*", "swap": "swap"}
_WORD_FOR |= {"x": "tof", "z": "Z", "cswap": "f3"}
QC_GATES = frozenset({*_WORD_FOR, "rx", "ry", "rz", "cx", "ccx", "cz", "ccz", "measure", "reset"})
_DIRECTIVES = {".v": "wires", ".i": "inputs", ".o": "outputs", ".c": "constants", ".ol": None}


def looks_like_qc(text: str) -> bool:
    return bool(re.search(r"^[ \t]*\.v\s", text, re.IGNORECASE | re.MULTILINE))


def parse_qc(text: str) -> QuantumCircuit:
    lines = (line for line in words_by_line(text) if not _is_tpar_chatter(line[1]))
    directives = _read_directives(lines)
    wires = Wires(*directives["wires"], ".v")
    gates = _read_gates(lines, wires)
    for number, words in lines:
        raise FormatError(f"{words[0]!r} comes after END", number)
    circuit = gates.build(len(wires.names), text)
    return attach_header(circuit, _header(directives, wires, Notes.of(circuit)))


def format_qc(circuit: QuantumCircuit) -> str:
    if not circuit.num_qubits:
        raise FormatError("the .qc format cannot hold a circuit with no qubits")
    notes, header = notes_with_phase(circuit), header_to_write(circuit)
    names = header["wires"]
    if "outputs" in header and notes.permutation is not None:
        moved = dict(zip(names, (names[wire] for wire in notes.permutation), strict=True))
        header["outputs"] = [moved[name] for name in header["outputs"]]
    name_of = dict(zip(circuit.qubits, names, strict=True))
    gates = [
        " ".join([_word_for(instruction), *map(name_of.__getitem__, instruction.qubits)])
        for instruction in in_order_of_bits(circuit, notes)
    ]
    lines = [" ".join([word, *header[key]]) for word, key in _DIRECTIVES.items() if key in header]
    return "\n".join([*notes.comments("#"), *lines, "", "BEGIN", *gates, "END", ""])


def _is_tpar_chatter(words: list[str]) -> bool:
    return len(words) == 3 and " ".join(words[:2]).lower() == "num bits:"


def _read_directives(lines: Iterator[Line]) -> dict[str, Line]:
    header: dict[str, Line] = {}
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


def _read_gates(lines: Iterator[Line], wires: Wires) -> GateList:
    gates, number = GateList(), None
    for number, (word, *names) in lines:
        if word.upper() == "END" and not names:
            return gates
        if word[:2].upper() in _ROTATIONS and (
            turn := re.fullmatch(r"(..) ?\((.*)\)(.*)", " ".join([word, *names]))
        ):
            word, names = turn[1], turn[3].split()
            gate, has_controls = _ROTATIONS[word.upper()](read_angle(turn[2], number)), False
        else:
            gate, has_controls = _gate_for(word, len(names), number)
        if not names:
            raise FormatError(f"gate {word!r} has no wire", number)
        if len(names) < gate.num_qubits or (len(names) > gate.num_qubits and not has_controls):
            raise FormatError(
                f"gate {word!r} has {len(names)} wires, but takes {gate.num_qubits}", number
            )
        if word.upper() in _PHASE_FLIPS:  # published circuits name a wire twice in these
            names = list(dict.fromkeys(names[::-1]))[::-1]
        gates.add(gate, *wires.operands(names, gate.num_qubits, number), line=number)
    raise FormatError("the file ends without END", number)


def _gate_for(word: str, width: int, line: int) -> tuple[Instruction, bool]:
    """The gate, and whether it takes controls."""
    name = word.upper()
    if name in _PLAIN or name in _WITH_CONTROLS:
        return _PLAIN.get(name) or _WITH_CONTROLS[name], name in _WITH_CONTROLS
    if not re.fullmatch("[TF][0-9]{1,7}", name):
        raise FormatError(f"unknown gate {word[:40]!r}", line)
    if int(name[1:]) != width:
        raise FormatError(f"gate {word!r} has {width} wires, but takes {name[1:]}", line)
    return _COUNTED[name[0]], True


def _header(directives: dict[str, Line], wires: Wires, notes: Notes) -> Header:
    names = wires.names
    found: dict[str, list[int]] = {
        key: wires.find(words, line)
        for key, (line, words) in directives.items()
        if key in ("inputs", "outputs")
    }
    if "outputs" in found and notes.permutation is not None:  # the file names the wires they end on
        output_on = {wire: output for output, wire in enumerate(notes.permutation)}
        found["outputs"] = [output_on[wire] for wire in found["outputs"]]
    header = {"wires": names, **{key: [names[wire] for wire in found[key]] for key in found}}
    if "constants" in directives:
        (line, words), others = (
            directives["constants"],
            len(names) - len(found.get("inputs", names)),
        )
        header["constants"] = values = list("".join(words))
        if values and (len(values) != others or not set(values) <= {"0", "1"}):
            raise FormatError(
                f".c must give 0 or 1 for each of the {others} wires outside .i", line
            )
    return header


def _word_for(instruction: CircuitInstruction) -> str:
    name = instruction.name
    if instruction.is_standard_gate():
        if name in _WORD_FOR:
            return _WORD_FOR[name]
        if name.upper() in _ROTATIONS:
            if instruction.is_parameterized() or not math.isfinite(float(instruction.params[0])):
                raise FormatError(
                    f"the .qc format has no gate {name!r} by the angle {instruction.params[0]}"
                )
            return f"{name.capitalize()}({float(instruction.params[0])!r})"
    gate = instruction.operation
    if name in ("measure", "reset") and isinstance(gate, Measure | Reset):
        return str(name)
    is_controlled = (
        isinstance(gate, ControlledGate) and gate.ctrl_state == (1 << gate.num_ctrl_qubits) - 1
    )
    if is_controlled and gate.num_qubits == gate.num_ctrl_qubits + gate.base_gate.num_qubits:
        if isinstance(gate.base_gate, library.XGate | library.ZGate):
            return _WORD_FOR[gate.base_gate.name]
        if isinstance(gate.base_gate, library.SwapGate):
            return f"f{gate.num_qubits}"
    raise FormatError(f"the .qc format has no gate {name!r}")
