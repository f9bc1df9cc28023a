"""What a file that we cannot read seems to be."""

from __future__ import annotations

import re
from pathlib import Path

from ..errors import FormatError

CIRCUITS = "circuits are read from OpenQASM 2 and 3, QPY, .qc, Stim, Quipper and RevLib .real files"
MATRICES = "matrices are read from rows of 0 and 1, JSON, .npy, .npz and Matrix Market files"

_BINARY = {
    **{b"QISKIT" + bytes([version]): "a QPY circuit" for version in range(1, 32)},
    b"\x93NUMPY": "a NumPy array",
    b"PK\x03\x04": "a zip archive, such as an .npz file or a spreadsheet",
    b"\x1f\x8b": "a gzip archive",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"BC\xc0\xde": "QIR bitcode",
    **{bytes([0x80, protocol]): "a Python pickle" for protocol in range(2, 6)},
}
_TEXT = {
    r"\Aversion https://git-lfs": "a Git LFS pointer, not the file itself",
    r"\A\s*<(?:!doctype html|html)": "a web page",
    r"\A\s*<\?xml": "an XML document",
    r"\A\s*%%MatrixMarket": "a Matrix Market file",
    r'"cirq_type"': "a Cirq circuit in JSON",
    r'"commands"\s*:': "a pytket circuit in JSON",
    r'"braketSchemaHeader"': "a Braket program in JSON",
    r'"nbformat"|"cell_type"': "a Jupyter notebook",
    r'"cols"\s*:': "a Quirk circuit",
    r'\A\s*\{\s*"': "a JSON object",
    r"^OPENQASM\b": "an OpenQASM circuit",
    r"^\.v\s": "a .qc circuit",
    r"^\.numvars\s": "a RevLib circuit",
    r"^Inputs: ": "a Quipper circuit",
    r"^(?:DECLARE \w+ (?:BIT|REAL)|DEFGATE |MEASURE [0-9]+ \w+\[)": "a Quil program",
    r"^(?:PRAGMA |R[XYZ]\([^)]*pi)": "a Quil program",
    r"__quantum__qis__": "a QIR program",
    r"^[ \t]*(?:namespace [\w.]+\s*\{|operation \w+\()": "a Q# program",
    r"^version [0-9.]+\s+qubits? ?\[?[0-9]": "a cQASM program",
    r"^QINIT [0-9]": "an OriginIR program",
    r"^(?:error\([0-9.e-]+\) [DL][0-9]|detector\(.*\) D[0-9])": "a Stim detector error model",
    r"^module \w+\s*\(": "Verilog",
    r"^\.model\s": "a BLIF netlist",
    r"^\.i [0-9]+\s+\.o [0-9]+": "a PLA truth table",
    r"^p cnf ": "a DIMACS formula",
    r"\\begin\{(?:quantikz|document)\}|\\Qcircuit": "LaTeX",
    r"^(?:from [\w.]+ import |import \w+)": "Python source",
    r"\A\s*(?:[0-9]+ [0-9]+ *\n){2}(?:(?:[0-9]+ )*[1-9][0-9]* *\n){2}": "an alist matrix",
    r"\A[\s01,;\[\]]+\Z": "a matrix",
}
_EXTENSIONS = {".quil": "a Quil program", ".alist": "an alist matrix", ".stim": "a Stim circuit"}
_LOOKED_AT = 1 << 16


def refuse_known_binary(content: bytes, readable: str) -> None:
    for mark, kind in _BINARY.items():
        if content.startswith(mark):
            raise FormatError(f"this seems to be {kind}; {readable}")


def refuse_known_text(text: str, path: Path, readable: str, but: str = "") -> None:
    kinds = (
        kind
        for pattern, kind in _TEXT.items()
        if re.search(pattern, text[:_LOOKED_AT], re.M | re.I)
    )
    kind = next(kinds, _EXTENSIONS.get(path.suffix.lower()))
    if kind not in (None, but):
        raise FormatError(f"this seems to be {kind}; {readable}")
