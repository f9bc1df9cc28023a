"""Long paths and rings in a coupling graph."""

from __future__ import annotations

import random
from functools import lru_cache
from itertools import pairwise

import rustworkx

from .graph import Graph, Pair

_MOST_STEPS = 150_000
_STEPS_PER_WIRE = 1000
_MOST_TREE_WIRES = 200  # for a table of all distances
_RETREAT = 0.3  # the chance that a step gives up the last wire


def has_ring(graph: Graph, size: int) -> bool:
    whole, ring = _undirected(graph), rustworkx.generators.cycle_graph(size)
    return rustworkx.is_subgraph_isomorphic(whole, ring, induced=False, call_limit=_MOST_STEPS)


def _undirected(graph: Graph) -> rustworkx.PyGraph:
    whole: rustworkx.PyGraph = rustworkx.PyGraph(multigraph=False)
    whole.extend_from_edge_list(list(graph.costs))
    return whole


def _most_on_a_path(graph: Graph) -> int:
    whole = _undirected(graph)
    if graph.size <= _MOST_TREE_WIRES and not rustworkx.cycle_basis(whole):
        return int(rustworkx.distance_matrix(whole).max()) + 1  # in a tree, every path is shortest
    leaves = sum(len(each) == 1 for each in graph.neighbours.values())
    return len(graph.neighbours) - max(leaves - 2, 0)  # only its ends can be leaves


def long_path(graph: Graph, wanted: int) -> list[int]:
    """A path of ``wanted`` wires, or else the longest that is found.

    A walk that prefers dead ends finds the path of a line or a grid at once. After that, an end
    that meets the path turns the loop round, which gives the path another end (Pósa's rotation).
    """
    return list(_long_path(graph.size, tuple(graph.costs.items()), wanted))


@lru_cache(maxsize=64)  # each start and each circuit asks about the same device
def _long_path(size: int, costs: tuple[tuple[Pair, float], ...], wanted: int) -> list[int]:
    graph = Graph(size, dict(costs))
    neighbours, rng = graph.neighbours, random.Random(0)
    if not neighbours:
        return [0]
    enough = min(wanted, _most_on_a_path(graph))
    path = [min(neighbours, key=lambda wire: len(neighbours[wire]))]
    used = set(path)
    while ahead := [wire for wire in neighbours[path[-1]] if wire not in used]:
        path.append(min(ahead, key=lambda wire: sum(n not in used for n in neighbours[wire])))
        used.add(path[-1])
    best = path.copy()
    for _ in range(min(_MOST_STEPS, _STEPS_PER_WIRE * len(neighbours))):
        if len(best) >= enough:
            break
        if rng.random() < 0.1:
            path.reverse()
        wire = rng.choice(neighbours[path[-1]])
        if wire not in used:
            path.append(wire)
            used.add(wire)
            best = path.copy() if len(path) > len(best) else best
        elif wire != path[-2]:
            loop = path.index(wire) + 1
            path[loop:] = path[: loop - 1 : -1]
        elif rng.random() < _RETREAT:
            used.remove(path.pop())
        if len(path) == 1:  # start anew, perhaps in a larger part of the graph
            path = [rng.choice(list(neighbours))]
            used = set(path)
    return _cheapest_stretch(best, wanted, graph)


def _cheapest_stretch(path: list[int], wanted: int, graph: Graph) -> list[int]:
    costs = graph.both_ways().costs
    steps = [costs[pair] for pair in pairwise(path)]
    starts = range(max(len(path) - wanted, 0) + 1)
    start = min(starts, key=lambda first: sum(steps[first : first + wanted - 1]))
    return path[start : start + wanted]
