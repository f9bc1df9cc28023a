"""Opening a circuit's gates before layout, so that a rewrite can see into them."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import UnitaryGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass
from qiskit.transpiler.passes import BasisTranslator, HighLevelSynthesis, UnitarySynthesis

from ...meaning import STANDARD_GATES
from ..candidate import Candidate
from ..stock import Stock

_OPEN_GATES = {"cx", *(name for name, gate in STANDARD_GATES.items() if gate.num_qubits == 1)}


def unroller(kept: Collection[str], config: PassManagerConfig) -> PassManager:
    """Leaves ``cx``, one-qubit gates, and the operations that are named in ``kept``."""
    basis, library = sorted({*_OPEN_GATES, *kept}), SessionEquivalenceLibrary
    unitaries = UnitarySynthesis(
        ["u", "cx"],
        method=config.unitary_synthesis_method,
        plugin_config=config.unitary_synthesis_plugin_config,
    )
    objects = HighLevelSynthesis(
        config.hls_config,
        equivalence_library=library,
        basis_gates=basis,
        qubits_initially_zero=config.qubits_initially_zero,
    )
    return PassManager(
        [OpenCliffordUnitaries(), unitaries, objects, BasisTranslator(library, basis)]
    )


def unrolled(candidate: Candidate, stock: Stock, kept: Collection[str]) -> Candidate | None:
    """``None`` if something cannot be opened. The stock stages will say why, if it matters."""
    if candidate.dag.count_ops().keys() <= {*_OPEN_GATES, *kept, "measure", "barrier"}:
        return candidate
    return candidate.if_through([unroller(kept, stock.config)])


class OpenCliffordUnitaries(TransformationPass):
    """Stock's init merges gates into unitaries, whose synthesis may lose that they are Clifford."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        for node in dag.op_nodes(UnitaryGate):
            matrix = node.op.to_matrix()
            quarters = 4 * np.abs(matrix) ** 2
            if node.num_qubits != 2 or np.abs(quarters - quarters.round()).max() > 1e-9:
                continue
            try:
                circuit = Clifford.from_matrix(matrix).to_circuit()
            except QiskitError:
                continue
            circuit.global_phase = np.angle(np.vdot(Operator(circuit).data, matrix))
            if np.abs(Operator(circuit).data - matrix).max() < 1e-11:
                dag.substitute_node_with_dag(node, circuit_to_dag(circuit))
        return dag
