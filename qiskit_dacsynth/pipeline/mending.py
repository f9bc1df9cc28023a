"""Replacing the vectors and matrices that Qiskit accepts as gates, and then cannot synthesize."""

from __future__ import annotations

from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Gate, Instruction
from qiskit.circuit.library import Initialize, Isometry, StatePreparation, UnitaryGate
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import PassManagerConfig

from ..circuit.amplitudes import is_matrix_gate
from ..jit.kernels import Array
from ..options import Options
from ..runner import Runner
from ..synthesis.arrays.parts import nearest_isometry
from ..synthesis.arrays.solver import WORK, Solver
from .arrays import ROUTING_COST, Synthesizer
from .meaning.numbers import Numbers, numbers_of
from .meaning.spelling import Speller, is_of_the_library

_EXACT = 1e-12
_MOST_TRIED = 6  # qubits of a matrix whose synthesis is tried beforehand
_WIDE = 13  # qubits, from which Qiskit takes minutes over any vector


def mend_arrays(config: PassManagerConfig, options: Options, dag: DAGCircuit) -> DAGCircuit:
    """Before stock's init stage. Numbers that are really bad stay, for Qiskit's own error."""
    if not (nodes := [node for node in dag.op_nodes() if not node.is_standard_gate()]):
        return dag
    mender = _Mender(config, options)
    is_promised = config.qubits_initially_zero and any(n.name == "measure" for n in nodes)
    for node in nodes:
        is_first = (
            is_promised
            and node.num_qubits >= _WIDE
            and not any(isinstance(each, DAGOpNode) for each in dag.predecessors(node))
        )
        if (new := mender.mended(node.op, is_first)) is not None:
            dag.substitute_node(node, new)
    return dag


class _Mender:
    def __init__(self, config: PassManagerConfig, options: Options) -> None:
        self._speller = Speller(config, config.target.operation_names if config.target else ())
        self._options, self._has_default_method = (
            options,
            config.unitary_synthesis_method == "default",
        )
        self._bodies: dict[Any, QuantumCircuit | None] = {}

    def mended(self, operation: Any, is_on_zeros: bool = False) -> Any:
        """``None`` if it can stay."""
        kind = type(operation)
        if is_matrix_gate(operation):
            return self._matrix(operation)
        if kind in (StatePreparation, Isometry):
            return self._prepared(operation, is_on_zeros)
        if kind is AnnotatedOperation:
            base = self.mended(operation.base_op)
            return base and AnnotatedOperation(base, operation.modifiers)
        if blocks := getattr(operation, "blocks", ()):
            bodies = [self._mended_body(block) for block in blocks]
            if all(body is None for body in bodies):
                return None
            return operation.replace_blocks(
                old if new is None else new for old, new in zip(blocks, bodies, strict=True)
            )
        if is_of_the_library(operation) and kind is not Initialize:
            return None
        body = self._speller.definition(operation)
        body = None if body is None else self._mended_body(body, kind is Initialize)
        return None if body is None else _defined_as(body, isinstance(operation, Gate))

    def _mended_body(
        self, body: QuantumCircuit, is_on_zeros: bool = False
    ) -> QuantumCircuit | None:
        mended = None
        for index, each in enumerate(body.data):
            if not each.is_standard_gate() and (new := self.mended(each.operation, is_on_zeros)):
                mended = body.copy() if mended is None else mended
                mended.data[index] = each.replace(operation=new, params=new.params)
        return mended

    def _matrix(self, gate: Any) -> Gate | None:
        numbers = Numbers(gate.params[0])
        if not numbers.is_valid or gate.name in self._speller.named:
            return None
        is_rounded = numbers.rounding > _EXACT
        exact = UnitaryGate(nearest_isometry(numbers.columns), gate.label) if is_rounded else gate
        is_tried = 2 < numbers.qubits <= _MOST_TRIED and self._has_default_method
        if (
            is_tried
            and self._speller.spelled(exact) is None
            and (body := self._body(numbers.columns, insists=True))
        ):
            return _defined_as(body, is_gate=True)
        return exact if is_rounded else None

    def _prepared(self, operation: Any, is_on_zeros: bool) -> Gate | None:
        """Where stock gives it no matrix, any with its columns will do."""
        is_inverse = operation.name == "state_preparation_dg"
        numbers = numbers_of(operation.inverse() if is_inverse else operation)
        if numbers is None or not numbers.is_valid or operation.name in self._speller.named:
            return None
        is_wide = (
            is_on_zeros
            and not is_inverse
            and numbers.columns.shape[1] == 1
            and numbers.qubits >= _WIDE
        )
        body = self._body(numbers.columns, insists=False) if is_wide else None
        if body is None and self._speller.spelled(operation) is None:
            body = self._body(numbers.columns, insists=True)
        if body is None:
            return None
        wide = QuantumCircuit(operation.num_qubits).compose(body, range(numbers.qubits))
        return _defined_as(wide.inverse() if is_inverse else wide, is_gate=True)

    def _body(self, columns: Array, insists: bool) -> QuantumCircuit | None:
        if (key := (columns.shape, columns.tobytes(), insists)) not in self._bodies:
            # There is no other answer to fall back on, so no time limit holds.
            options = Options(seed=self._options.seed, workers=self._options.workers)
            with Runner(options) as runner:
                solver = Solver(
                    runner,
                    int(options.random_generator().integers(1 << 62)),
                    WORK[self._options.effort],
                    insists=insists,
                )
                self._bodies[key] = Synthesizer(solver, options, ROUTING_COST).circuit(columns)
        return self._bodies[key]


def _defined_as(body: QuantumCircuit, is_gate: bool) -> Any:
    name, size = "dacsynth_mended", body.num_qubits
    params = list(body.parameters)
    whole = (
        Gate(name, size, params) if is_gate else Instruction(name, size, body.num_clbits, params)
    )
    whole.definition = body
    return whole
