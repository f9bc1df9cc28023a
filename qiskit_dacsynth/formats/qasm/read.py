"""Reading OpenQASM, with a line and a cause for whatever Qiskit's importers refuse."""

from __future__ import annotations

import bisect
import contextlib
import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qasm2

from ...errors import FormatError, require_extra
from ...stored_layout import with_layout
from ..notes import Notes
from .names import Twins, rename_own_gates
from .repairs import importable, with_one_delay
from .size import check_size
from .source import in_lower_case, whole_code

_POSITION = re.compile(r"(?:<input>:|\bL|^|line )([0-9]+)[,:]C?[0-9]+:?\s*")


def parse_qasm(text: str, version: int, folder: Path) -> QuantumCircuit:
    """The circuit. Included files are looked for in ``folder``."""
    if version == 3:
        require_extra("qiskit_qasm3_import", "qasm3", "reading OpenQASM 3")
    code = whole_code(text, folder)
    code = importable(code) if version == 3 else code
    check_size(code)
    try:
        circuit = _import(code, version)
    except FormatError as as_written:
        if (folded := in_lower_case(code)) == code:
            raise
        try:
            circuit = _import(folded, version)
        except FormatError:
            raise as_written from as_written.__cause__
    return Notes.parse(text, circuit.num_qubits).apply(circuit)


def message_of(error: BaseException) -> str:
    return " ".join(str(getattr(error, "message", error)).split()) or type(error).__name__


def _import(code: str, version: int) -> QuantumCircuit:
    renamed, old_names = rename_own_gates(code)
    try:
        return Twins(old_names, version).restore((_load_2 if version == 2 else _load_3)(renamed))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # of many types, among them Rust's panic, which is no Exception
        message, line = message_of(error), None
        if position := _POSITION.search(message):
            line, message = int(position[1]), message[position.end() :]
        elif token := _offending_token(error):
            line, message = token.line, f"unexpected {token.text!r}"
        for new, old in old_names.items():
            message = message.replace(new, old)
        lines = code.split("\n")
        if line is not None and 0 < line <= len(lines) and lines[line - 1].strip():
            message += f", in `{lines[line - 1].strip()[:80]}`"
        raise FormatError(message, line) from error


def _load_2(code: str) -> QuantumCircuit:
    # A legacy gate must not take the place of something that the file declares for itself.
    declared = set(
        re.findall(r"\b(?:gate|qreg|creg|opaque)\s+(\w+)", plain := with_one_delay(code, ""))
    )
    legacy = [
        replace(gate, builtin=True) if gate.name == "delay" else gate
        for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        if gate.name not in declared and (gate.name != "delay" or plain != code)
    ]
    return qasm2.loads(
        plain,
        include_path=(),
        custom_instructions=legacy,
        custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
    )


def _load_3(code: str) -> QuantumCircuit:
    import openqasm3

    with contextlib.redirect_stderr(io.StringIO()):  # the lexer prints what it also raises
        program = openqasm3.parse(code)
        # The importer forgets a hardware qubit that it first meets inside a block.
        last = max(map(int, re.findall(r"\$([0-9]+)", code)), default=None)
        prelude = [] if last is None else openqasm3.parse(f"barrier ${last};").statements
    for statement in program.statements:
        if isinstance(statement, openqasm3.ast.QuantumGateDefinition):
            _number_parameters(statement)
    circuit = _convert([*prelude, *program.statements])
    if last is None:
        return circuit
    del circuit.data[0]
    return with_layout(circuit, list(range(circuit.num_qubits)), None)


def _convert(statements: list[Any]) -> QuantumCircuit:
    from openqasm3.ast import Program
    from qiskit_qasm3_import import ConversionError, convert

    def fails(count: int) -> bool:
        try:
            convert(Program(statements[: count + 1]))
        except Exception:
            return True
        return False

    try:
        return convert(Program(statements))
    except Exception as error:
        if isinstance(error, ConversionError) and _POSITION.search(message_of(error)):
            raise
        culprit = statements[bisect.bisect_left(range(len(statements) - 1), True, key=fails)]
        raise ValueError(f"{culprit.span.start_line},0: {message_of(error)}") from error


def _number_parameters(definition: Any) -> None:
    """The importer binds a gate's parameters in alphabetical order, so make that their order."""
    from openqasm3.visitor import QASMVisitor

    names = {each.name: f"_p{place:04}" for place, each in enumerate(definition.arguments)}

    class Renamer(QASMVisitor[None]):
        def visit_Identifier(self, node: Any) -> None:
            node.name = names.get(node.name, node.name)

        def visit_QuantumGate(self, node: Any) -> None:  # whose own name is no parameter
            for part in (*node.arguments, *node.modifiers):
                self.visit(part)

    for node in (*definition.arguments, *definition.body):
        Renamer().visit(node)


def _offending_token(error: BaseException) -> Any:
    """Where OpenQASM 3's parser gave up, which its own error does not say."""
    cause = error.__cause__
    return getattr(cause.args[0], "offendingToken", None) if cause and cause.args else None
