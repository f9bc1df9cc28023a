"""Reading and writing circuits, in the format that the content or the extension names."""

from __future__ import annotations

from pathlib import Path

from qiskit import QuantumCircuit

from ..errors import FormatError
from .files import PathLike, decode, naming, read_file, write_atomically
from .guess import CIRCUITS, refuse_known_binary, refuse_known_text
from .qasm.read import parse_qasm
from .qasm.source import version_of
from .qasm.write import format_qasm
from .qc import format_qc, looks_like_qc, parse_qc
from .qpy import format_qpy, looks_like_qpy, parse_qpy
from .quipper import looks_like_quipper, parse_quipper
from .revlib import looks_like_real, parse_real
from .stim import format_stim, looks_like_stim, parse_stim

FORMAT_OF_EXTENSION = {
    ".qc": "qc",
    ".qasm": "qasm2",
    ".qasm2": "qasm2",
    ".qasm3": "qasm3",
    ".qpy": "qpy",
    ".stim": "stim",
}
WRITTEN = frozenset(FORMAT_OF_EXTENSION.values())
_READ_ONLY = {".real": "real", ".tfc": "qc", ".quipper": "quipper"}
_PARSERS = {"qc": parse_qc, "real": parse_real, "quipper": parse_quipper, "stim": parse_stim}


def read_circuit(path: PathLike) -> QuantumCircuit:
    """The circuit in a file: OpenQASM 2 or 3, QPY, ``.qc``, Stim, Quipper's ASCII or RevLib.

    Args:
        path: The file, whose content tells its format.

    Returns:
        The circuit, with any layout that the file notes. ``metadata["zero_qubits"]`` lists the
        wires that the file declares to start in zero.

    Raises:
        ValueError: The file is broken or too large. The message gives its name, line and cause.
        OSError: The file cannot be opened.

    Example:
        >>> from pathlib import Path
        >>> from qiskit_dacsynth import read_circuit
        >>> _ = Path("toffoli.qc").write_text(".v a b c\\nBEGIN\\ntof a b c\\nEND")
        >>> dict(read_circuit("toffoli.qc").count_ops())
        {'ccx': 1}
    """
    with naming(path):
        return parse_circuit(read_file(path), Path(path))[0]


def write_circuit(circuit: QuantumCircuit, path: PathLike) -> None:
    """Write a file that reads back as the same circuit, with its layout and phase; or nothing.

    Args:
        circuit: Any whose operations the format can hold.
        path: It ends in ``.qc``, ``.qasm`` or ``.qasm2``, ``.qasm3``, ``.qpy`` or ``.stim``.

    Raises:
        ValueError: The extension is unknown, or an operation would not read back as it is.
        OSError: The file cannot be written.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_dacsynth import read_circuit, write_circuit
        >>> bell = QuantumCircuit(2)
        >>> _ = bell.h(0), bell.cx(0, 1)
        >>> write_circuit(bell, "bell.qasm")
        >>> read_circuit("bell.qasm") == bell
        True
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
            f"the extension {extension!r} names no circuit format that we write; use one of {known}"
        )
    return FORMAT_OF_EXTENSION[extension]


def parse_circuit(content: bytes, path: Path) -> tuple[QuantumCircuit, str]:
    """The circuit and its format."""
    if looks_like_qpy(content):
        return parse_qpy(content), "qpy"
    refuse_known_binary(content, CIRCUITS)
    text = decode(content)
    name = _format_of(text, path)
    if name in _PARSERS:
        return _PARSERS[name](text), name
    return parse_qasm(text, int(name[-1]), path.parent), name


def format_circuit(circuit: QuantumCircuit, name: str) -> bytes:
    if name == "qpy":
        return format_qpy(circuit)
    if name in ("qc", "stim"):
        return (format_qc if name == "qc" else format_stim)(circuit).encode()
    return format_qasm(circuit, int(name[-1])).encode()


def _format_of(text: str, path: Path) -> str:
    """The content decides; the extension only settles doubt."""
    for name, fits in (
        ("qc", looks_like_qc),
        ("real", looks_like_real),
        ("quipper", looks_like_quipper),
    ):
        if fits(text):
            return name
    if version := version_of(text):
        return f"qasm{version}"
    by_extension = {**FORMAT_OF_EXTENSION, **_READ_ONLY}.get(path.suffix.lower())
    if by_extension != "stim":
        refuse_known_text(text, path, CIRCUITS)
    if looks_like_stim(text):
        return "stim"
    if by_extension in (None, "qpy"):
        raise FormatError(f"this is not a .qc file or any other that we know; {CIRCUITS}")
    return str(by_extension)
