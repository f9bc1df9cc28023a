"""Reading and writing circuits, in the format that the content or the extension names."""

from __future__ import annotations

import io
import re
from pathlib import Path

from qiskit import QuantumCircuit, qpy

from ..errors import FormatError
from .files import PathLike, decode, naming, read_file, write_atomically
from .qasm import format_qasm, parse_qasm, version_of
from .qc import format_qc, parse_qc

FORMAT_OF_EXTENSION = {
    ".qc": "qc",
    ".qasm": "qasm2",
    ".qasm2": "qasm2",
    ".qasm3": "qasm3",
    ".qpy": "qpy",
}


def read_circuit(path: PathLike) -> QuantumCircuit:
    """The circuit in a ``.qc``, OpenQASM 2, OpenQASM 3 or QPY file, with any permutation it notes.

    Raises:
        ValueError: The file is broken or too large. The message gives its name, line and cause.
        OSError: The file cannot be opened.
    """
    with naming(path):
        return parse_circuit(read_file(path), Path(path))[0]


def write_circuit(circuit: QuantumCircuit, path: PathLike) -> None:
    """Write a ``.qc``, ``.qasm`` (OpenQASM 2), ``.qasm3`` or ``.qpy`` file, all or nothing.

    Raises:
        ValueError: The extension is unknown, or the format lacks one of the circuit's gates.
        OSError: The file cannot be written.
    """
    if not isinstance(circuit, QuantumCircuit):
        raise ValueError(f"circuit must be a QuantumCircuit, not {type(circuit).__name__}")
    with naming(path):
        content = format_circuit(circuit, format_for(path))
    write_atomically(path, content)


def format_for(path: PathLike) -> str:
    extension = Path(path).suffix.lower()
    if extension not in FORMAT_OF_EXTENSION:
        known = ", ".join(FORMAT_OF_EXTENSION)
        raise FormatError(
            f"the extension {extension!r} names no circuit format; use one of {known}"
        )
    return FORMAT_OF_EXTENSION[extension]


def parse_circuit(content: bytes, path: Path) -> tuple[QuantumCircuit, str]:
    """The circuit and its format. The content decides; the extension only settles doubt."""
    by_extension = FORMAT_OF_EXTENSION.get(path.suffix.lower())
    if content.startswith(b"QISKIT") and content[6:7] < b" ":  # a version byte, so not a title
        return _parse_qpy(content), "qpy"
    text = decode(content)
    if re.search(r"^[ \t]*\.v\s", text, re.IGNORECASE | re.MULTILINE):
        return parse_qc(text), "qc"
    version = version_of(text) or {"qasm2": 2, "qasm3": 3}.get(by_extension or "")
    if version is not None:
        return parse_qasm(text, version, path.parent), f"qasm{version}"
    if by_extension == "qc":
        return parse_qc(text), "qc"
    raise FormatError("this is not a .qc, OpenQASM or QPY circuit")


def format_circuit(circuit: QuantumCircuit, name: str) -> bytes:
    if name == "qc":
        return format_qc(circuit).encode()
    if name != "qpy":
        return format_qasm(circuit, int(name[-1])).encode()
    buffer = io.BytesIO()
    try:
        qpy.dump(circuit, buffer)
    except (qpy.QpyError, TypeError) as error:
        raise FormatError(f"QPY cannot hold this circuit: {error}") from error
    return buffer.getvalue()


def _parse_qpy(content: bytes) -> QuantumCircuit:
    try:
        circuits = qpy.load(io.BytesIO(content))
    except Exception as error:  # a damaged file can fail anywhere in the loader
        raise FormatError(
            f"not a readable QPY file: {' '.join(str(error).split())[:200]}"
        ) from error
    if len(circuits) != 1:
        raise FormatError(f"the QPY file holds {len(circuits)} circuits, not one")
    return circuits[0]
