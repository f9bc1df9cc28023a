"""The unitary synthesis plugin ``dacsynth``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import BasisTranslator
from qiskit.transpiler.passes.synthesis.default_unitary_synth_plugin import DefaultUnitarySynthesis

if TYPE_CHECKING:
    from ..jit.kernels import Array


class AffineUnitaryPlugin(DefaultUnitarySynthesis):
    """Builds unitaries on three qubits or more, and hands to Qiskit what is smaller or too large.

    Our options go in ``unitary_synthesis_plugin_config``. The result is always exact.
    """

    def run(self, unitary: Array | None, **options: Any) -> DAGCircuit | None:
        if unitary is None:  # a gate from a file, which only has the name
            return None
        # Qiskit is optimal on two qubits, and knows the device's own gates. Setting min_qubits
        # would say the same, but then Qiskit's fallback raises where there is no basis.
        if len(unitary) > 4:
            from ..pipeline.unitaries import on_pairs
            from .settings import solve_with

            pairs, qubits = options.get("coupling_map") or (None, ())
            given = options.get("config") or {}
            circuit = solve_with(given, lambda ours: on_pairs(unitary, pairs, qubits, ours))
            if circuit is not None:
                return _in_basis(circuit_to_dag(circuit), options.get("basis_gates"))
        has_basis = options.get("basis_gates") or options.get("target")
        return super().run(unitary, **options) if has_basis else None


def _in_basis(dag: DAGCircuit, basis: set[str] | None) -> DAGCircuit:
    try:
        return BasisTranslator(SessionEquivalenceLibrary, list(basis)).run(dag) if basis else dag
    except TranspilerError:  # as for Clifford+T, which later passes approximate
        return dag
