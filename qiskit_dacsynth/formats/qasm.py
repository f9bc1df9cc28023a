"""OpenQASM 2 and 3, through Qiskit's importers and exporters."""

from __future__ import annotations

import contextlib
import importlib.util
import io
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from ..errors import FormatError
from ..layouts import with_layout
from .files import line_at
from .notes import Notes, notes_with_phase

MOST_BITS = 1_000_000  # in one register

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_HEADER = re.compile(r"^[ \t]*OPENQASM\s+([0-9])[0-9.]*\s*;", re.IGNORECASE | re.MULTILINE)
_REGISTER = re.compile(r"\b(?:[qc]reg\s+\w+|qubit|bit)\s*\[\s*([0-9]+)\s*\]", re.IGNORECASE)
_STATEMENT = re.compile(r"^[ \t]*(?:include|[qc]reg|qubit|bit|gate|input)\b", re.I | re.MULTILINE)
_POSITION = re.compile(r"(?:<input>:|\bL|^|line )([0-9]+)[,:]C?[0-9]+:?\s*")


def version_of(text: str) -> int | None:
    """2 or 3, or ``None`` if the text does not look like OpenQASM."""
    code = _without_comments(text)
    if header := _HEADER.search(code):
        return 2 if header[1] == "2" else 3
    if re.search(r"stdgates\.inc|^[ \t]*(?:qubit|bit)\b.*;", code, re.IGNORECASE | re.MULTILINE):
        return 3
    return 2 if re.search(r"^[ \t]*qreg\b.*;", code, re.IGNORECASE | re.MULTILINE) else None


def parse_qasm(text: str, version: int, folder: Path) -> QuantumCircuit:
    """The circuit. OpenQASM 2 looks for included files in ``folder``."""
    if version == 3 and importlib.util.find_spec("qiskit_qasm3_import") is None:
        raise FormatError("reading OpenQASM 3 needs the extra 'qasm3' (qiskit-qasm3-import)")
    code = _without_title(_without_comments(text))
    for register in _REGISTER.finditer(code):
        if len(register[1]) > 9 or int(register[1]) > MOST_BITS:
            line = line_at(code, register.start())
            raise FormatError(f"a register is above the limit of {MOST_BITS} bits", line)
    load = partial(_load_2, folder=folder) if version == 2 else _load_3
    try:
        circuit = _import(load, code)
    except FormatError as as_written:
        if (folded := _in_lower_case(code)) == code:
            raise
        try:
            circuit = _import(load, folded)
        except FormatError:
            raise as_written from as_written.__cause__
    _recognise_standard_gates(circuit)
    return Notes.parse(text, circuit.num_qubits).apply(circuit)


def format_qasm(circuit: QuantumCircuit, version: int) -> str:
    dumps = qasm2.dumps if version == 2 else qasm3.dumps
    # With a layout, OpenQASM 3 gets physical qubits, and the idle ones are lost.
    plain = circuit if circuit.layout is None else with_layout(circuit, None, None)
    try:
        text = dumps(plain)
    except (QiskitError, TypeError, ValueError) as error:
        culprit = _first_unwritable(circuit, dumps)
        what = "this circuit" if culprit is None else f"the operation {culprit!r}"
        raise FormatError(f"OpenQASM {version} cannot hold {what}: {_message(error)}") from error
    first_line, _, rest = text.partition("\n")
    return "\n".join([first_line, *notes_with_phase(circuit).comments("//"), rest.rstrip(), ""])


def _without_comments(text: str) -> str:
    return _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def _without_title(code: str) -> str:
    """Blank out lines of prose before the first statement, keeping the line numbers."""
    first = _HEADER.search(code) or _STATEMENT.search(code)
    if first is None or re.search(r"[;{]\s*$", code[: first.start()], re.MULTILINE):
        return code
    return "\n" * code.count("\n", 0, first.start()) + code[first.start() :]


def _in_lower_case(code: str) -> str:
    """Only the built-in gates and the header are capitals. Names that now clash stay errors."""
    lowered = re.sub(
        r"\w+", lambda word: word[0] if word[0] in ("U", "CX") else word[0].lower(), code
    )
    return re.sub(r"\bopenqasm\b", "OPENQASM", lowered)


def _load_2(code: str, folder: Path) -> QuantumCircuit:
    # A legacy gate must not take the place of something that the file defines for itself.
    declared = set(re.findall(r"\b(?:gate|qreg|creg)\s+(\w+)", code))
    legacy = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in declared]
    return qasm2.loads(
        code,
        include_path=(folder,),
        custom_instructions=legacy,
        custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
    )


def _load_3(code: str) -> QuantumCircuit:
    with contextlib.redirect_stderr(io.StringIO()):  # the lexer prints what it also raises
        return qasm3.loads(code)


def _import(load: Callable[[str], QuantumCircuit], code: str) -> QuantumCircuit:
    try:
        return load(code)
    except Exception as error:  # the importers let errors of many types through
        message, line = _message(error), None
        if position := _POSITION.search(message):
            line, message = int(position[1]), message[position.end() :]
        elif token := _offending_token(error):
            line, message = token.line, f"unexpected {token.text!r}"
        lines = code.split("\n")
        if line is not None and 0 < line <= len(lines) and lines[line - 1].strip():
            message += f", in `{lines[line - 1].strip()[:80]}`"
        raise FormatError(message, line) from error


def _offending_token(error: BaseException) -> Any:
    """Where OpenQASM 3's parser gave up, which its own error does not say."""
    cause = error.__cause__
    return getattr(cause.args[0], "offendingToken", None) if cause and cause.args else None


def _message(error: Exception) -> str:
    return " ".join(str(getattr(error, "message", error)).split()) or type(error).__name__


def _recognise_standard_gates(circuit: QuantumCircuit) -> None:
    """Put Qiskit's own gate for one that the file defines with the same name and matrix."""
    standard = get_standard_gate_name_mapping()
    verdicts: dict[tuple[str, ...], Gate | None] = {}
    for index, instruction in enumerate(circuit.data):
        if instruction.is_standard_gate() or not isinstance(standard.get(instruction.name), Gate):
            continue
        key = (instruction.name, *map(repr, instruction.params))
        if key not in verdicts:
            verdicts[key] = _standard_twin(instruction.operation, standard[instruction.name])
        if verdicts[key] is not None:
            circuit.data[index] = instruction.replace(operation=verdicts[key])


def _standard_twin(gate: Gate, model: Gate) -> Gate | None:
    if (gate.num_qubits, len(gate.params)) != (model.num_qubits, len(model.params)):
        return None
    twin = model.base_class(*gate.params)
    try:
        return twin if Operator(gate).equiv(Operator(twin), rtol=0, atol=1e-12) else None
    except (QiskitError, TypeError):  # it is opaque, or has unbound parameters
        return None


def _first_unwritable(
    circuit: QuantumCircuit, dumps: Callable[[QuantumCircuit], str]
) -> str | None:
    for instruction in circuit.data:
        if instruction.is_standard_gate() and not instruction.is_parameterized():
            continue
        alone = QuantumCircuit(circuit.qubits, circuit.clbits, *circuit.qregs, *circuit.cregs)
        try:
            alone._append(instruction)
            dumps(alone)
        except (QiskitError, TypeError, ValueError):
            return str(instruction.name)
    return None
