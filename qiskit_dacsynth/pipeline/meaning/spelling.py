"""What stock compiles an operation to.

Stock goes by the name. It has a method or a rule for some names, and opens the definition of any
other operation, whatever its class.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    Gate,
    InverseModifier,
    PowerModifier,
)
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import UnitaryGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass
from qiskit.transpiler.passes import (
    BasisTranslator,
    HighLevelSynthesis,
    HLSConfig,
    UnitarySynthesis,
)
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPluginManager

from ...circuit.amplitudes import can_run, is_matrix_gate
from ...circuit.dag import read_dag, read_qiskit_circuit, write_dag
from ...circuit.meaning import STANDARD_GATES, Angle, clifford_circuit
from ...circuit.ops import Item, Op, Ops
from ..candidate import Candidate
from ..stock import Stock

_MOST_NESTING = 64
_OPEN_GATES = {"cx", *(name for name, gate in STANDARD_GATES.items() if gate.num_qubits == 1)}


class Span(NamedTuple):
    """The operations that one has been opened into."""

    start: int
    stop: int
    op: Op


class Speller:
    """Spells operations as a pipeline with these methods of synthesis does."""

    def __init__(self, config: PassManagerConfig, natives: Collection[str] = ()) -> None:
        self._config = config
        self.methods = config.hls_config or HLSConfig()
        self.named = {*self.methods.methods, *natives}  # by the user, or by the device

    def spelled(self, operation: Any) -> Ops | None:
        """In standard gates, on no qubits but its own. ``None`` if stock cannot do that."""
        dag = circuit_to_dag(alone(operation), copy_operations=False)
        try:
            for each in self._passes:
                dag = each.run(dag)
        except (QiskitError, ValueError):
            return None
        ops = read_dag(dag)
        return ops if all(can_run(op) or op.is_barrier for op in ops.counts) else None

    def read(self, dag: DAGCircuit) -> Ops:
        """As it is written, with the instructions that have bits opened. It may change the DAG."""
        for _ in range(_MOST_NESTING):
            ops = read_dag(dag, as_written=True)
            has_bits = (
                op for op in ops.counts if op.clbits and not (op.bodies or op.is_measurement)
            )
            if not (names := {op.name for op in has_bits if self.definition(op.operation)}):
                break
            for node in dag.named_nodes(*names):
                if (body := self.definition(node.op)) is not None:
                    dag.substitute_node_with_dag(node, circuit_to_dag(body, copy_operations=False))
        return ops

    def opened(
        self, ops: Ops, is_kept: Callable[[Op], bool] | None = None
    ) -> tuple[Ops, list[Span]]:
        """With the gates of each operation that means its definition, at any depth."""

        @cache
        def body_of(op: Op) -> tuple[list[Item], Angle] | None:
            is_gate = not (op.spelling or op.bodies or op.is_directive or op.width > op.qubits)
            if not is_gate or (is_kept and is_kept(op)):
                return None
            if (circuit := self.definition(op.operation)) is None:
                return None
            body = read_qiskit_circuit(circuit, as_written=True)
            return (list(body), body.phase) if body.width == op.qubits else None

        spans: list[Span] = []
        for _ in range(_MOST_NESTING):
            inner, sources = ops.substituted(body_of)
            if inner is ops:
                break
            is_opened = ops.each(lambda op: body_of(op) is not None)
            spans += [Span(at, at + 1, op) for at, op, _ in ops.where(is_opened) if op.qubits > 3]
            ends = np.searchsorted(sources, [span[:2] for span in spans]).tolist()
            ops, spans = (
                inner,
                [Span(a, b, span.op) for (a, b), span in zip(ends, spans, strict=True)],
            )
        return ops, spans

    def has_two_meanings(self, op: Op) -> bool:
        """Stock may take a small gate's matrix in place of its definition, so those must agree."""
        gate = op.operation
        if op.spelling or op.qubits > 2 or not hasattr(gate, "__array__") or is_matrix_gate(gate):
            return False
        if not isinstance(gate, Gate) or gate.is_parameterized():
            return False
        if (spelled := self.spelled(gate)) is None:
            return False
        return bool(Operator(gate) != Operator(dag_to_circuit(write_dag(spelled))))

    def definition(self, operation: Any) -> QuantumCircuit | None:
        """What stock opens it into, unless it has a method or a rule for it."""
        name = operation.name
        if type(operation) is AnnotatedOperation and name not in self.named:
            return self._annotated(operation)
        if (
            name in self.named
            or is_matrix_gate(operation)
            or not hasattr(type(operation), "definition")
        ):
            return None
        try:
            if "default" in plugins().method_names(name):
                if name != "Multiplier" and is_of_the_library(operation):
                    return None
                # A method declines a file's gate of its name. That for a multiplier leaves adders.
                if (body := plugins().method(name, "default").run(operation)) is not None:
                    return body
            return None if SessionEquivalenceLibrary.has_entry(operation) else operation.definition
        except (QiskitError, AttributeError, ValueError):
            return None

    def _annotated(self, operation: AnnotatedOperation) -> QuantumCircuit | None:
        """A power or the inverse, as of a Grover operator. Stock inverts what each gate is spelled
        as, which need not be the gate's own ``inverse()``."""
        power = 1
        for each in operation.modifiers:
            if not isinstance(each, InverseModifier | PowerModifier):
                return None
            power *= -1 if isinstance(each, InverseModifier) else each.power
        is_whole = isinstance(power, int) and power and not is_standard(operation.base_op)
        if not is_whole or (body := self.definition(operation.base_op)) is None or body.clbits:
            return None
        once = body
        if power < 0:
            once = QuantumCircuit(body.qubits[:], global_phase=-body.global_phase)
            for each in body.data[::-1]:
                gate, is_plain = each.operation, each.is_standard_gate() or each.is_directive()
                inverse = (
                    gate.inverse() if is_plain else AnnotatedOperation(gate, InverseModifier())
                )
                once.append(inverse, each.qubits, copy=False)
        whole = QuantumCircuit(body.qubits[:])
        for _ in range(abs(power)):
            whole.compose(once, inplace=True, copy=False)
        return whole

    @cached_property
    def _passes(self) -> list[TransformationPass]:
        return _synthesis(sorted(STANDARD_GATES), self._config, False, level=1)


@cache
def plugins() -> HighLevelSynthesisPluginManager:
    return HighLevelSynthesisPluginManager()


def alone(operation: Any) -> QuantumCircuit:
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits, copy=False)
    return circuit


def unroller(kept: Collection[str], config: PassManagerConfig) -> PassManager:
    """Leaves ``cx``, one-qubit gates, and the operations that are named in ``kept``."""
    basis = sorted({*_OPEN_GATES, *kept})
    return PassManager(
        [OpenCliffordUnitaries(), *_synthesis(basis, config, config.qubits_initially_zero)]
    )


def unrolled(candidate: Candidate, stock: Stock, kept: Collection[str]) -> Candidate | None:
    """``None`` if something cannot be opened. The stock stages will say why, if it matters."""
    if candidate.ops.names <= {*_OPEN_GATES, *kept, "measure", "barrier"}:
        return candidate
    # After a step of ours, an idle qubit need not be one that stock would take for zero.
    config = stock.but(qubits_initially_zero=False).config if candidate.steps else stock.config
    return candidate.if_through([unroller(kept, config)])


def _synthesis(
    basis: list[str], config: PassManagerConfig, uses_zeros: bool, level: int = 2
) -> list[TransformationPass]:
    unitaries = UnitarySynthesis(
        ["u", "cx"],
        method=config.unitary_synthesis_method,
        plugin_config=config.unitary_synthesis_plugin_config,
    )
    objects = HighLevelSynthesis(
        config.hls_config,
        equivalence_library=SessionEquivalenceLibrary,
        basis_gates=basis,
        qubits_initially_zero=uses_zeros,
        optimization_level=level,
    )
    return [unitaries, objects, BasisTranslator(SessionEquivalenceLibrary, basis)]


def is_of_the_library(operation: Any) -> bool:
    kinds = type(operation).__mro__
    return any(str(kind.__module__).startswith("qiskit.circuit.library") for kind in kinds)


def is_standard(operation: Any) -> bool:
    """Whether stock takes it for the standard gate of its name."""
    return operation.name in STANDARD_GATES and CircuitInstruction(operation).is_standard_gate()


class OpenCliffordUnitaries(TransformationPass):
    """Stock's init merges gates into unitaries, whose synthesis may lose that they are Clifford."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        for node in dag.op_nodes(UnitaryGate):
            circuit = clifford_circuit(node.op.to_matrix()) if node.num_qubits == 2 else None
            if circuit is not None:
                dag.substitute_node_with_dag(node, circuit_to_dag(circuit))
        return dag
