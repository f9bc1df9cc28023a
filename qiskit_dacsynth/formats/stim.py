"""Stim's circuits, without noise, detectors or feedback. The ``stim`` package reads each line."""

from __future__ import annotations

import re
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Measure, Reset

from ..errors import FormatError, require_extra
from .gate_list import GateList, in_order_of_bits
from .limits import check_bits, check_expansion, check_nesting, most_operations
from .notes import notes_with_phase
from .qasm.names import STANDARD

STIM_NAME = {
    **{name: name.upper() for name in ("x", "y", "z", "h", "s", "cx", "cy", "cz", "swap", "iswap")},
    **{
        "id": "I",
        "sdg": "S_DAG",
        "sx": "SQRT_X",
        "sxdg": "SQRT_X_DAG",
        "measure": "M",
        "reset": "R",
    },
}
_OPERATION = {ours: STANDARD[name] for name, ours in STIM_NAME.items()}
_DRAWING = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")
_NAMES = (
    r"[HIXYZS]|II|S_DAG|SQRT_\w+|[HC]_N?[XYZN]{2,5}|[XYZ]?C[XYZ](?:SWAP)?|CNOT|I?SWAP(?:_DAG|C[XZ])?"
    r"|M?R[XYZ]?|M[XYZ]{0,2}|REPEAT|[XYZ]_ERROR|DEPOLARIZE[12]"
)
_INSTRUCTION = re.compile(
    rf"[ \t]*(?:(?:{_NAMES})(?:\([-0-9.e, ]*\))?[ \t]+!?[0-9][0-9! \t{{]*"
    r"|TICK|(?:QUBIT|SHIFT)_COORDS\(.*|(?:MPP|SPP|SPP_DAG)[ \t]+!?[XYZ][0-9].*)[ \t]*(?:#.*)?",
    re.IGNORECASE,
)


def looks_like_stim(text: str) -> bool:
    """By its first instruction, or the next one if that is a title. Stim has no header."""
    lines = (match[0] for match in re.finditer(r"^[ \t]*[^#\s].*", text, re.MULTILINE))
    return any(_INSTRUCTION.fullmatch(line) for line, _ in zip(lines, range(2), strict=False))


def parse_stim(text: str) -> QuantumCircuit:
    require_extra("stim", "stim", "reading Stim circuits")
    lines, gates, width = text.split("\n"), GateList(), 0
    most = most_operations(0) + len(text)
    repeats: list[tuple[int, float]] = []  # where each open block starts, and how often it runs
    for number, raw in enumerate(lines, 1):
        code = raw.partition("#")[0]
        if tag := re.search(r"(?:^|[{}])\s*(\w*\[[^\]]{0,40}\]?)", code):
            # Other tools mark T gates and rotations that way.
            raise FormatError(f"tags are not supported: {tag[1]}", number)
        for part in filter(str.strip, re.findall(r"[^{}]+\{?|[{}]", code)):
            if repeat := re.fullmatch(r"\s*REPEAT\s+([0-9]*[1-9][0-9]*)\s*\{", part, re.I):
                repeats.append((len(gates.entries), float(repeat[1])))
                check_nesting(len(repeats), "REPEAT blocks", number)
            elif part == "}" and repeats:
                start, count = repeats.pop()
                if body := gates.entries[start:]:
                    check_expansion(start + count * len(body), most, number)
                    gates.entries += body * (int(count) - 1)
            else:
                width = max(width, _read_instruction(part, gates, number))
    if repeats:
        raise FormatError("a REPEAT block is not closed", len(lines))
    if not width:
        raise FormatError("the circuit has no qubit")
    circuit = gates.build(width, text)
    circuit.metadata = {"zero_qubits": list(range(width))}
    return circuit


def format_stim(circuit: QuantumCircuit) -> str:
    require_extra("stim", "stim", "writing Stim circuits")
    if not circuit.num_qubits:
        raise FormatError("Stim cannot hold a circuit with no qubits")
    notes, wire_of = notes_with_phase(circuit), {q: str(w) for w, q in enumerate(circuit.qubits)}
    lines, is_last_used = [], False
    for each in in_order_of_bits(circuit, notes):
        is_known = each.is_standard_gate() or isinstance(each.operation, Measure | Reset)
        if not (is_known and each.name in STIM_NAME):
            raise FormatError(f"Stim has no gate {each.name!r}")
        lines.append(" ".join([STIM_NAME[each.name], *map(wire_of.__getitem__, each.qubits)]))
        is_last_used |= circuit.qubits[-1] in each.qubits
    if not is_last_used:  # nothing else says how many qubits there are
        lines.insert(0, "QUBIT_COORDS({0}) {0}".format(circuit.num_qubits - 1))
    return "\n".join([*notes.comments("#"), *lines, ""])


def _read_instruction(text: str, gates: GateList, line: int) -> int:
    """Add the instruction's gates. Returns the number of qubits that it needs."""
    import stim

    try:
        parsed = stim.Circuit(f"{text.lower()}\n")  # without the line's end, Stim may never stop
    except (ValueError, IndexError) as error:
        cause = " ".join(str(error).split())[:120]
        raise FormatError(f"{cause}, in `{text.strip()[:60]}`", line) from error
    check_bits(parsed.num_qubits, "qubits", line)
    for instruction in parsed:
        if isinstance(instruction, stim.CircuitRepeatBlock):
            raise FormatError("cannot read this REPEAT block", line)
        if instruction.name not in _DRAWING:
            _refuse_unless_plain(instruction, stim.gate_data(instruction.name), line)
            if instruction.name in _OPERATION:
                _add(instruction, gates)
            else:
                _add_decomposed(instruction, gates, line)
    return int(parsed.num_qubits)


def _add_decomposed(instruction: Any, gates: GateList, line: int) -> None:
    """Stim's decomposition would carry an inverted target over to the gates around it."""
    import stim

    has_paulis = stim.gate_data(instruction.name).takes_pauli_targets
    if has_paulis or not any(each.is_inverted_result_target for each in instruction.targets_copy()):
        for part in _decomposed(stim.Circuit(f"{instruction}\n"), line):
            _add(part, gates)
        return
    for group in instruction.target_groups():
        is_inverted = sum(target.is_inverted_result_target for target in group) % 2 == 1
        plain = " ".join([instruction.name, *(str(target.value) for target in group)])
        for part in _decomposed(stim.Circuit(f"{plain}\n"), line):
            _add(part, gates, is_inverted and part.name == "M")


def _decomposed(circuit: Any, line: int) -> Any:
    try:
        parts = circuit.decomposed()
    except ValueError as error:
        raise FormatError(" ".join(str(error).split())[:120], line) from error
    if any(part.name not in _OPERATION for part in parts):
        raise FormatError("a product of Paulis is the identity, which is not supported", line)
    return parts


def _refuse_unless_plain(instruction: Any, data: Any, line: int) -> None:
    name, is_measurement = instruction.name, data.produces_measurements
    if "ERROR" in name or "HERALDED" in name or (data.is_noisy_gate and not is_measurement):
        raise FormatError(f"noise is not supported: {name}", line)
    if name in ("DETECTOR", "OBSERVABLE_INCLUDE", "MPAD"):
        raise FormatError(f"detectors and observables are not supported: {name}", line)
    if any(instruction.gate_args_copy()):
        raise FormatError(f"noise is not supported: {name} with a probability", line)
    if any(
        t.is_measurement_record_target or t.is_sweep_bit_target for t in instruction.targets_copy()
    ):
        raise FormatError(f"feedback is not supported: {name} with a rec or sweep target", line)


def _add(instruction: Any, gates: GateList, inverts: bool = False) -> None:
    for group in instruction.target_groups():
        wires = [target.value for target in group]
        inverted = [target.value for target in group if target.is_inverted_result_target != inverts]
        gates.add(_OPERATION[instruction.name], wires, negated=inverted)
