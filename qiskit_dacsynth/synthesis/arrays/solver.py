"""From a vector or a matrix to gates: by its structure, by a fit, or in parts."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np

from ...jit.kernels import Array
from ...runner import Runner, Stop
from ..coupled.graph import Graph, Pair
from ..coupled.paths import long_path
from ..networks.colouring import by_colour
from .fit import Layers, fit, step_work
from .parts import Gate, Part, Plan, completed
from .splitting import by_selector, split
from .structure import as_factors, by_structure

WORK = {"low": 1e9, "medium": 6e9, "high": 4e10}  # for all the objects of a circuit

_MOST_QUBITS = 9  # of a fit
_SMALL = 4  # qubits, at which splitting saves no work
_STEPS = 25  # of a typical fit
_SLACK = 0.025  # of the angles: without spare ones, a fit takes several times the steps
_TRIES = 5
_SHORTENING_SHARE, _SHORTER = 0.07, (0.6, 0.72, 0.82, 0.93)  # of the work, and of the layers


class OutOfTime(Exception):
    pass


@dataclass
class Solver:
    """It remembers its fits, so that equal objects share one."""

    runner: Runner
    seed: int
    work: float  # that is left
    rings: Collection[int] = ()  # the sizes of those that the device has
    insists: bool = False  # it goes on when the work has run out
    _fits: dict[Any, list[Gate] | None] = field(default_factory=dict)

    def solve(
        self,
        columns: Array,
        share: float,
        routing_cost: float,
        graph: Graph | None = None,
    ) -> list[Gate] | None:
        """``None`` if that needs too much work or time.

        Args:
            share: Of the work that is left, unless it needs more.
            routing_cost: What a gate of a structure counts, for one on a path.
            graph: The pairs among its qubits, if those are given and connected.
        """
        whole, matchings = _laid_on(graph, columns)
        plan = self._opened(whole, routing_cost)
        least = sum(_least_work(*each.columns.shape) for each in plan if isinstance(each, Part))
        is_new = any(_key(each) not in self._fits for each in plan if isinstance(each, Part))
        if is_new and least > max(self.work, 0) and not self.insists:
            return None
        allowed = max(share * self.work, least)
        try:
            while parts := [each for each in plan if isinstance(each, Part)]:
                solved = self._solved(parts, allowed, routing_cost, {whole: matchings})
                plan = [
                    new
                    for each in plan
                    for new in (solved[each] if isinstance(each, Part) else [each])
                ]
        except OutOfTime:
            return None
        return [each for each in plan if isinstance(each, Gate)]

    def _opened(self, part: Part, routing_cost: float) -> Plan:
        """The cheapest plan by structure, in which only parts without any are left."""
        if len(part.wires) == 1:
            return [
                Gate({}, part.wires[0], completed(part.columns) @ completed(part.inputs).conj().T)
            ]
        if factors := as_factors(part):
            return self._all_opened(factors, routing_cost)
        plans = [self._all_opened(each, routing_cost) for each in by_structure(part)]
        if part.is_state and len(part.wires) > _SMALL:  # a low rank is structure too
            halves = split(part)
            plans += [halves] if self._cost(halves, 1) < _gates(*part.columns.shape) else []
        if part.is_unitary and len(part.wires) > 3 and (selected := by_selector(part)):
            plans.append(selected)
        return min([*plans, [part]], key=lambda plan: self._cost(plan, routing_cost))

    def _all_opened(self, plan: Plan, routing_cost: float) -> Plan:
        opened = (self._opened(e, routing_cost) if isinstance(e, Part) else [e] for e in plan)
        return [new for each in opened for new in each]

    @staticmethod
    def _cost(plan: Plan, routing_cost: float) -> float:
        return sum(
            _gates(*each.columns.shape) if isinstance(each, Part) else routing_cost * each.cost
            for each in plan
        )

    def _solved(
        self, parts: list[Part], allowed: float, routing_cost: float, own: dict[Part, Layers]
    ) -> dict[Part, Plan]:
        """Each part as gates, if its share of the work pays for a fit; and else split."""
        new = {key: each for each in parts if (key := _key(each, own.get(each))) not in self._fits}
        works = {key: _fit_work(*each.columns.shape) for key, each in new.items()}
        total, tasks = sum(works.values()), {}
        for key, part in new.items():
            size = len(part.wires)
            if size <= _SMALL or (total <= allowed and size <= _MOST_QUBITS):
                matchings = own.get(part) or _path_matchings(size, size in self.rings)
                work = max(allowed * works[key] / total, _TRIES * works[key] * (size <= _SMALL))
                spare = _SHORTENING_SHARE * min(allowed, self.work) / len(new)
                tasks[key] = partial(
                    _shortest_fit, part, matchings, work, spare, self.seed, self.runner.stop
                )
        found = self.runner.run(list(tasks.values()), total / max(len(new), 1))
        if self.runner.stop.is_due():
            raise OutOfTime
        self.runner.report(0, None)
        for key, (gates, spent) in zip(tasks, found, strict=True):
            self._fits[key], self.work = gates, self.work - spent
        solved: dict[Part, Plan] = {}
        for part in parts:
            if (gates := self._fits.get(_key(part, own.get(part)))) is None:
                solved[part] = self._all_opened(split(part), routing_cost)
            else:
                solved[part] = [each.moved(part.wires) for each in gates]
        return solved


def _laid_on(graph: Graph | None, columns: Array) -> tuple[Part, Layers]:
    """The whole, along a path if the graph has one; or else with layers for its fit."""
    size, count = len(columns).bit_length() - 1, columns.shape[1]
    if graph is None:
        return Part(range(size), columns), ()
    if len(path := long_path(graph, size)) < size:
        layers: list[list[Pair]] = []
        for pair in by_colour([(a, b) for a, b in graph.costs if a < b]):
            layers += [[]] * (not layers or any({*pair} & {*other} for other in layers[-1]))
            layers[-1].append(pair)
        return Part(range(size), columns), layers
    strings = (np.arange(len(columns))[:, None] >> np.arange(size) & 1) @ (1 << np.array(path))
    if count == len(columns):
        return Part(path, columns[np.ix_(strings, strings)]), ()
    sources = np.eye(len(columns), count, dtype=complex)[strings] if count > 1 else None
    return Part(path, columns[strings], sources), ()


def _shortest_fit(
    part: Part, matchings: Layers, work: float, spare: float, seed: int, stop: Stop
) -> tuple[list[Gate] | None, float]:
    """Gates on the wires 0 and up, and the work spent.

    It starts with as many angles as the part has numbers. One with few different numbers may need
    fewer, which the ``spare`` work looks for.
    """
    part, rng, spent = (
        Part(range(len(part.wires)), part.columns, part.sources),
        np.random.default_rng(seed),
        0.0,
    )

    def attempt(count: int) -> list[Gate] | None:
        nonlocal spent
        layers = [matchings[number % len(matchings)] for number in range(count)]
        gates, steps = fit(part, layers, int(rng.integers(1 << 62)), stop.is_due)
        spent += steps * step_work(len(part.columns), part.columns.shape[1], layers)
        return gates

    is_cheap, best = 4 * _fit_work(*part.columns.shape) < spare, None
    count = len(_layers(_gates(*part.columns.shape) * (1 + _SLACK * (not is_cheap)), matchings))
    while spent < work and not stop.is_due() and (best := attempt(count)) is None:
        count += 1 + count // 30
    sizes = np.abs(part.columns).round(9)
    is_special, limit, failures = len(np.unique(sizes)) <= 0.6 * sizes.size, spent + spare, 0
    while best and is_special and count > 1 and spent < limit and failures < 4 * len(_SHORTER):
        fewer = min(round(_SHORTER[failures % len(_SHORTER)] * count), count - 1)
        if (gates := attempt(fewer)) is None:
            failures += 1
        else:
            best, count = gates, fewer
    return best, spent


def _key(part: Part, matchings: Layers | None = None) -> Any:
    arrays = (part.columns, part.inputs)
    return (
        len(part.columns),
        *((each.round(12) + 0j).tobytes() for each in arrays),
        str(matchings or ""),
    )


def _gates(size: int, columns: int) -> float:
    """Each CZ brings four angles, and the first gates two or three for each wire."""
    first = 2 * (size.bit_length() - 1) + (columns.bit_length() - 1)
    return max(2 * size * columns - columns**2 - 1 - first, 1) / 4


def _path_matchings(size: int, is_ring: bool = False) -> Layers:
    last = size if is_ring and size % 2 == 0 and size > 2 else size - 1
    matchings = ([(a, (a + 1) % size) for a in range(first, last, 2)] for first in (0, 1))
    return [each for each in matchings if each]


def _layers(gates: float, matchings: Layers) -> Layers:
    layers: list[Sequence[Pair]] = []
    for layer in cycle(matchings):
        layers.append(layer)
        if (gates := gates - len(layer)) <= 0:
            break
    return layers


def _fit_work(size: int, columns: int) -> float:
    if size > 1 << _MOST_QUBITS:
        return 1e30
    layers = _layers(_gates(size, columns), _path_matchings(size.bit_length() - 1))
    return _STEPS * step_work(size, columns, layers)


def _least_work(size: int, columns: int) -> float:
    work, low = _fit_work(size, columns), 1 << (size.bit_length() - 1) // 2
    if size <= 1 << _SMALL:
        return work * (size > 4)
    if columns == 1:
        return min(work, _least_work(low, low) + _least_work(size // low, low))
    return min(work, (3 if 2 * columns <= size else 4) * _least_work(size // 2, size // 2))
