"""A circuit at some point of a pipeline, as a value that remembers our steps."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.passmanager import PassManagerState, WorkflowStatus
from qiskit.transpiler import PassManager

from ..circuit.dag import read_dag, write_dag
from ..circuit.equality import difference
from ..circuit.layouts import Layouts
from ..circuit.ops import Ops
from ..device.loss import Noise
from ..device.metrics import Metrics
from ..passes.rewriter import Constraints, Rewritten

_LONG = 50_000  # operations

Callback = Callable[..., Any] | None
Check = Callable[..., str | None]  # gets a step's input and output, and their places


class Step(NamedTuple):
    name: str
    fault: Callable[[], str | None]  # runs its check


@dataclass(frozen=True, eq=False)
class Candidate:
    """It has the form that its last step gave it, and makes the other only on demand."""

    form: DAGCircuit | Ops
    layouts: Layouts
    noise: Noise
    is_read_out: bool = False  # it measures nothing, so whoever runs it will measure all
    borrowed: int = 0  # the last of the layouts' inputs, which start and end in zero
    promised: tuple[int, ...] = ()  # the inputs that a state is prepared on, which start in zero
    steps: tuple[Step, ...] = ()
    start: str = "stock"  # the family that it comes from
    search_share: float = 1.0  # of the usual sweeps

    @cached_property
    def ops(self) -> Ops:
        return self.form if isinstance(self.form, Ops) else read_dag(self.form)

    def to_dag(self) -> DAGCircuit:
        """A DAG of the caller's own."""
        return write_dag(self.form) if isinstance(self.form, Ops) else copy.copy(self.form)

    def compacted(self) -> Candidate:
        """If it is long, without the DAG, which takes ten times the memory."""
        return replace(self, form=self.ops) if len(self.ops) > _LONG else self

    @cached_property
    def places(self) -> tuple[list[int], list[int]]:
        return self.layouts.places(self.ops.blank)

    @property
    def read_out(self) -> list[int]:
        inputs = self.layouts.inputs or self.ops.qubits
        return self.places[1][: inputs - self.borrowed] if self.is_read_out else []

    @property
    def borrowed_wires(self) -> list[int]:
        """Where the borrowed qubits start."""
        inputs = self.layouts.inputs or 0
        return self.places[0][inputs - self.borrowed : inputs] if self.borrowed else []

    @cached_property
    def metrics(self) -> Metrics:
        if not self.noise.is_calibrated:
            return Metrics(self.ops, self.noise)
        return Metrics(self.ops, self.noise, self.read_out, self.borrowed_wires)

    def widened(self, count: int) -> Candidate:
        """Before layout, with so many more borrowed qubits."""
        ops, extra = self.ops, [Qubit() for _ in range(count)]
        (blank := ops.blank.copy_empty_like()).add_qubits(extra)
        wide = ops.moved(range(ops.qubits), Ops(ops.qubits + count, 0, blank=blank))
        return replace(
            self, form=wide, layouts=self.layouts.widened(extra), borrowed=self.borrowed + count
        )

    def through(
        self,
        stages: Iterable[PassManager],
        callback: Callback = None,
        status: WorkflowStatus | None = None,
    ) -> Candidate:
        """After Qiskit's passes, which get a DAG of their own and no state but the layouts."""
        if not (stages := list(stages)):
            return self
        dag, state = (
            self.to_dag(),
            PassManagerState(status or WorkflowStatus(), self.layouts.as_properties()),
        )
        for stage in stages:
            dag, state = stage.to_flow_controller().execute(dag, state, callback)
        return replace(self, form=dag, layouts=Layouts(state.property_set))

    def if_through(self, stages: Iterable[PassManager]) -> Candidate | None:
        """As ``through``, or ``None`` if Qiskit fails at it. Stock's result is there anyway."""
        try:
            return self.through(stages)
        except QiskitError:
            return None

    def changed(
        self, name: str, ops: Ops, layouts: Layouts | None = None, check: Check = difference
    ) -> Candidate:
        """After a step of ours, which is checked only if the result is about to be chosen."""
        old, old_layouts, new_layouts = self.ops, self.layouts, layouts or self.layouts

        def fault() -> str | None:
            return check(old, ops, (old_layouts.places(old.blank), new_layouts.places(ops.blank)))

        return replace(
            self, form=ops, layouts=new_layouts, steps=(*self.steps, Step(name, cache(fault)))
        )

    def after(
        self, name: str, result: Rewritten, constraints: Constraints, layouts: Layouts | None = None
    ) -> Candidate:
        """After a rewrite. It starts from other layouts if it has laid the circuit out."""
        if not result.has_changed:
            return self
        zeros: Sequence[int] = list(constraints.zeros)
        check = partial(
            difference, zeros=zeros, follows_resets=constraints.uses_resets, opened=result.opened
        )
        moved = (layouts or self.layouts).moved(
            result.ops.blank.qubits, result.initial, result.final
        )
        return self.changed(name, result.ops, moved, check)
