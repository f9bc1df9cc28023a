"""Qiskit's own binary format, one circuit a file."""

from __future__ import annotations

import io
import struct

from qiskit import QuantumCircuit, qpy

from ..errors import FormatError
from .header import with_zeros_in_place
from .limits import check_bits
from .sameness import first_difference

_FIRST_WITH_OFFSETS, _FIRST_WITH_ENCODING = 16, 10  # versions


def looks_like_qpy(content: bytes) -> bool:
    return content.startswith(b"QISKIT") and content[6:7] < b" "  # a version byte, so not a title


def parse_qpy(content: bytes) -> QuantumCircuit:
    _check_width(content)
    return with_zeros_in_place(_load(content))


def format_qpy(circuit: QuantumCircuit) -> bytes:
    """QPY rebuilds some of Qiskit's library gates wrongly, so the bytes are read back."""
    try:
        content = _dump(circuit)
        culprit = first_difference(circuit, _load(content))
    except FormatError as error:
        culprit = next((each.name for each in circuit.data if not _survives(circuit, each)), None)
        if culprit is None:
            raise FormatError(f"QPY cannot hold this circuit: {error}") from error
    if culprit is not None:
        raise FormatError(f"QPY cannot hold the operation {culprit!r}: it does not read back")
    return content


def _survives(circuit: QuantumCircuit, instruction: object) -> bool:
    alone = circuit.copy_empty_like()
    alone.metadata = {}
    alone._append(instruction)
    try:
        _load(_dump(alone))
    except FormatError:
        return False
    return True


def _dump(circuit: QuantumCircuit) -> bytes:
    buffer = io.BytesIO()
    try:
        qpy.dump(circuit, buffer)
    except Exception as error:  # an unknown operation can fail anywhere in the writer
        raise FormatError(" ".join(str(error).split())[:200]) from error
    return buffer.getvalue()


def _load(content: bytes) -> QuantumCircuit:
    try:
        circuits = qpy.load(io.BytesIO(content))
    except (KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # a damaged file can fail anywhere, and Rust's panic is no Exception
        raise FormatError(
            f"not a readable QPY file: {' '.join(str(error).split())[:200]}"
        ) from error
    if len(circuits) != 1:
        raise FormatError(f"the QPY file holds {len(circuits)} circuits, not one")
    return circuits[0]


def _check_width(content: bytes) -> None:
    """Read the numbers of bits off the circuit's header, before Qiskit makes them."""
    try:
        version, (count,) = content[6], struct.unpack_from("!Q", content, 10)
        start = 19 + (version >= _FIRST_WITH_ENCODING)
        if version >= _FIRST_WITH_OFFSETS:
            (start,) = struct.unpack_from("!Q", content, start)
        qubits, clbits = struct.unpack_from("!II", content, start + 5)
    except (struct.error, IndexError, OverflowError):
        return  # the loader will say what is wrong
    if count != 1:
        raise FormatError(f"the QPY file holds {count} circuits, not one")
    check_bits(qubits, "qubits")
    check_bits(clbits, "classical bits")
