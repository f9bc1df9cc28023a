"""Equal gates that a format has, in place of those that it lacks."""

from __future__ import annotations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator

from .qc import QC_GATES
from .stim import STIM_NAME

_GATES_OF = {"qc": QC_GATES, "stim": frozenset(STIM_NAME)}


def respelled(circuit: QuantumCircuit, name: str) -> QuantumCircuit:
    """The same operator, phase included. A gate that cannot be respelled stays."""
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
                body = _as_clifford(each)
                known[key] = _by_definition(each) if body is None and name == "qc" else body
            body = known[key]
        if body is None:
            result._append(each)
        else:
            result.compose(body, each.qubits, inplace=True)
    return result


def _as_clifford(gate: CircuitInstruction) -> QuantumCircuit | None:
    matrix = Operator(gate.operation).data
    try:
        body = Clifford.from_matrix(matrix).to_circuit() if gate.qubits else QuantumCircuit(0)
    except QiskitError:
        return None
    body.global_phase = np.angle(np.vdot(Operator(body).data, matrix))
    return body if np.abs(Operator(body).data - matrix).max() < 1e-11 else None


def _by_definition(gate: CircuitInstruction) -> QuantumCircuit:
    if gate.name != "u":  # in which all definitions end
        return respelled(gate.operation.definition, "qc")
    theta, phi, lam = map(float, gate.params)
    body = QuantumCircuit(1, global_phase=(phi + lam) / 2)
    for rotate, angle in (body.rz, lam), (body.ry, theta), (body.rz, phi):
        if angle:
            rotate(angle, 0)
    return body
