"""What our stages know of the pipeline around them, and all the channels by which they do.

Qiskit gives a stage plugin only the settings, and a user may replace any stage afterwards. So:

- The passes that really run are read from the flow controller that is calling us.
- Qiskit hashes a pass by its arguments, which tells stock's layout and routing from a user's.
- The init stage leaves the input in the property set, for the optimization stage.
- The preset's options ride on its ``HLSConfig``: see ``synthesis_options.py``.
"""

from __future__ import annotations

import copy
import inspect
from collections.abc import Iterator
from itertools import dropwhile
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import BaseController, PassManagerState
from qiskit.transpiler import AnalysisPass, PassManager, PassManagerConfig, PropertySet
from qiskit.transpiler.passes import ContainsInstruction, Error

from ..circuit.layouts import Layouts
from ..passes.base import SharedPass
from .stock import ROUTING, Stock, build_stage
from .synthesis_options import SYNTHESIZED, TIME_SHARE

_KEY = "dacsynth_input"
_SYNTHESIS_SHARE = 0.2  # of a time limit, for all the objects of a circuit


class Surroundings(NamedTuple):
    owns_layout: bool  # no pass of the user's has a say in it
    has_stock_routing: bool
    is_stock: bool  # in all that comes before our optimization stage


class Expectation:
    """Stock's passes up to translation. Hashes hold only in the process that builds a pipeline."""

    def __init__(self, config: PassManagerConfig, stock: Stock) -> None:
        def marks(*stages: PassManager | None) -> set[Any]:
            passes = (p for stage in stages if stage for p in _passes(stage.to_flow_controller()))
            return set(map(_mark_of, passes))

        built = (
            build_stage(name, config, stock.level) if stock.has_layout else None for name in ROUTING
        )
        self._layout, self._routing = map(marks, built)
        self._others = marks(*stock.stages("init", "translation"))

    def compare(self, stage: Any, state: PassManagerState, looks_ahead: bool) -> Surroundings:
        """With ``looks_ahead``, layout and routing come after the stage."""
        running = list(_passes(_outermost_controller(state) or stage))
        earlier = running[: next((at for at, each in enumerate(running) if each is stage), 0)]
        marks, placing = (
            {*map(_mark_of, running if looks_ahead else earlier)},
            self._layout | self._routing,
        )
        known = placing | self._others
        harmless = {KeepStage, ContainsInstruction, Error}  # stock looks for control flow first
        strangers = [each for each in earlier if _mark_of(each) not in known | harmless]
        may_choose = any(
            isinstance(p, AnalysisPass) or "Layout" in type(p).__name__ for p in strangers
        )
        since_kept = dropwhile(lambda each: not isinstance(each, KeepStage), earlier)
        is_stock = {*map(_mark_of, since_kept)} - harmless == known - harmless and not may_choose
        return Surroundings(placing <= marks and not may_choose, self._routing <= marks, is_stock)


class KeepStage(SharedPass):
    """Keeps the circuit before stock's init stage, or after it."""

    def __init__(self, is_input: bool) -> None:
        super().__init__()
        self._is_input = is_input

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        if self._is_input:
            counts = dag.count_ops()
            objects = sum(counts.get(name, 0) for name in (*SYNTHESIZED, "unitary"))
            TIME_SHARE.set(_SYNTHESIS_SHARE / max(objects, 1))
        kept = [] if self._is_input else self.property_set[_KEY] or []
        self.property_set[_KEY] = [*kept, (copy.copy(dag), Layouts(self.property_set))]
        return dag


def take_kept(properties: PropertySet) -> list[tuple[DAGCircuit, Layouts]]:
    return properties.pop(_KEY, None) or []


def _mark_of(each: Any) -> Any:
    name = type(each).__name__
    return hash(each) if "Layout" in name or name.endswith("Swap") else type(each)


def _outermost_controller(state: PassManagerState) -> Any:
    frame, found = inspect.currentframe(), None
    while frame := frame and frame.f_back:
        if frame.f_code is BaseController.execute.__code__ and frame.f_locals["state"] is state:
            found = frame.f_locals["self"]
    return found


def _passes(task: Any) -> Iterator[Any]:
    for inner in (*getattr(task, "tasks", ()), *getattr(task, "requires", ())):
        yield from _passes(inner)
    if not hasattr(task, "tasks"):
        yield task
