"""What our stages know of the pipeline around them, and all the channels by which they do.

Qiskit gives a stage plugin only the settings, and a user may replace any stage afterwards. So:

- The passes that really run are read from the flow controller that is calling us.
- Qiskit hashes a pass by its arguments, which tells most of stock's passes from a user's.
- The init stage leaves the input in the property set, for the optimization stage.
- The preset's options ride on its ``HLSConfig``: see ``synthesis_options.py``.
"""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Iterable, Iterator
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
        def marks(stages: Iterable[PassManager | None], is_exact: bool) -> list[_Mark]:
            passes = (p for stage in stages if stage for p in _passes(stage.to_flow_controller()))
            return [_Mark.of(each, is_exact) for each in passes if not _is_harmless(each)]

        def built(name: str) -> list[_Mark]:
            return marks([build_stage(name, config, stock.level)], is_exact=True)

        self._layout, self._routing = (built(name) if stock.has_layout else [] for name in ROUTING)
        # These are built from settings that are equal to the pipeline's, but not the same objects.
        self._init = marks(stock.stages("init"), is_exact=False)
        if stock.is_clifford_t or config.translation_method not in (None, "default", "translator"):
            self._translation = marks(stock.stages("translation"), is_exact=False)
        else:
            self._translation = built("translation")

    def compare(self, stage: Any, state: PassManagerState, looks_ahead: bool) -> Surroundings:
        """With ``looks_ahead``, layout and routing come after the stage."""
        running = list(_passes(_outermost_controller(state) or stage))
        earlier = running[: next((at for at, each in enumerate(running) if each is stage), 0)]
        known = [*self._init, *self._layout, *self._routing, *self._translation]

        def are_there(marks: list[_Mark]) -> bool:
            return all(any(map(mark.fits, running if looks_ahead else earlier)) for mark in marks)

        may_choose = any(
            isinstance(each, AnalysisPass) or "Layout" in type(each).__name__
            for each in earlier
            if not (_is_harmless(each) or any(mark.fits(each) for mark in known))
        )
        since_kept = dropwhile(lambda each: not isinstance(each, KeepStage), earlier)
        between = [each for each in since_kept if not _is_harmless(each)]
        is_stock = len(between) == len(known) and all(map(_Mark.fits, known, between))
        has_routing = are_there(self._routing)
        owns_layout = has_routing and are_there(self._layout) and not may_choose
        return Surroundings(owns_layout, has_routing, is_stock and not may_choose)


class _Mark(NamedTuple):
    """What tells one of stock's passes from a user's pass of the same class."""

    kind: type
    arguments: int | None  # as a hash, where that is the same in every pipeline
    settings: dict[str, Any]

    @classmethod
    def of(cls, each: Any, is_exact: bool) -> _Mark:
        has_function = any(map(inspect.isfunction, vars(each).values()))
        is_known = is_exact and not has_function
        return cls(type(each), hash(each) if is_known else None, _settings(each))

    def fits(self, each: Any) -> bool:
        if type(each) is not self.kind:
            return False
        if self.arguments is not None:
            return hash(each) == self.arguments
        return self.settings.items() <= _settings(each).items()


class KeepStage(SharedPass):
    """Keeps the circuit before stock's init stage, or after it."""

    def __init__(self, mend: Callable[[DAGCircuit], DAGCircuit] | None = None) -> None:
        """The one that is before it mends the input first."""
        super().__init__()
        self._mend = mend

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        if self._mend:
            counts = (dag := self._mend(dag)).count_ops()
            objects = sum(counts.get(name, 0) for name in (*SYNTHESIZED, "unitary"))
            TIME_SHARE.set(_SYNTHESIS_SHARE / max(objects, 1))
        kept = [] if self._mend else self.property_set[_KEY] or []
        self.property_set[_KEY] = [*kept, (copy.copy(dag), Layouts(self.property_set))]
        return dag


def take_kept(properties: PropertySet) -> list[tuple[DAGCircuit, Layouts]]:
    return properties.pop(_KEY, None) or []


def _is_harmless(each: Any) -> bool:
    return type(each) in (KeepStage, ContainsInstruction, Error)  # stock looks for control flow


def _settings(each: Any) -> dict[str, Any]:
    """A pass's plain attributes, and its functions by name."""
    return {
        name: (value.__module__, value.__qualname__) if inspect.isfunction(value) else value
        for name, value in vars(each).items()
        if name != "_hash" and (inspect.isfunction(value) or isinstance(value, str | int | float))
    }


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
