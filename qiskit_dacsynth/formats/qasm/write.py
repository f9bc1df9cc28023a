"""Writing OpenQASM that reads back as the same circuit, or refusing by the operation's name."""

from __future__ import annotations

import importlib.util
import math
import re
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import CircuitInstruction, Gate
from qiskit.circuit.library import IGate

from ...errors import FormatError
from ...stored_layout import with_layout
from ..notes import Notes, phase_of
from ..sameness import first_difference
from .portable import OPAQUE_PREFIX, Unwritable, portable
from .read import message_of, parse_qasm
from .repairs import with_one_delay


def format_qasm(circuit: QuantumCircuit, version: int) -> str:
    notes = Notes.of(circuit)
    # Only a circuit that was read with hardware qubits has a layout and no register. They cannot
    # show that the last ones are idle.
    is_hardware = version == 3 and circuit.layout is not None and not circuit.qregs
    is_hardware = is_hardware and any(circuit.qubits[-1] in each.qubits for each in circuit.data)
    try:
        plain = portable(circuit, version, keeps_loose_qubits=is_hardware)
        notes.phase, plain.global_phase = phase_of(plain), 0
        if is_hardware:
            plain = with_layout(plain, list(range(plain.num_qubits)), None)
        _check_reads_back(plain, version)
    except Unwritable as error:
        raise FormatError(f"OpenQASM {version} cannot hold {error}") from error
    first_line, _, rest = _dumps(plain, version).partition("\n")
    return "\n".join([first_line, *notes.comments("//"), rest.rstrip(), ""])


def _dumps(circuit: QuantumCircuit, version: int) -> str:
    if version == 3:  # it would round an angle to a fraction of pi
        return str(qasm3.dumps(circuit, disable_constants=True))
    text = with_one_delay(qasm2.dumps(circuit), "opaque delay(duration) q;")
    return re.sub(rf"\b{OPAQUE_PREFIX}|\n(?=\n)", "", text)


def _check_reads_back(circuit: QuantumCircuit, version: int) -> None:
    """Try the declarations with one of each operation that is not plainly safe."""
    doubtful: dict[object, CircuitInstruction] = {}
    for place, each in enumerate(circuit.data):
        if each.is_control_flow() or each.is_parameterized():
            doubtful[place] = each
        elif each.is_standard_gate() and not all(math.isfinite(float(p)) for p in each.params):
            raise Unwritable(each.name, "its angle is not a number")
        elif each.name == "delay":
            doubtful.setdefault((each.operation.unit, each.params[0]), each)
        else:
            doubtful.setdefault(each.name, each)
    sample = list(doubtful.values())
    if (why := _fault(circuit, sample, version)) is None:
        return
    if (own := _fault(circuit, [], version)) is not None:
        raise FormatError(f"OpenQASM {version} cannot hold this circuit's registers: {own}")
    for each in sample:
        if (own := _fault(circuit, [each], version)) is not None:
            raise Unwritable(each.name.removeprefix(OPAQUE_PREFIX), own)
    hidden = [
        each.name.removeprefix(OPAQUE_PREFIX) for each in sample if OPAQUE_PREFIX in each.name
    ]
    raise Unwritable((hidden or [sample[0].name])[0], why)


def _fault(
    model: QuantumCircuit, instructions: list[CircuitInstruction], version: int
) -> str | None:
    written = model.copy_empty_like()
    for each in instructions:
        written._append(each)
    try:
        text = _dumps(written, version)
        if version == 3 and importlib.util.find_spec("qiskit_qasm3_import") is None:
            return None
        read = parse_qasm(text, version, Path())
    except Exception as error:  # the exporters let errors of many types through
        return re.sub(r"^line [0-9]+: ", "", message_of(error))
    same = first_difference(written, read, _is_spelling) is None
    return None if same else "it would read back as something else"


def _is_spelling(written: CircuitInstruction, read: CircuitInstruction) -> bool:
    """Two cases in which what is read has another name, and is the same all the same."""
    if written.name == OPAQUE_PREFIX + read.name:
        return type(read.operation) is Gate and read.operation.definition is None
    return isinstance(written.operation, IGate) and read.name == "u" and not any(read.params)
