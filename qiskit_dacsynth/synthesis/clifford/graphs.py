"""Taking the edges out of a graph state, by gates on some of its vertices.

A CZ flips one edge. A CNOT adds one vertex's neighbours to another's, and a controlled Y does so
and flips the edge between them. A local complementation costs no two-qubit gate. Signs are ignored.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...gf2.algebra import express, row_basis
from ...jit.kernels import Array
from ...runner import Stop
from .gates import join, local_gates
from .local import HADAMARD, S_DAGGER, X, Y, Z

_ROOT_OF_X = X | Y << 3
_MOST_RANKINGS = 32  # in a layer; between them, moves are taken from a stale list


def as_graph(xs: Array, zs: Array) -> tuple[Array, Array]:
    """A graph's edges, and one-qubit gates that take the state with these stabilizers to it."""
    # Hadamards on the columns that are not pivots make the X part invertible.
    turned = ~np.isin(np.arange(len(xs)), row_basis(xs.T)[0])
    edges = express(np.where(turned, xs, zs).T, np.where(turned, zs, xs).T)
    looped = np.flatnonzero(edges.diagonal())
    turns = join(local_gates(np.flatnonzero(turned), HADAMARD), local_gates(looped, S_DAGGER))
    return edges & ~np.eye(len(edges), dtype=bool), turns


class GraphState:
    """A graph, and the gates that have brought it about."""

    def __init__(self, edges: Array) -> None:
        self.edges = edges.copy()
        self.gates: list[tuple[int, int, int, int]] = []

    def flip(self, a: int, b: int) -> None:
        self.edges[[a, b], [b, a]] ^= True
        self.gates.append((a, b, Z, Z))

    def add(self, source: int, target: int) -> None:
        """Add the source's neighbours to the target's, and drop any edge between the two."""
        edges = self.edges
        if edges[source, target]:
            self.gates += (target, source, Z, Y), (target, target, S_DAGGER, S_DAGGER)
        else:
            self.gates.append((target, source, Z, X))
        edges[target] ^= edges[source]
        edges[target, [source, target]] = False
        edges[:, target] = edges[target]

    def complement(self, vertex: int) -> None:
        around = np.flatnonzero(self.edges[vertex])
        self.edges[np.ix_(around, around)] ^= ~np.eye(len(around), dtype=bool)
        self.gates.append((vertex, vertex, _ROOT_OF_X, _ROOT_OF_X))
        self.gates += [(other, other, S_DAGGER, S_DAGGER) for other in around.tolist()]


def thin_by_complements(graph: GraphState, size: int) -> None:
    """Complement around the first ``size`` vertices while that removes edges among them."""
    for _ in range(size):
        ones = graph.edges[:size, :size].astype(np.float32)
        degrees = ones.sum(axis=1)
        gains = ((ones @ ones) * ones).sum(axis=1) - degrees * (degrees - 1) / 2
        if gains.max() <= 0:
            return
        graph.complement(int(gains.argmax()))


def clear_greedily(
    graph: GraphState, vertices: slice, may_complement: bool, rng: np.random.Generator, stop: Stop
) -> None:
    """Remove the edges among these vertices, a layer at a time, those of busy vertices first."""
    first, size = vertices.start, vertices.stop - vertices.start
    inner = graph.edges[vertices, vertices]
    power, noise = rng.uniform(0.3, 2), rng.uniform(0, 0.3)
    while inner.any():
        stop.check()
        if may_complement:
            thin_by_complements(graph, size)
        weights = inner.sum(axis=1) ** power * (1 + noise * rng.random(size))
        idle = np.flatnonzero(weights)
        while len(idle) > 1:
            gains, adds = _rank_moves(inner, weights.astype(np.float32), idle)
            if gains.max() <= 0:
                break
            taken: list[int] = []
            for _ in range(-(-size // (2 * _MOST_RANKINGS))):
                target, source = divmod(int(gains.argmax()), len(idle))
                if gains[target, source] <= 0:
                    break
                a, b = idle[source], idle[target]
                # An addition must remove edges, which is why the search ends.
                if (
                    adds[target, source]
                    and (inner[a] ^ inner[b]).sum() - 2 * inner[a, b] < inner[b].sum()
                ):
                    graph.add(first + a, first + b)
                elif inner[a, b]:
                    graph.flip(first + a, first + b)
                taken += source, target
                gains[[source, target]] = gains[:, [source, target]] = 0
            idle = np.delete(idle, taken)


def _rank_moves(edges: Array, weights: Array, idle: Array) -> tuple[Array, Array]:
    """By target and source: the weight that the better move removes, and whether it adds.

    An edge weighs as much as its two ends.
    """
    rows, own = edges[idle].astype(np.float32), weights[idle]
    joined, signed = rows[:, idle], 2 * rows - 1
    removed = signed @ rows.T + 2 * joined
    by_adding = own[:, None] * removed + (signed * weights) @ rows.T + joined * (own + own[:, None])
    by_adding[removed <= 0] = 0
    np.fill_diagonal(by_adding, 0)
    by_flipping = joined * (own + own[:, None])
    return np.maximum(by_adding, by_flipping), by_adding > by_flipping


def clear_by_halves(graph: GraphState, vertices: Array, zero: Callable[[Array], Array]) -> None:
    """DaCSynth for CZs: zero the block between two halves, and then treat both side by side.

    Args:
        zero: Gives the CNOTs that zero a block. Its flips are CZs here, and its row and column
            operations need no undoing.
    """
    if not graph.edges[np.ix_(vertices, vertices)].any():
        return
    half = len(vertices) // 2
    block = graph.edges[np.ix_(vertices[half:], vertices[:half])]
    for control, target in zero(block).tolist() if block.any() else ():
        if control >= half:
            graph.add(vertices[control], vertices[target])
        elif target < half:
            graph.add(vertices[target], vertices[control])
        else:
            graph.flip(vertices[control], vertices[target])
    clear_by_halves(graph, vertices[:half], zero)
    clear_by_halves(graph, vertices[half:], zero)
