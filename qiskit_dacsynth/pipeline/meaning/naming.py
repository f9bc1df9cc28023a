"""Qiskit's own gates for matrices under controls."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.synthesis import OneQubitEulerDecomposer

from ...circuit.meaning import Angle, make_gate, matrix_of
from ...jit.kernels import Array
from ...synthesis.arrays.parts import Gate
from .classes import Controlled

_FIXED = {
    name: matrix_of(name, ()) for name in ("x", "z", "y", "h", "s", "sdg", "t", "tdg", "sx", "sxdg")
}
_TOLERANCE = 1e-10

Unbound = Sequence[tuple[Angle, float]]  # angles that a gate may have, each with the value it had


def as_circuit(gates: Sequence[Gate], qubits: int, unbound: Unbound = ()) -> QuantumCircuit:
    circuit, euler = QuantumCircuit(qubits), OneQubitEulerDecomposer("U")
    for controls, target, matrix in gates:
        if not controls and not unbound:
            *angles, phase = euler.angles_and_phase(matrix)
            circuit.u(*angles, target)
            circuit.global_phase += phase
            continue
        flips = [target] if abs(matrix[1, 1] - 1) < _TOLERANCE < abs(matrix[0, 0] - 1) else []
        base = _named(matrix[::-1, ::-1] if flips else matrix, unbound)
        if list(controls.values()) == [1] and base.name in ("x", "z"):
            whole = make_gate("c" + base.name, ())
        else:
            whole = Controlled(tuple(controls.values()), base).to_qiskit()
        flipping = [(make_gate("x", ()), [wire]) for wire in flips]
        for gate, wires in *flipping, (whole, [*controls, target]), *flipping:
            circuit.append(gate, wires, copy=False)
    return circuit


def _named(matrix: Array, unbound: Unbound) -> Any:
    """The standard gate with this matrix, if there is one."""

    def is_equal(other: Array) -> bool:
        return bool(np.abs(other - matrix).max() < _TOLERANCE)

    for name in (name for name, each in _FIXED.items() if is_equal(each)):
        return make_gate(name, ())
    (first, _), (below, last) = matrix
    angles = {
        "p": cmath.phase(last),
        "rz": 2 * cmath.phase(last),
        "ry": 2 * math.atan2(below.real, first.real),
        "rx": 2 * math.atan2(-below.imag, first.real),
    }
    for name, (angle, value), times in product(angles, unbound[:4], (1, -1, 2, -2, 4, -4)):
        if is_equal(matrix_of(name, (value * times,))):
            return make_gate(name, (angle * times,))
    for name, angle in angles.items():
        if is_equal(matrix_of(name, (angle,))):
            return make_gate(name, (angle,))
    return UnitaryGate(matrix, check_input=False)
