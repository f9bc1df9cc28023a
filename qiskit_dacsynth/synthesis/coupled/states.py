"""A stabilizer state, prepared from zeros in a way that suits a coupling graph."""

from __future__ import annotations

from itertools import count
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...jit.kernels import Array
from ..clifford.exact import with_paulis
from ..clifford.gates import inverted, join, local_gates
from ..clifford.graphs import GraphState, as_graph, thin_by_complements
from ..clifford.isometry import Isometry
from ..clifford.local import HADAMARD, X, Z
from .graph import Graph, Pair

_MOST_ROOTS = 200


def prepare_anew(
    gates: Array, size: int, graph: Graph, sites: Array
) -> tuple[Array, list[int] | None]:
    """Other gates for the state that these make, and the qubits of the graph that they suit.

    GHZ states, in whatever local frames, grow as trees. Any other state becomes a graph state,
    which suits no qubits in particular.

    Args:
        sites: The total of using each qubit of the graph.
    """
    zeros = np.ones(size, dtype=bool)
    edges, turns = as_graph(*Isometry.of(gates, zeros).choi_stabilizers())
    state = GraphState(edges)
    thin_by_complements(state, size)  # which turns a clique into a star
    layout = None
    if grown := _grow_stars(state.edges, graph, sites):
        made, layout = grown
    else:
        pairs = np.argwhere(np.triu(state.edges))
        made = join(local_gates(range(size), HADAMARD), [(a, b, Z, Z) for a, b in pairs.tolist()])
    return with_paulis(join(made, inverted(join(turns, state.gates))), gates, zeros), layout


def _grow_stars(edges: Array, graph: Graph, sites: Array) -> tuple[Array, list[int]] | None:
    """Gates for a graph state whose parts are all stars, and a place for each vertex."""
    _, labels = connected_components(edges, directed=False)
    parts = sorted((np.flatnonzero(labels == each) for each in set(labels.tolist())), key=len)
    degrees, layout, made = edges.sum(axis=1), [0] * len(edges), list[Any]()
    if any((degrees[part] > 1).sum() > 1 for part in parts):
        return None
    free = set(graph.neighbours)
    for part in reversed(parts):
        roots = sorted(free, key=sites.__getitem__)[: _MOST_ROOTS * len(part) // len(edges) + 1]
        trees = filter(None, (_grow(graph, sites, free, root, len(part)) for root in roots))
        if (best := min(trees, default=None)) is None:
            return None
        _, places, links = best
        vertex_at = dict(zip(places, part.tolist(), strict=True))
        for place, vertex in vertex_at.items():
            layout[vertex] = place
        free -= set(places)
        # A star is a GHZ state with a Hadamard on each leaf.
        made += [
            local_gates(part[:1], HADAMARD),
            [(vertex_at[a], vertex_at[b], Z, X) for a, b in links],
        ]
        made.append(local_gates(np.delete(part, degrees[part].argmax()), HADAMARD))
    return join(*made), layout


def _grow(
    graph: Graph, sites: Array, free: set[int], root: int, size: int
) -> tuple[tuple[float, float], list[int], list[Pair]] | None:
    """In each layer every qubit of the tree takes in a neighbour. Returns how good the tree is,
    its qubits and its gates."""
    places, links, left, total = [root], list[Pair](), free - {root}, float(sites[root])
    for layers in count():
        if len(places) >= size:
            return (layers, total), places, links
        offers = sorted(
            (
                -min(sum(n in left for n in graph.neighbours[b]), 2),
                graph.costs[a, b] + sites[b],
                a,
                b,
            )
            for a in places
            for b in graph.neighbours[a]
            if b in left
        )
        layer: dict[int, tuple[float, int]] = {}
        for _, cost, a, b in offers:
            if a not in layer and b in left:
                layer[a] = cost, b
                left.remove(b)
        if not layer:
            break
        for a, (cost, b) in sorted(layer.items(), key=lambda each: each[1])[: size - len(places)]:
            places.append(b)
            links.append((a, b))
            total += cost
    return None
