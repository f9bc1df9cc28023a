"""Equal gates that a format has, in place of those that it lacks."""

from __future__ import annotations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, IfElseOp, ParameterExpression
from qiskit.quantum_info import Operator

from ..circuit.meaning import clifford_circuit
from .qc import QC_GATES
from .stim import STIM_NAME

_GATES_OF = {"qc": QC_GATES, "stim": frozenset(STIM_NAME)}


def respelled(circuit: QuantumCircuit, name: str) -> QuantumCircuit:
    """The same operator, with as much of its global phase as the format can hold. A gate that
    cannot be respelled stays."""
    if name != "qpy":
        circuit = _with_plain_blocks(circuit, name == "qasm2")
        if (
            isinstance(circuit.global_phase, ParameterExpression)
            and circuit.global_phase.parameters
        ):
            circuit = circuit.copy()
            circuit.global_phase = 0
    if name not in _GATES_OF or circuit.count_ops().keys() <= _GATES_OF[name]:
        return circuit
    result, known = circuit.copy_empty_like(), dict[tuple[object, ...], QuantumCircuit | None]()
    for each in circuit.data:
        body = None
        if (
            each.is_standard_gate()
            and each.name not in _GATES_OF[name]
            and not each.is_parameterized()
        ):
            if (key := (each.name, *each.params)) not in known:
                body = clifford_circuit(Operator(each.operation).data)
                known[key] = _by_definition(each) if body is None and name == "qc" else body
            body = known[key]
        if body is None:
            result._append(each)
        else:
            result.compose(body, each.qubits, inplace=True)
    return result


def _with_plain_blocks(circuit: QuantumCircuit, splits_conditions: bool) -> QuantumCircuit:
    """Bodies lose their phases, which would have to be written as gates that a device may lack.

    That of a body which always runs goes to the circuit. Any other cannot be observed.
    """
    if not circuit.has_control_flow_op():
        return circuit
    result = circuit.copy_empty_like()
    for each in circuit.data:
        if not each.is_control_flow():
            result._append(each)
            continue
        flow = each.operation
        bodies = [_with_plain_blocks(body, splits_conditions).copy() for body in flow.blocks]
        runs = len(flow.params[0]) if each.name == "for_loop" else int(each.name == "box")
        for body in bodies:
            if runs and isinstance(body.global_phase, float):
                result.global_phase += runs * body.global_phase
            body.global_phase = 0
        whole = each.replace(operation=flow.replace_blocks(bodies))
        for part in (splits_conditions and _one_by_one(whole)) or [whole]:
            if part.name != "if_else" or any(part.operation.blocks):
                result._append(part)
    return result


def _one_by_one(flow: CircuitInstruction) -> list[CircuitInstruction]:
    """An ``if`` for each operation of the body, as OpenQASM 2 has them, where that is the same."""
    if flow.name != "if_else" or any(flow.operation.blocks[1:]):
        return []
    body, condition, parts = flow.operation.blocks[0], flow.operation.condition, []
    if not isinstance(condition, tuple):
        return []
    outer = dict(zip((*body.qubits, *body.clbits), (*flow.qubits, *flow.clbits), strict=True))
    tested = list(condition[0]) if np.iterable(condition[0]) else [condition[0]]
    for number, each in enumerate(body.data, 1):
        qubits, clbits = ([outer[bit] for bit in bits] for bits in (each.qubits, each.clbits))
        if number < len(body.data) and not set(clbits).isdisjoint(tested):
            return []
        part = each.replace(qubits=qubits, clbits=clbits)
        if each.name != "barrier":
            single = QuantumCircuit(qubits, clbits := list(dict.fromkeys([*tested, *clbits])))
            single._append(part)
            part = CircuitInstruction(IfElseOp(condition, single), qubits, clbits)
        parts.append(part)
    return parts


def _by_definition(gate: CircuitInstruction) -> QuantumCircuit:
    if gate.name != "u":  # in which all definitions end
        return respelled(gate.operation.definition, "qc")
    theta, phi, lam = map(float, gate.params)
    body = QuantumCircuit(1, global_phase=(phi + lam) / 2)
    for rotate, angle in (body.rz, lam), (body.ry, theta), (body.rz, phi):
        if angle:
            rotate(angle, 0)
    return body
