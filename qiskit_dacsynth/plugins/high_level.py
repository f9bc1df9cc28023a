"""The high-level synthesis plugins ``linear_function.dacsynth`` and ``clifford.dacsynth``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Clifford
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

if TYPE_CHECKING:
    from ..options import Options
    from ..synthesis.coupled.graph import Graph


class _Plugin(HighLevelSynthesisPlugin):
    kind: type

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Sequence[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        if not isinstance(high_level_object, self.kind):  # Qiskit dispatches by name
            return None
        from ..device.gates import Device
        from .settings import solve_with

        graph = None
        if qubits is not None:  # after layout, when nothing else checks the pairs
            whole = Device(target, coupling_map).any_graph
            graph = whole and whole.among(qubits)
            if graph is not None and not graph.is_connected:
                return None  # only swaps through other qubits could do it
        return solve_with(options, lambda ours: self.synthesize(high_level_object, graph, ours))

    def synthesize(self, operator: Any, graph: Graph | None, options: Options) -> QuantumCircuit:
        raise NotImplementedError


class CliffordPlugin(_Plugin):
    """``HLSConfig(clifford=[("dacsynth", options)])``."""

    kind = Clifford

    def synthesize(self, operator: Any, graph: Graph | None, options: Options) -> QuantumCircuit:
        from ..passes.functions import synthesize_clifford

        return synthesize_clifford(operator, graph, options)


class LinearFunctionPlugin(_Plugin):
    """``HLSConfig(linear_function=[("dacsynth", options)])``. The result is always exact."""

    kind = LinearFunction

    def synthesize(self, operator: Any, graph: Graph | None, options: Options) -> QuantumCircuit:
        from ..passes.functions import synthesize_linear
        from ..synthesis.validation import as_invertible

        rival = _plain_cnots(operator.original_circuit)
        found = synthesize_linear(as_invertible(operator.linear), graph, options, rival)
        circuit = QuantumCircuit(operator.num_qubits)
        for control, target in found.gates.tolist():
            if graph is None or (control, target) in graph.costs:
                circuit.cx(control, target)
            else:  # the pair is coupled the other way only
                circuit.h([control, target])
                circuit.cx(target, control)
                circuit.h([control, target])
        return circuit


def _plain_cnots(circuit: QuantumCircuit | None) -> list[tuple[int, int]] | None:
    """The circuit's CNOTs, if it holds nothing else."""
    from ..circuit.dag import read_qiskit_circuit
    from ..passes.cnot.rows import cnots_of

    if circuit is None:
        return None
    ops = read_qiskit_circuit(circuit)
    if not all(map(cnots_of, ops.counts)):
        return None
    return [cnot for op, wires in ops for cnot in cnots_of(op, *wires)]
