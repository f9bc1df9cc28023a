"""Keeping the input for the optimization stage, where both stages are ours."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState
from qiskit.transpiler import PropertySet

from ..layouts import Layouts
from ..passes.base import SharedPass
from ..plugins.settings import SYNTHESIZED, TIME_SHARE
from .candidate import Callback, Candidate
from .policy import Policy
from .stock import ROUTING, Stock

_KEY = "dacsynth_input"
_SYNTHESIS_SHARE = 0.2  # of a time limit, for all the objects of a circuit

_Kind = tuple[str, bool]


class _Completed(set[Any]):
    """Qiskit's set of completed passes, which also notes any that is not stock's next."""

    def __init__(self, completed: Iterable[Any] = (), expected: Iterable[_Kind] = ()) -> None:
        super().__init__(completed)
        self.expected, self.has_stranger = list(expected), False

    def add(self, completed: Any) -> None:
        if (kind := _kind_of(completed)) in self.expected:
            del self.expected[: self.expected.index(kind) + 1]
        else:
            self.has_stranger = True
        super().add(completed)


class _Kept(NamedTuple):
    dag: DAGCircuit
    layouts: Layouts
    completed: _Completed


class KeepInputStage(SharedPass):
    def __init__(self, stock: Stock) -> None:
        super().__init__()
        stages = stock.stages("init", *ROUTING, "translation")
        self._expected = [
            _kind_of(each) for s in stages for each in _passes(s.to_flow_controller())
        ]

    def execute(
        self, passmanager_ir: DAGCircuit, state: PassManagerState, callback: Callback = None
    ) -> Any:
        dag, state = super().execute(passmanager_ir, state, callback)
        status, properties = state.workflow_status, state.property_set
        status.completed_passes = _Completed(status.completed_passes, self._expected)
        properties[_KEY] = _Kept(copy.copy(dag), Layouts(properties), status.completed_passes)
        return dag, state

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        counts = dag.count_ops()
        objects = sum(counts.get(name, 0) for name in (*SYNTHESIZED, "unitary"))
        TIME_SHARE.set(_SYNTHESIS_SHARE / max(objects, 1))
        return dag


def take_input(properties: PropertySet, policy: Policy) -> Candidate | None:
    """Other starts go round the stages from init to translation, so a pass that a user has put
    there rules them out."""
    kept = properties.pop(_KEY, None)
    if kept is None or kept.completed.has_stranger:
        return None
    return Candidate(kept.dag, kept.layouts, policy.device)


def _kind_of(task: Any) -> _Kind:
    """Stock's own ``SetLayout`` has no layout, unless the user's was given as an argument."""
    return type(task).__name__, getattr(task, "layout", None) is None


def _passes(task: Any) -> Iterator[Any]:
    for inner in (*getattr(task, "tasks", ()), *getattr(task, "requires", ())):
        yield from _passes(inner)
    if not hasattr(task, "tasks"):
        yield task
