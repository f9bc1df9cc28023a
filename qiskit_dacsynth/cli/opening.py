"""The gates that a rewrite cannot see into, and opening them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from qiskit import QuantumCircuit
from qiskit.circuit import (
    CONTROL_FLOW_OP_NAMES,
    CircuitInstruction,
    ControlledGate,
    Gate,
    Instruction,
)
from qiskit.circuit.library import HGate
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManagerConfig
from qiskit.transpiler.passes import InverseCancellation

from ..circuit.meaning import STANDARD_GATES
from ..formats.limits import check_nesting
from ..pipeline.meaning.spelling import is_standard, unroller
from ..stored_layout import inherit_layout

SEEN_BY = {
    "cnot": {"cx", "swap", "dcx"},
    "clifford": {"cx", "swap", "dcx", "cz", "cy", "ecr", "iswap"},
}

_NO_GATES = {"measure", "reset", "barrier", "delay", "store", "break_loop", "continue_loop"}


def closed_gates(circuit: QuantumCircuit, rewrite: str) -> Counter[str]:
    """By name, the gates on several qubits that the rewrite does not know, and the custom ones."""
    return Counter(
        each.name
        for each in _instructions(circuit)
        if not (each.is_standard_gate() and (len(each.qubits) < 2 or each.name in SEEN_BY[rewrite]))
        and (each.name not in _NO_GATES or isinstance(each.operation, Gate))
    )


def decompose(circuit: QuantumCircuit, rewrite: str) -> QuantumCircuit:
    """In gates that the rewrite knows. An opaque gate stays as it is."""
    inlined = inline_custom_gates(circuit)
    manager = unroller(
        {*SEEN_BY[rewrite], *CONTROL_FLOW_OP_NAMES, *_NO_GATES, *opaque_gates(inlined)},
        PassManagerConfig(qubits_initially_zero=False),
    )
    manager.append(InverseCancellation([HGate()]))  # a CCZ is a Toffoli between Hadamards
    try:
        opened = manager.run(inlined)
    except QiskitError as error:
        raise ValueError(f"Qiskit cannot decompose this circuit: {error.message}") from error
    inherit_layout(opened, circuit)
    return opened


def inline_custom_gates(
    circuit: QuantumCircuit, depth: int = 0, keeps_wide: bool = False
) -> QuantumCircuit:
    """Qiskit's passes go by a gate's name, which a custom gate may share with one of theirs.

    Args:
        keeps_wide: Whether a gate that we may recognise stays whole, under a name of its own.
    """
    check_nesting(depth, "gate definitions")
    inlined = circuit.copy_empty_like()
    for each in circuit.data:
        if each.is_control_flow():
            bodies = [inline_custom_gates(body, depth + 1) for body in each.operation.blocks]
            inlined._append(each.replace(operation=each.operation.replace_blocks(bodies)))
        elif _is_custom(each) and each.operation.definition is not None:
            body = inline_custom_gates(each.operation.definition, depth + 1, keeps_wide)
            if keeps_wide and body.num_qubits > 3 and not body.num_clbits:
                params = [angle for angle in each.params if isinstance(angle, float)]
                whole = Instruction(f"custom_{each.name}", body.num_qubits, 0, params)
                whole.definition = body
                inlined._append(each.replace(operation=whole, params=params))
                continue
            inlined.compose(body, each.qubits, each.clbits, inplace=True, copy=False)
        else:
            inlined._append(each)
    return inlined


def opaque_gates(inlined: QuantumCircuit) -> set[str]:
    return {each.name for each in _instructions(inlined) if _is_custom(each)}


def _is_custom(instruction: CircuitInstruction) -> bool:
    if instruction.is_standard_gate():
        return False
    kind = getattr(instruction.operation, "base_class", type(instruction.operation))
    if kind is ControlledGate and is_standard(instruction.operation.base_gate):
        return instruction.name in STANDARD_GATES  # else it is known by its base
    return kind in (Gate, Instruction, ControlledGate) or kind.__module__.startswith("qiskit.qasm2")


def _instructions(circuit: QuantumCircuit) -> Iterator[CircuitInstruction]:
    """Those inside control flow too."""
    for each in circuit.data:
        if each.is_control_flow():
            for body in each.operation.blocks:
                yield from _instructions(body)
        else:
            yield each
