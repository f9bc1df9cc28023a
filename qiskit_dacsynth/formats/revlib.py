"""Reading RevLib's ``.real`` format."""

from __future__ import annotations

import re
from collections.abc import Iterator

from qiskit import QuantumCircuit
from qiskit.circuit import library

from ..errors import FormatError
from .gate_list import GateList
from .header import Header, Line, Wires, attach_header, words_by_line

_GATES = {
    "t": library.XGate(),
    "f": library.SwapGate(),
    "v": library.SXGate(),
    "v+": library.SXdgGate(),
}
_READ = (".numvars", ".variables", ".constants", ".garbage")
_LABELS = (".version", ".inputs", ".outputs", ".inputbus", ".outputbus", ".state")


def looks_like_real(text: str) -> bool:
    return bool(re.search(r"^[ \t]*\.(?:numvars|variables)\s", text, re.IGNORECASE | re.MULTILINE))


def parse_real(text: str) -> QuantumCircuit:
    lines = words_by_line(text)
    directives = _read_directives(lines)
    wires, gates, number = Wires(*directives[".variables"], ".variables"), GateList(), None
    header = _header(directives, wires.names)
    for number, (word, *names) in lines:
        if word.lower() == ".end":
            for later, words in lines:
                raise FormatError(f"{words[0]!r} comes after .end", later)
            return attach_header(gates.build(len(wires.names), ""), header)
        _read_gate(word, names, wires, gates, number)
    raise FormatError("the file ends without .end", number)


def _read_directives(lines: Iterator[Line]) -> dict[str, Line]:
    found: dict[str, Line] = {}
    for number, (first, *rest) in lines:
        word = first.lower()
        if word == ".begin":
            if ".variables" not in found:
                raise FormatError(".begin comes before any .variables line", number)
            return found
        if word in _READ and word in found:
            raise FormatError(f"a second {first} line", number)
        if word in _READ or word in _LABELS:
            found[word] = (number, rest)
        elif found or word.startswith("."):  # anything before the header is a title
            raise FormatError(f"{first[:40]!r} is not supported before .begin", number)
    raise FormatError("the file ends without .begin")


def _header(directives: dict[str, Line], names: list[str]) -> Header:
    if ".numvars" in directives and directives[".numvars"][1] != [str(len(names))]:
        cause = f".numvars does not match the {len(names)} names of .variables"
        raise FormatError(cause, directives[".numvars"][0])
    marks = {}
    for word, allowed in (".constants", "-01"), (".garbage", "-1"):
        line, words = directives.get(word, (None, ["-" * len(names)]))
        marks[word] = "".join(words)
        if len(marks[word]) != len(names) or marks[word].strip(allowed):
            raise FormatError(
                f"{word} must give one of {allowed!r} for each of {len(names)} wires", line
            )
    inputs, outputs = (
        [n for n, mark in zip(names, marks[word], strict=True) if mark == "-"] for word in marks
    )
    constants = list(marks[".constants"].replace("-", ""))
    header = {"wires": names, "inputs": inputs, "outputs": outputs}
    return {**header, "constants": constants} if constants else header


def _read_gate(word: str, names: list[str], wires: Wires, gates: GateList, line: int) -> None:
    match = re.fullmatch(r"(t|f|pi?|v\+?)([0-9]{0,7})", word.lower())
    if match is None:
        raise FormatError(f"unknown gate {word[:40]!r}", line)
    kind, targets = match[1], 2 if match[1] in ("f", "p", "pi") else 1
    least = 3 if kind in ("p", "pi") else targets
    if len(names) < least or (match[2] and int(match[2]) != len(names)):
        raise FormatError(f"gate {word!r} cannot have {len(names)} wires", line)
    last, controls, negated = wires.operands(names, targets, line)
    if kind in _GATES:
        gates.add(_GATES[kind], last, controls, negated, line)
        return
    # A Peres gate is a Toffoli gate, and then a CNOT onto its last control.
    parts = [(last[1:], [*controls, last[0]]), (last[:1], controls)]
    for target, own_controls in parts if kind == "p" else reversed(parts):
        gates.add(_GATES["t"], target, own_controls, negated, line)
