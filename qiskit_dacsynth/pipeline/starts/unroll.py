"""Opening a circuit's gates before layout, so that a rewrite can see into them."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Gate, Instruction, InverseModifier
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


def has_only_standard_gates(candidate: Candidate) -> bool:
    return all(
        op.spelling or op.name in ("measure", "barrier", "reset") for op in candidate.ops.counts
    )


def unwrapped(dag: DAGCircuit, kept: Collection[str], kind: type | None = None) -> DAGCircuit:
    """The DAG, in which gates that are nothing but a definition have given way to that.

    Args:
        kept: The names of those that stay.
        kind: A class of ours that is such a gate too.
    """
    for _ in range(_MOST_NESTING):
        nodes = (
            node for node in dag.op_nodes() if not node.is_standard_gate() and node.name not in kept
        )
        if not (
            bodies := [
                (node, body) for node in nodes if (body := _body_of(node.op, kind)) is not None
            ]
        ):
            break
        for node, body in bodies:
            dag.substitute_node_with_dag(node, circuit_to_dag(body, copy_operations=False))
    return dag


def _body_of(operation: Any, kind: type | None) -> QuantumCircuit | None:
    if (
        type(operation) in (Gate, Instruction, kind)
        or type(operation).__module__ == "qiskit.qasm2.parse"
    ):
        return operation.definition
    if not isinstance(operation, AnnotatedOperation) or len(operation.modifiers) != 1:
        return None
    # A power or the inverse of such a gate, as of a Grover operator.
    (modifier,), body = operation.modifiers, _body_of(operation.base_op, kind)
    power = -1 if isinstance(modifier, InverseModifier) else getattr(modifier, "power", 0)
    if body is None or not isinstance(power, int) or not power:
        return None
    return body.inverse().repeat(-power) if power < 0 else body.repeat(power)


def unrolled(candidate: Candidate, stock: Stock, kept: Collection[str]) -> Candidate | None:
    """``None`` if something cannot be opened. The stock stages will say why, if it matters."""
    if candidate.ops.names <= {*_OPEN_GATES, *kept, "measure", "barrier"}:
        return candidate
    # After a step of ours, an idle qubit need not be one that stock would take for zero.
    config = stock.but(qubits_initially_zero=False).config if candidate.steps else stock.config
    return candidate.if_through([unroller(kept, config)])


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
