"""Opening a circuit's gates before layout, so that a rewrite can see into them."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
from qiskit.circuit import Gate, Instruction
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import UnitaryGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass
from qiskit.transpiler.passes import BasisTranslator, HighLevelSynthesis, UnitarySynthesis

from ...circuit.meaning import STANDARD_GATES
from ..candidate import Candidate
from ..stock import Stock

_MOST_NESTING = 64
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


def unwrapped(dag: DAGCircuit) -> DAGCircuit:
    """The DAG, in which gates that are nothing but a definition have given way to that."""
    for _ in range(_MOST_NESTING):
        unusual = (
            dag.count_ops(recurse=False).keys() - STANDARD_GATES.keys() - {"measure", "barrier"}
        )
        nodes = (
            [node for node in dag.named_nodes(*unusual) if _is_wrapper(node.op)] if unusual else []
        )
        if not nodes:
            break
        for node in nodes:
            dag.substitute_node_with_dag(node, circuit_to_dag(node.op.definition))
    return dag


def _is_wrapper(operation: Any) -> bool:
    is_bare = (
        type(operation) in (Gate, Instruction) or type(operation).__module__ == "qiskit.qasm2.parse"
    )
    return is_bare and operation.definition is not None


def unrolled(candidate: Candidate, stock: Stock, kept: Collection[str]) -> Candidate | None:
    """``None`` if something cannot be opened. The stock stages will say why, if it matters."""
    if candidate.ops.names <= {*_OPEN_GATES, *kept, "measure", "barrier"}:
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
