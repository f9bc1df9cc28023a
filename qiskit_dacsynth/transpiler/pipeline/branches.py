"""A circuit at some point of a pipeline, which can be run on without disturbing the pipeline."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, WorkflowStatus
from qiskit.transpiler import Layout, PassManager, PropertySet

from ..device.gates import Device
from ..layouts import record_moves
from ..rewriter import Rewritten
from ..steps import list_steps, measure_steps

Callback = Callable[..., Any] | None


@dataclass(frozen=True, eq=False)
class Branch:
    dag: DAGCircuit
    properties: PropertySet

    def through(self, *stages: PassManager | None, callback: Callback = None) -> Branch:
        """The branch after these stages. Qiskit's passes work in place, so they get copies."""
        dag, state = copy.copy(self.dag), PassManagerState(WorkflowStatus(), self._own_properties())
        for stage in stages:
            if stage is not None:
                dag, state = stage.to_flow_controller().execute(dag, state, callback)
        return Branch(dag, state.property_set)

    def after(self, result: Rewritten) -> Branch:
        """The branch with a rewrite of its DAG, and with layouts that follow it."""
        properties = self._own_properties()
        record_moves(properties, self.dag.qubits, result.starts, result.ends)
        return Branch(result.dag, properties)

    def _own_properties(self) -> PropertySet:
        return PropertySet(
            (key, value.copy() if isinstance(value, Layout | dict) else value)
            for key, value in self.properties.items()
        )


class Figures(NamedTuple):
    """A gate of the target counts as one. Each body of control flow counts once."""

    cx_depth: int
    depth: int
    cx_count: int
    error: float  # the sum over the two-qubit gates
    outer_cx_depth: int  # without the bodies
    outer_depth: int

    @classmethod
    def of(cls, dag: DAGCircuit, device: Device, physical: list[int] | None = None) -> Figures:
        steps, wires = list_steps(dag)
        physical = physical or list(range(dag.num_qubits()))
        outer, error = measure_steps(steps, wires), 0.0
        if device.is_calibrated:
            pairs = (step for step in steps if step.is_pair)
            error = sum(
                device.error(s.operation_name, [physical[q] for q in s.qubits]) for s in pairs
            )
        parts = [(outer["cx_depth"], outer["depth"], outer["cx_count"], error)]
        for step in steps:
            if not step.name and step.operation.is_control_flow():
                inner = [physical[qubit] for qubit in step.qubits]
                parts += [
                    cls.of(circuit_to_dag(b), device, inner)[:4] for b in step.operation.op.blocks
                ]
        cx_depth, depth, cx_count, error = map(sum, zip(*parts, strict=True))
        return cls(cx_depth, depth, cx_count, error, outer["cx_depth"], outer["depth"])

    def key(self, objective: str) -> tuple[float, ...]:
        return getattr(self, objective), self.cx_depth, self.cx_count, self.depth

    def is_no_worse_than(self, stock: Figures, objective: str) -> bool:
        """Who asks for few gates accepts more depth."""
        if objective == "cx_count":
            return self.cx_count <= stock.cx_count and self.error <= stock.error + 1e-12
        depths = ("cx_depth", "depth", "outer_cx_depth", "outer_depth")
        is_shallow = all(getattr(self, name) <= getattr(stock, name) for name in depths)
        return is_shallow and self.error <= stock.error + 1e-12
