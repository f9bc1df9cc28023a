"""Reading Quipper's ASCII circuits. Wire n is qubit n."""

from __future__ import annotations

import math
import re
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Measure, Reset, library

from ..errors import FormatError
from .gate_list import GateList, read_angle
from .header import attach_header
from .limits import check_bits


def _defined(name: str, phase: float, *gates: tuple[Any, ...]) -> Gate:
    body = QuantumCircuit(1 + max(max(wires) for _, *wires in gates), global_phase=phase)
    for gate, *wires in gates:
        getattr(body, gate)(*wires)
    defined = Gate(name, body.num_qubits, [])
    defined.definition = body
    return defined


_GATES = {
    **dict.fromkeys(("not", "x", "multinot"), library.XGate()),
    "y": library.YGate(),
    "z": library.ZGate(),
    "h": library.HGate(),
    "s": library.SGate(),
    "t": library.TGate(),
    "v": library.SXdgGate(),
    "swap": library.SwapGate(),
    "e": _defined("quipper_e", 3 * math.pi / 4, ("sdg", 0), ("h", 0)),
    "ix": _defined("quipper_ix", math.pi / 2, ("x", 0)),
    "omega": _defined("quipper_omega", math.pi / 4, ("id", 0)),
    "w": _defined("quipper_w", 0, ("cx", 0, 1), ("ch", 1, 0), ("cx", 0, 1)),
}
_PHASE = re.compile(
    r"gphase\(\)witht=(?P<angle>[-+0-9.e]+)(?:withcontrols=\[(?P<controls>[-+0-9,]*)\])?"
    r"(?:withnocontrol)?(?:withanchors=\[[0-9,]*\])?(?:withnocontrol)?"
)
_GATE = re.compile(
    r'(?:qgate\["(?P<name>[^"]*)"\]|qrot\["(?P<rotation>[^"]*)",(?P<angle>[^\]]*)\])(?P<star>\*?)'
    r"\((?P<targets>[0-9,]+)\)(?:withcontrols=\[(?P<controls>[-+0-9,]*)\])?(?:withnocontrol)?"
)
_WIRE_EVENT = re.compile(r"q(init[01]|term[01]|discard|meas)\(([0-9]+)\)(?:withnocontrol)?")


def looks_like_quipper(text: str) -> bool:
    return bool(re.search(r"^[ \t]*Inputs:\s*(?:none|[0-9]+\s*:\s*[QC]bit)", text, re.I | re.M))


def parse_quipper(text: str) -> QuantumCircuit:
    reader, number = None, 0
    for number, raw in enumerate(text.split("\n"), 1):
        line = "".join(raw.lower().split())
        if not line or line.startswith(("comment[", "#")):
            continue
        if reader is None:  # anything before the inputs is a title
            if line.startswith(("qgate[", "qrot[", "qinit")):
                raise FormatError("a gate comes before the Inputs line", number)
            reader = _Reader(_arity(line, number)) if line.startswith("inputs:") else None
        elif reader.outputs is not None:
            cause = (
                "subroutines are not supported"
                if "subroutine" in line
                else f"{raw.strip()[:40]!r} comes after Outputs"
            )
            raise FormatError(cause, number)
        else:
            reader.read(line, raw, number)
    if reader is None or reader.outputs is None:
        raise FormatError(f"the file ends without {'Outputs' if reader else 'Inputs'}", number)
    return reader.circuit(reader.outputs)


class _Reader:
    def __init__(self, inputs: list[int]) -> None:
        self.outputs: list[int] | None = None
        self._inputs, self._gates = inputs, GateList()
        self._live, self._seen = set(inputs), set(inputs)
        self._dirty: set[int] = set()  # not live, and perhaps not zero
        self._measured: set[int] = set()
        self._phase = 0.0

    def read(self, line: str, raw: str, number: int) -> None:
        if line.startswith("outputs:"):
            self.outputs = _arity(line, number, "[qc]bit")
            if set(self.outputs) != self._live | self._measured:
                raise FormatError("Outputs does not list the wires that are left", number)
        elif gate := _GATE.fullmatch(line):
            self._add_gate(gate, number)
        elif phase := _PHASE.fullmatch(line):
            self._add_phase(phase, number)
        elif event := _WIRE_EVENT.fullmatch(line):
            self._add_event(event[1], _wire(event[2], number), number)
        else:
            raise FormatError(f"{raw.strip()[:60]!r} is not a gate that is supported", number)

    def circuit(self, outputs: list[int]) -> QuantumCircuit:
        names = [str(wire) for wire in range(max(self._seen, default=-1) + 1)]
        if not names:
            raise FormatError("the circuit has no wire")
        fresh = self._seen - set(self._inputs)
        inputs = [name for wire, name in enumerate(names) if wire not in fresh]
        header = {"wires": names, "inputs": inputs, "outputs": [names[wire] for wire in outputs]}
        circuit = self._gates.build(len(names), "")
        circuit.global_phase = self._phase
        return attach_header(circuit, header)

    def _add_gate(self, match: re.Match[str], line: int) -> None:
        gate = _rotation(match, line) if match["name"] is None else _GATES.get(match["name"])
        if gate is None:
            raise FormatError(
                f"unknown gate {(match['name'] or match['rotation'] or '')[:40]!r}", line
            )
        controls, negated = _controls(match, line)
        targets = [_wire(word, line) for word in match["targets"].split(",")]
        self._require_live([*controls, *targets], line)
        for group in [[wire] for wire in targets] if match["name"] == "multinot" else [targets]:
            if len(group) != gate.num_qubits:
                raise FormatError(f"gate {gate.name!r} cannot have {len(group)} targets", line)
            self._gates.add(
                gate.inverse() if match["star"] else gate, group, controls, negated, line
            )

    def _add_phase(self, match: re.Match[str], line: int) -> None:
        angle, (controls, negated) = (
            math.pi * read_angle(match["angle"], line),
            _controls(match, line),
        )
        self._require_live(controls, line)
        if controls:
            self._gates.add(library.PhaseGate(angle), controls[-1:], controls[:-1], negated, line)
        else:
            self._phase += angle

    def _add_event(self, kind: str, wire: int, line: int) -> None:
        """A wire that is asserted to end in 0 or 1 rests in zero until it is used again."""
        if kind.startswith("init"):
            if wire in self._live or wire in self._measured:
                raise FormatError(f"wire {wire} is initialised while it is in use", line)
            if wire in self._dirty:
                self._gates.add(Reset(), [wire])
            self._live.add(wire)
            self._seen.add(wire)
            self._dirty.discard(wire)
        else:
            self._require_live([wire], line)
            self._live.remove(wire)
        if kind.endswith("1"):
            self._gates.add(_GATES["x"], [wire])
        elif kind == "discard":
            self._dirty.add(wire)
        elif kind == "meas":
            self._gates.add(Measure(), [wire])
            self._measured.add(wire)

    def _require_live(self, wires: list[int], line: int) -> None:
        if len(set(wires)) < len(wires):
            raise FormatError("a wire is named twice", line)
        for wire in set(wires) - self._live:
            state = (
                "measured, and classical controls are not supported"
                if wire in self._measured
                else "not in use"
            )
            raise FormatError(f"wire {wire} is {state}", line)


def _controls(match: re.Match[str], line: int) -> tuple[list[int], list[int]]:
    """All of them, and the negative ones."""
    signed = match["controls"].split(",") if match["controls"] else []
    controls = [_wire(word[word.startswith(("+", "-")) :], line) for word in signed]
    return controls, [wire for wire, word in zip(controls, signed, strict=True) if word[0] == "-"]


def _rotation(match: re.Match[str], line: int) -> Gate | None:
    angle = read_angle(match["angle"], line)
    if match["rotation"] == "exp(-i%z)":
        return library.RZGate(2 * angle)
    return (
        library.PhaseGate(2 * math.pi / angle)
        if match["rotation"] == "r(2pi/%)" and angle
        else None
    )


def _wire(word: str, line: int) -> int:
    if not re.fullmatch("[0-9]+", word):
        raise FormatError(f"{word[:40]!r} is not a wire", line)
    check_bits(float(word) + 1, "qubits", line)
    return int(float(word))


def _arity(line: str, number: int, kinds: str = "qbit") -> list[int]:
    wires, listed = [], line.partition(":")[2]
    for entry in [] if listed == "none" else listed.split(","):
        if not (match := re.fullmatch(f"([0-9]+):{kinds}", entry)):
            raise FormatError(f"expected a qubit such as 0:Qbit, not {entry[:40]!r}", number)
        wires.append(_wire(match[1], number))
    if len(set(wires)) < len(wires):
        raise FormatError("a wire is named twice", number)
    return wires
