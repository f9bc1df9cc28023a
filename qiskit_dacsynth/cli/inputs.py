"""What the commands read: their files, their options, and the qubits that start in zero."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaQubit

from ..formats.files import naming, read_file, read_stream
from ..options import PassOptions, PresetOptions
from .arguments import STANDARD_STREAM

_Parsed = TypeVar("_Parsed")


def name_of(path: str) -> str:
    return "standard input" if path == STANDARD_STREAM else path


def read(path: str, parse: Callable[[bytes, Path], _Parsed]) -> _Parsed:
    with naming(name_of(path)):
        content = read_stream(sys.stdin.buffer) if path == STANDARD_STREAM else read_file(path)
        return parse(content, Path(path))


def options_of(arguments: Namespace) -> dict[str, Any]:
    """Those that the flags give, checked."""
    given = {name: getattr(arguments, name, None) for name in PassOptions.names()}
    options = {name: value for name, value in given.items() if value is not None or name == "seed"}
    PresetOptions.parse(options)
    return options


def zero_qubits_of(arguments: Namespace, circuit: QuantumCircuit) -> list[int]:
    if arguments.zero_qubits == "all":
        return list(range(circuit.num_qubits))
    if not (arguments.use_ancillas or arguments.zero_qubits == "ancillas"):
        return sorted(set(arguments.zero_qubits or ()))
    if "qc" in circuit.metadata or ("zero_qubits" in circuit.metadata and circuit.layout is None):
        return list(circuit.metadata.get("zero_qubits", ()))
    ancillas = [
        wire for wire, qubit in enumerate(circuit.qubits) if isinstance(qubit, AncillaQubit)
    ]
    if not ancillas:
        raise ValueError(f"{name_of(arguments.input)} declares no ancillas; use --zero-qubits")
    return ancillas
