"""The unitary synthesis plugin ``dacsynth``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes.synthesis.default_unitary_synth_plugin import DefaultUnitarySynthesis

if TYPE_CHECKING:
    from ..jit.kernels import Array

_TOLERANCE = 1e-10


class AffineMap(NamedTuple):
    """The unitary that takes state x to state ``matrix @ x + offset``, times a phase."""

    matrix: Array
    offset: Array
    phase: float


class AffineUnitaryPlugin(DefaultUnitarySynthesis):
    """Builds unitaries that CNOT and X gates can from those, and hands the rest to Qiskit.

    Our options go in ``unitary_synthesis_plugin_config``. The result is always exact.
    """

    def run(self, unitary: Array | None, **options: Any) -> DAGCircuit | None:
        if unitary is None:  # a gate from a file, which only has the name
            return None
        # Qiskit is optimal on two qubits, and knows the device's own gates. Setting min_qubits
        # would say the same, but then Qiskit's fallback raises where there is no basis.
        affine = as_affine_map(unitary) if len(unitary) > 4 else None
        if affine is None:
            has_basis = options.get("basis_gates") or options.get("target")
            return super().run(unitary, **options) if has_basis else None
        from ..passes.functions import synthesize_linear
        from .settings import solve_with

        matrix, given = affine.matrix.astype(bool), options.get("config") or {}
        circuit = solve_with(given, lambda ours: synthesize_linear(matrix, None, ours)).to_circuit()
        for qubit in np.flatnonzero(affine.offset).tolist():
            circuit.x(qubit)
        circuit.global_phase = affine.phase
        return circuit_to_dag(circuit)


def as_affine_map(unitary: Array) -> AffineMap | None:
    """Guess the map from the images of zero and of the unit states, then check every entry."""
    states = np.arange(len(unitary))
    bits = np.arange(len(unitary).bit_length() - 1)  # little-endian, as Qiskit's matrices are
    offset = int(np.abs(unitary[:, 0]).argmax())
    columns = np.abs(unitary[:, 1 << bits]).argmax(axis=0) ^ offset
    images = offset ^ np.bitwise_xor.reduce((states[:, None] >> bits & 1) * columns, axis=1)
    phase = float(np.angle(unitary[offset, 0]))
    error = np.array(unitary, dtype=complex)
    error[images, states] -= np.exp(1j * phase)
    if not np.abs(error).max() <= _TOLERANCE:
        return None
    return AffineMap(columns >> bits[:, None] & 1, offset >> bits & 1, phase)
