"""The names of a file's wires, and which of them start in zero.

``circuit.metadata["qc"]`` holds the header in the terms of a ``.qc`` file, and speaks of the qubits
as they were read. ``"zero_qubits"`` holds the wires that start in zero, which follow a layout.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from qiskit import QuantumCircuit

from ..errors import FormatError
from .limits import check_bits
from .notes import Notes

Header = dict[str, list[str]]
Line = tuple[int, list[str]]


class Wires:
    """The wires' names. Letter case matters only where two names differ in nothing else."""

    def __init__(self, line: int, names: list[str], directive: str) -> None:
        if not names:
            raise FormatError(f"{directive} names no wire", line)
        check_bits(len(names), "qubits", line)
        self.names, self._directive = names, directive
        self._exact: dict[str, int] = {}
        self._folded: dict[str, int | None] = {}
        for index, name in enumerate(names):
            if self._exact.setdefault(name, index) != index:
                raise FormatError(f"wire {name!r} is declared twice", line)
            self._folded[name.lower()] = None if name.lower() in self._folded else index

    def find(self, names: list[str], line: int) -> list[int]:
        indices: dict[int, None] = {}
        for name in names:
            index = self._exact.get(name, self._folded.get(name.lower()))
            if index is None:
                raise FormatError(f"wire {name!r} is not declared in {self._directive}", line)
            if index in indices:
                raise FormatError(f"wire {self.names[index]!r} is named twice", line)
            indices[index] = None
        return list(indices)

    def operands(
        self, names: list[str], targets: int, line: int
    ) -> tuple[list[int], list[int], list[int]]:
        """The targets, which come last, the controls, and those of them marked ``-a`` or ``a'``."""
        bare = [
            name
            if name in self._exact or place >= len(names) - targets
            else re.sub("^-|'$", "", name, count=1)
            for place, name in enumerate(names)
        ]
        wires = self.find(bare, line)
        negated = [wire for wire, name, own in zip(wires, names, bare, strict=True) if name != own]
        return wires[-targets:], wires[:-targets], negated


def words_by_line(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].replace(",", " ").split():
            yield number, words


def attach_header(circuit: QuantumCircuit, header: Header) -> QuantumCircuit:
    circuit.metadata = {"qc": header}
    return with_zeros_in_place(circuit)


def with_zeros_in_place(circuit: QuantumCircuit) -> QuantumCircuit:
    """Work out from the circuit's header and layout which wires start in zero."""
    header, starts = _kept_header(circuit), Notes.of(circuit).inputs or range(circuit.num_qubits)
    if header is not None and (circuit.layout is not None or "zero_qubits" not in circuit.metadata):
        zeros = (
            _zeros(header) if len(header["wires"]) == len(starts) or circuit.layout is None else []
        )
        circuit.metadata["zero_qubits"] = sorted(starts[wire] for wire in zeros)
    return circuit


def header_to_write(circuit: QuantumCircuit) -> Header:
    """The header that the circuit was read with, if it still fits; else every wire is an input."""
    header = _kept_header(circuit)
    if header and len(header["wires"]) == circuit.num_qubits and Notes.of(circuit).inputs is None:
        return dict(header)
    names = [f"q{wire}" for wire in range(circuit.num_qubits)]
    return {"wires": names, "inputs": names, "outputs": names}


def _zeros(header: Header) -> Sequence[int]:
    inputs, constants = set(header.get("inputs", header["wires"])), header.get("constants")
    others = [wire for wire, name in enumerate(header["wires"]) if name not in inputs]
    return (
        [w for w, value in zip(others, constants, strict=False) if value == "0"]
        if constants
        else others
    )


def _kept_header(circuit: QuantumCircuit) -> Header | None:
    """Metadata is the user's to change, so nothing about it is taken on trust."""
    kept = (circuit.metadata or {}).get("qc")
    if not (isinstance(kept, dict) and all(isinstance(value, list) for value in kept.values())):
        return None
    names = kept.get("wires", [])
    listed = [*names, *kept.get("inputs", []), *kept.get("outputs", [])]
    words = [*listed, *kept.get("constants", [])]
    are_words = all(isinstance(word, str) and re.fullmatch(r"[^\s#,]+", word) for word in words)
    return kept if are_words and 0 < len(set(names)) == len(names) == len(set(listed)) else None
