"""A circuit at some point of a pipeline, as a value."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.passmanager import PassManagerState, WorkflowStatus
from qiskit.transpiler import PassManager

from ..device.gates import Device
from ..forms import split_tail
from ..layouts import Layouts, record_moves
from ..rewriter import Rewritten
from ..steps import Listing, Step, list_steps
from .figures import Figures

Callback = Callable[..., Any] | None


@dataclass(frozen=True, eq=False)
class Candidate:
    """Nothing changes its DAG, so the DAG is read and measured once."""

    dag: DAGCircuit
    layouts: Layouts
    device: Device
    origin: Candidate | None = None  # an earlier circuit that it must equal
    listed: Listing | None = field(default=None, repr=False)

    @cached_property
    def listing(self) -> Listing:
        return self.listed or list_steps(self.dag)

    @cached_property
    def figures(self) -> Figures:
        return Figures.of(self.listing, self.dag.num_qubits(), self.device.noise)

    @cached_property
    def head_and_tail(self) -> tuple[list[Step], list[Step]]:
        return split_tail(self.listing.steps)

    @cached_property
    def places(self) -> tuple[list[int], list[int]]:
        return self.layouts.places(self.dag)

    def through(self, stages: Iterable[PassManager], callback: Callback = None) -> Candidate:
        """After Qiskit's passes, which get a copy of the DAG and no state but the layouts."""
        if not (stages := list(stages)):
            return self
        dag = copy.copy(self.dag)
        state = PassManagerState(WorkflowStatus(), self.layouts.as_properties())
        for stage in stages:
            dag, state = stage.to_flow_controller().execute(dag, state, callback)
        return Candidate(dag, Layouts(state.property_set), self.device, self.origin)

    def if_through(self, stages: Iterable[PassManager]) -> Candidate | None:
        """As ``through``, or ``None`` if Qiskit fails at it. Stock's result is there anyway."""
        try:
            return self.through(stages)
        except QiskitError:
            return None

    def after(self, result: Rewritten) -> Candidate:
        if not result.has_changed:
            return self
        return self.replaced(result.dag, result.starts, result.ends, result.listing)

    def replaced(
        self,
        dag: DAGCircuit,
        starts: Sequence[int] = (),
        ends: Sequence[int] = (),
        listing: Listing | None = None,
    ) -> Candidate:
        """With an equal DAG, in which wire w starts on ``starts[w]`` and ends on ``ends[w]``."""
        properties = self.layouts.as_properties()
        record_moves(properties, self.dag.qubits, starts, ends)
        return Candidate(dag, Layouts(properties), self.device, self.origin or self, listing)
