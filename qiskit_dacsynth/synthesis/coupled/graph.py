"""Which pairs of wires are coupled, in which direction, and how good they are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np

from ...jit.kernels import Array, fields

FORWARD, BACKWARD = 1, 2  # whether a wire may control its neighbour, and the neighbour it
ROTATES = 4  # whether the pair has a two-qubit rotation
DEAD = 12.0  # the cost of a pair that must get no new gate; a typical pair's is 1
FLAT_COST = 0.3  # of any gate; the rest of a cost goes by its error rate

EDGE = fields(other=int, ways=int, cost=float)

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Graph:
    """Memory is linear in the wires and pairs. ``None`` stands for all pairs, at equal costs."""

    size: int
    costs: Mapping[Pair, float]  # of a gate, by control and target

    @classmethod
    def of(cls, size: int, pairs: Iterable[Pair]) -> Graph:
        return cls(size, dict.fromkeys(pairs, 1.0))

    @classmethod
    def complete(cls, size: int) -> Graph:
        return cls.of(size, permutations(range(size), 2))

    def both_ways(self) -> Graph:
        costs = {(b, a): cost for (a, b), cost in self.costs.items()}
        return Graph(self.size, {**costs, **self.costs})

    def alive(self) -> Graph:
        return Graph(self.size, {pair: each for pair, each in self.costs.items() if each < DEAD})

    def widened(self, size: int) -> Graph:
        return self if size == self.size else Graph(size, self.costs)

    def among(self, wires: Sequence[int]) -> Graph:
        """The graph on these wires, each named by its place in the list."""
        place = {wire: index for index, wire in enumerate(wires)}
        costs = {
            (place[a], place[b]): self.costs[a, b]
            for a in wires
            for b in self.neighbours.get(a, ())
            if b in place and (a, b) in self.costs
        }
        return Graph(len(wires), costs)

    @property
    def is_complete(self) -> bool:
        return len(self.costs) == self.size * (self.size - 1)

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        """In either direction. A wire with none has no entry."""
        found: dict[int, list[int]] = {}
        for a, b in sorted({*self.costs, *((b, a) for a, b in self.costs)}):
            found.setdefault(a, []).append(b)
        return found

    def distances(self, *roots: int) -> dict[int, int]:
        """To each wire that can be reached, the nearest first."""
        distance, queue = dict.fromkeys(roots, 0), list(roots)
        for wire in queue:
            for other in self.neighbours.get(wire, ()):
                if other not in distance:
                    distance[other] = distance[wire] + 1
                    queue.append(other)
        return distance

    @property
    def is_connected(self) -> bool:
        return len(self.distances(0)) == self.size

    def mask(self) -> Array:
        """``mask[control, target]``, for a graph that is small."""
        mask = np.eye(self.size, dtype=bool)
        mask[tuple(np.array(list(self.costs), dtype=np.int64).reshape(-1, 2).T)] = True
        return mask

    @cached_property
    def _adjacency(self) -> tuple[Array, Array]:
        costs, degrees, edges = self.costs, np.zeros(self.size + 1, dtype=np.int64), []
        for a, others in self.neighbours.items():
            degrees[a + 1] = len(others)
            for b in others:
                ways = FORWARD * ((a, b) in costs) | BACKWARD * ((b, a) in costs)
                edges.append((b, ways, min(costs.get((a, b), DEAD), costs.get((b, a), DEAD))))
        return np.cumsum(degrees), np.array(edges, dtype=EDGE)


def adjacency(graph: Graph | None) -> tuple[Array, Array]:
    """As kernels take a graph: the edges of wire w are ``edges[offsets[w] : offsets[w + 1]]``."""
    if graph is None:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=EDGE)
    offsets, edges = graph._adjacency
    return offsets.copy(), edges.astype(EDGE)  # a copy from another process may be read-only
