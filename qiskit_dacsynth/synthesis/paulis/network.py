"""The best of several greedy networks for a list of Pauli strings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from ...jit.kernels import Array, record
from ...runner import Runner
from ..clifford.local import X, Z
from ..coupled.graph import Graph
from ..schedule import depth_of
from .kernel import TASK, grow_network

_MOST_TABLE_WIRES = 20
_ALL_MOVES, _CNOTS = 0xEEE0, 1 << (4 * Z + X) | 1 << (4 * X + Z)
_WORK_PER_STRING = 6  # of the focus, for each pair and each gate


@dataclass(frozen=True)
class NetworkSearch:
    wires: int
    graph: Graph | None  # connected, and both ways

    def best(
        self, strings: Array, work: float, runner: Runner, rng: np.random.Generator
    ) -> Array | None:
        """The events of ``grow_network`` with the least depth times gates."""
        gates = len(strings) * (2 if self.graph is None else 5)
        each = gates * (
            _WORK_PER_STRING * len(self._pairs) * min(len(strings), 80) + 2 * len(strings)
        )
        seeds = rng.integers(1 << 62, size=2 * int(np.clip(work / each / 2, 1, 24))).tolist()
        found = runner.run([partial(self._grow, strings, seed) for seed in seeds], each)
        return min((events for events in found if events is not None), key=self._size, default=None)

    def _size(self, events: Array) -> int:
        gates = events[events[:, 0] >= 0, :2]
        return depth_of(gates, self.wires) * len(gates)

    def _grow(self, strings: Array, seed: int) -> Array | None:
        rng, is_free = np.random.default_rng(seed), self.graph is None
        steepness = rng.uniform(*(0.45, 0.9) if is_free else (0.4, 0.65))
        weights = np.exp(-steepness * np.arange(TASK["weights"].shape[0]))
        weights[0] = rng.uniform(*(2.5, 5) if is_free else (1, 3))
        task = record(
            TASK,
            wires=self.wires,
            focus=rng.integers(30, 120),
            # Strings of Z stay so under CNOTs, which are quicker to undo.
            moves=_ALL_MOVES if strings[:, 0].any() else _CNOTS,
            least_gain=rng.uniform(0, 0.2),
            weights=weights,
            counter=seed,
        )
        if self.graph is not None and self.wires > _MOST_TABLE_WIRES:
            task["is_tree"], task["paths"] = 1, self._paths(int(rng.integers(self.wires)))
        events = np.empty((len(strings) * (2 * self.wires + 4) + 64, 4), dtype=np.int64)
        table = np.column_stack([strings, strings[:, 0]])
        count = grow_network(table, np.array(self._pairs), np.array(self._spans), task, events)
        return events[:count].copy() if count >= 0 else None

    @cached_property
    def _pairs(self) -> Array:
        pairs = combinations(range(self.wires), 2) if self.graph is None else self.graph.costs
        return np.array([pair for pair in pairs if pair[0] < pair[1]], dtype=np.int64).reshape(
            -1, 2
        )

    @cached_property
    def _spans(self) -> Array:
        """For each set of wires, the size of the least connected set that holds it."""
        if self.graph is None or self.wires > _MOST_TABLE_WIRES:
            return np.zeros(0, dtype=np.uint8)
        spans = np.full(1 << self.wires, self.wires, dtype=np.uint8)
        sets = 1 << np.arange(self.wires)
        for size in range(1, self.wires):
            spans[sets] = size
            grown = [sets[sets >> a & ~sets >> b & 1 > 0] | 1 << b for a, b in self.graph.costs]
            sets = np.unique(np.concatenate(grown))
        for wire in range(self.wires):
            halves = spans.reshape(-1, 2, 1 << wire)
            np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
        return spans

    def _paths(self, root: int) -> Array:
        assert self.graph is not None
        paths = {root: 1 << root}
        for wire in list(self.graph.distances(root))[1:]:
            paths[wire] = (
                next(paths[n] for n in self.graph.neighbours[wire] if n in paths) | 1 << wire
            )
        table = np.zeros(TASK["paths"].shape, dtype=np.int64)
        table[:, :, 1] = -1
        for wire, path in paths.items():
            has_wire = np.arange(256) >> (wire & 7) & 1 > 0
            table[wire >> 3, has_wire, 0] |= path
            table[wire >> 3, has_wire, 1] &= path
        return table
