"""Ordering gates that commute, so that few layers hold them."""

from __future__ import annotations

from collections.abc import Collection

import rustworkx

from ..coupled.graph import Pair


def by_colour(pairs: Collection[Pair]) -> list[Pair]:
    """In layers, of which there is at most one more than the busiest qubit has pairs."""
    ordered = sorted(pairs)
    if len(ordered) < 3:
        return ordered
    graph: rustworkx.PyGraph = rustworkx.PyGraph()
    graph.extend_from_edge_list(ordered)
    if rustworkx.is_bipartite(graph):
        colourings = [rustworkx.graph_bipartite_edge_color(graph)]
    else:
        colourings = [rustworkx.graph_misra_gries_edge_color(graph), _round_robin(ordered)]
        colourings.append(rustworkx.graph_greedy_edge_color(graph))
    colours = min(colourings, key=lambda each: len(set(each.values())))
    return [ordered[edge] for edge in sorted(range(len(ordered)), key=colours.__getitem__)]


def _round_robin(pairs: list[Pair]) -> dict[int, int]:
    """The rounds of a tournament, which are the fewest for all pairs."""
    number = {qubit: n for n, qubit in enumerate(sorted({q for pair in pairs for q in pair}))}
    rounds = len(number) - 1 | 1
    ends = (sorted((number[a], number[b])) for a, b in pairs)
    return {edge: (a + (a if b == rounds else b)) % rounds for edge, (a, b) in enumerate(ends)}
