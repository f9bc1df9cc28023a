"""Long paths in a coupling graph."""

from __future__ import annotations

import random

from .graph import Graph

_MOST_STEPS = 150_000
_STEPS_PER_WIRE = 1000
_RETREAT = 0.3  # the chance that a step gives up the last wire


def long_path(graph: Graph, wanted: int, seed: int = 0) -> list[int]:
    """A path of ``wanted`` wires, or else the longest that is found.

    A walk that prefers dead ends finds the path of a line or a grid at once. After that, an end
    that meets the path turns the loop round, which gives the path another end (Pósa's rotation).
    """
    neighbours, rng = graph.neighbours, random.Random(seed)
    if not neighbours:
        return [0]
    path = [min(neighbours, key=lambda wire: len(neighbours[wire]))]
    used = set(path)
    while ahead := [wire for wire in neighbours[path[-1]] if wire not in used]:
        path.append(min(ahead, key=lambda wire: sum(n not in used for n in neighbours[wire])))
        used.add(path[-1])
    best = path.copy()
    for _ in range(min(_MOST_STEPS, _STEPS_PER_WIRE * len(neighbours))):
        if len(best) >= wanted:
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
    prices = graph.both_ways().prices
    steps = [prices[pair] for pair in zip(path, path[1:], strict=False)]
    starts = range(max(len(path) - wanted, 0) + 1)
    start = min(starts, key=lambda first: sum(steps[first : first + wanted - 1]))
    return path[start : start + wanted]
