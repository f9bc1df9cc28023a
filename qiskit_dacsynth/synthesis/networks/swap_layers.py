"""Plans for a sparse layer: a layout and layers of swaps, annealed together."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ...jit.kernels import Array, record
from ...runner import Runner, Stop
from ..coupled.embedding import embed
from ..coupled.graph import Graph, Pair
from .kernel import TASK, anneal_paths
from .plans import Plan, without_swaps

MOVES = {"low": 12_000, "medium": 150_000, "high": 600_000}  # for each qubit of a large layer

_LARGE = 40  # qubits; a smaller layer settles sooner
_MOST_WORK = 6e9  # of one search at medium effort
_SURVEY_SHARE = 0.05  # of the moves, for each number of layers that is tried
_BATCH = 500_000  # moves, between two looks at the clock
_MOST_COST = 2.5  # with dearer pairs, the search would rather leave two qubits apart
_SITE_WEIGHT, _MOST_SITE = 0.3, 3.0
_GATE_COST = 0.12  # in layers
_BEAM = 1000


class _Found(NamedTuple):
    score: float
    layers: int
    apart: int  # the pairs that it had not brought together
    plan: Plan


@dataclass(frozen=True)
class SwapSearch:
    graph: Graph  # both ways, and connected but for unused qubits
    sites: Array  # the cost of using each of its qubits
    qubits: int
    pairs: Collection[Pair]
    gate_time: int  # 1 if the device has two-qubit rotations, and else 2

    def without_swaps(self) -> Plan | None:
        """A plan for a layer that fits the graph as it is."""
        degrees = np.bincount(np.ravel(list(self.pairs)), minlength=self.qubits)
        if degrees.max() > self._neighbours[:, 0].max():
            return None
        links = np.where(self._distances == 1, self._costs, np.inf)
        sites = np.where(self._neighbours[:, 0], self._costs.diagonal(), np.inf)
        places = embed(np.tile(sites, (self.qubits, 1)), dict.fromkeys(self.pairs, links), _BEAM)
        return None if places is None else without_swaps(places.tolist(), self.pairs)

    def plans(self, runner: Runner, rng: np.random.Generator, effort: str) -> list[Plan]:
        """Short searches find about how many layers are needed, and two long ones follow."""
        moves = MOVES[effort] * self.qubits * min(1, max((self.qubits / _LARGE) ** 3, 0.35))

        def run(counts: list[int], share: float) -> list[_Found]:
            per_move = 40 + (max(counts) + 1) * (4 + 3 * len(self.pairs) / self.qubits)
            number = share * min(moves, _MOST_WORK * MOVES[effort] / MOVES["medium"] / per_move)
            seeds = rng.integers(1 << 62, size=len(counts)).tolist()
            tasks = [
                partial(self._anneal, layers, int(number), seed, runner.stop)
                for layers, seed in zip(counts, seeds, strict=True)
            ]
            return runner.run(tasks, number * per_move)

        survey: list[_Found] = []
        layers = max(1, len(self.pairs) // self.qubits)
        while not survey or (
            survey[-1].apart and layers < 2 * self.qubits and not runner.stop.is_due()
        ):
            counts = [layers, layers + 1 + layers // 4]
            survey += run(counts, _SURVEY_SHARE)
            layers = counts[1] + 1 + counts[1] // 4
        best = min(survey, key=lambda each: each.score)
        finals = run([max(1, best.layers - 1 - best.layers // 6), best.layers], 1)
        return [each.plan for each in sorted([best, *finals], key=lambda each: each.score)[:2]]

    @cached_property
    def _distances(self) -> Array:
        lengths = shortest_path(self.graph.mask(), unweighted=True)
        return np.ascontiguousarray(np.minimum(lengths, 255), dtype=np.uint8)

    @cached_property
    def _neighbours(self) -> Array:
        return _as_table([self.graph.neighbours.get(place, []) for place in range(self.graph.size)])

    @cached_property
    def _costs(self) -> Array:
        costs = np.diag(np.minimum(_SITE_WEIGHT * self.sites, _MOST_SITE))
        for pair, cost in self.graph.costs.items():
            costs[pair] = min((1 + cost) / 2, _MOST_COST)
        return costs

    def _anneal(self, layers: int, moves: int, seed: int, stop: Stop) -> _Found:
        rng, size, distances = np.random.default_rng(seed), self.graph.size, self._distances
        # Start around the place that has the most good qubits close by.
        nearest = np.argsort(distances, axis=1, kind="stable")
        patches = nearest[:, : self.qubits]
        costs = (np.take_along_axis(distances, patches, 1) + self._costs.diagonal()[patches]).sum(1)
        places = nearest[costs.argmin()].copy()
        rng.shuffle(places[: self.qubits])
        paths = np.repeat(places[:, None], layers + 1, axis=1)
        holders = np.repeat(np.argsort(places)[None], layers + 1, axis=0)
        partners: list[list[int]] = [[] for _ in range(size)]
        gaps = np.full((self.qubits, self.qubits), -1)
        for a, b in self.pairs:
            partners[a].append(b)
            partners[b].append(a)
            gaps[a, b] = gaps[b, a] = int(distances[places[a], places[b]]) - 1
        task = record(TASK, qubits=self.qubits, shared_cost=3 - self.gate_time, counter=seed)
        batches = -(-max(moves, 1) // _BATCH)
        tables = (
            np.array(distances),
            np.array(self._neighbours),
            np.array(self._costs),
            _as_table(partners),
        )
        for first, last in pairwise(np.linspace(0, 1, batches + 1)):
            if stop.is_due():
                break
            task["moves"], task["first"], task["last"] = moves // batches, first, last
            anneal_paths(paths, holders, *tables, gaps, task)
        apart = [(a, b) for a, b in self.pairs if gaps[a, b]]
        swaps = [[(a, b) for a, b in paths[:, t : t + 2].tolist() if a < b] for t in range(layers)]
        swaps += self._detours(apart, paths[: self.qubits, -1].tolist())
        plan = Plan.of(paths[: self.qubits, 0].tolist(), swaps, self.pairs, self.graph.costs)
        depth, gates = plan.figures(self.gate_time)
        return _Found(depth + _GATE_COST * gates, layers, len(apart), plan)

    def _detours(self, apart: list[Pair], places: list[int]) -> list[list[Pair]]:
        """More layers, in which the nearest pairs that have not met walk towards each other."""
        distances, layers = self._distances, []
        while apart := [(a, b) for a, b in apart if distances[places[a], places[b]] > 1]:
            moves: dict[int, int] = {}
            for pair in sorted(apart, key=lambda each: distances[places[each[0]], places[each[1]]]):
                for a, b in pair, pair[::-1]:
                    here, goal = places[a], moves.get(places[b], places[b])
                    nearer = (
                        n
                        for n in self.graph.neighbours[here]
                        if 0 < distances[n, goal] < distances[here, goal]
                    )
                    there = next((n for n in nearer if n not in moves), here)
                    if here not in moves:
                        moves |= {here: there, there: here}
            layers.append([(a, b) for a, b in moves.items() if a < b])
            places = [moves.get(place, place) for place in places]
        return layers


def _as_table(lists: list[list[int]]) -> Array:
    table = np.zeros((len(lists), 1 + max(map(len, lists))), dtype=np.int64)
    for row, each in zip(table, lists, strict=True):
        row[: 1 + len(each)] = len(each), *each
    return table
