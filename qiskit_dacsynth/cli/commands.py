"""What ``dacsynth optimize`` and ``dacsynth synth`` do."""

from __future__ import annotations

import sys
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaQubit

from ..formats.circuits import parse_circuit
from ..formats.files import naming, read_file, read_stream
from ..formats.matrices import parse_matrix
from ..formats.notes import Notes
from ..options import PassOptions
from ..synthesis.api import synthesize_parities
from ..transpiler.functions import synthesize
from ..transpiler.passes.cnot import CnotResynthesis
from .arguments import STANDARD_STREAM
from .outputs import Outputs, progress_bar

_Parsed = TypeVar("_Parsed")


def optimize(arguments: Namespace) -> None:
    options = _options(arguments)
    path = Path(arguments.input)
    before, input_format = _read(arguments.input, lambda content: parse_circuit(content, path))
    outputs = Outputs(arguments, [arguments.input], input_format)
    outputs.encode(before)  # the result has the same gates, so any lack shows now
    zeros = options["zero_qubits"] = _zero_qubits(arguments, before)
    with progress_bar() as progress:
        resynthesis = CnotResynthesis(**options, progress=progress)
        after = resynthesis(before)
    # A pass manager forgets its input's layout, so an earlier permutation is carried over here.
    notes, moved = Notes.of(before), Notes.of(after).permutation
    if moved is not None:
        notes.permutation = [moved[wire] for wire in notes.permutation or range(len(moved))]
    report = {
        "qubits": before.num_qubits,
        **resynthesis.property_set["dacsynth_report"],
        "zero_qubits": zeros,
        "permutation": notes.permutation,
    }
    outputs.deliver({"before": before, "after": notes.apply(after)}, report)


def synth(arguments: Namespace) -> None:
    options = _options(arguments)
    paths = [path for path in (arguments.source, arguments.input) if path is not None]
    tables = [_read(path, parse_matrix) for path in paths]
    outputs = Outputs(arguments, paths, "qasm2")
    started = time.perf_counter()
    solve: Callable[..., Any] = synthesize if arguments.source is None else synthesize_parities
    with progress_bar() as progress, naming(_name_of(arguments.input)):
        found = solve(*tables, **options, progress=progress)
    circuit = found.to_circuit()
    report = {
        "qubits": len(found.permutation),
        "depth": found.depth,
        "cx_count": len(found.gates),
        "method": found.method,
        "seconds": time.perf_counter() - started,
        "permutation": Notes.of(circuit).permutation,
    }
    outputs.deliver({found.method: circuit}, report)


def _options(arguments: Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name, None) for name in PassOptions.names()}
    options = {name: value for name, value in given.items() if value is not None or name == "seed"}
    PassOptions.parse(options)
    return options


def _name_of(path: str) -> str:
    return "standard input" if path == STANDARD_STREAM else path


def _read(path: str, parse: Callable[[bytes], _Parsed]) -> _Parsed:
    with naming(_name_of(path)):
        return parse(read_stream(sys.stdin.buffer) if path == STANDARD_STREAM else read_file(path))


def _zero_qubits(arguments: Namespace, circuit: QuantumCircuit) -> list[int]:
    if arguments.zero_qubits == "all":
        return list(range(circuit.num_qubits))
    if not (arguments.use_ancillas or arguments.zero_qubits == "ancillas"):
        return sorted(set(arguments.zero_qubits or ()))
    ancillas = [
        wire for wire, qubit in enumerate(circuit.qubits) if isinstance(qubit, AncillaQubit)
    ]
    if "qc" in circuit.metadata:
        return list(circuit.metadata.get("zero_qubits", ()))
    if not ancillas:
        raise ValueError(f"{_name_of(arguments.input)} declares no ancillas; use --zero-qubits")
    return ancillas
