"""The methods that start from an LU decomposition: Gauss, Kutin et al., and greedy on triangles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...gf2.algebra import pack
from ...jit.kernels import Array
from ...runner import Stop
from ..circuit import CnotCircuit, as_gates, compose, inverse_permutation, join_gates
from ..finish import best_of
from ..goal import Goal
from ..greedy.search import GreedySearch

_MOST_GATE_BY_GATE_WIRES = 64  # beyond, whole layers find as few gates, and far sooner


def gauss(matrix: Array, stop: Stop) -> CnotCircuit:
    """Gaussian elimination: depth at most 4n."""
    return _by_triangles(matrix, _eliminate_columns, "gauss", stop, sparse=False)


def kutin(matrix: Array, stop: Stop) -> CnotCircuit:
    """Kutin, Moulton and Smithline's sorting network without its swaps: depth at most 2n."""
    return _by_triangles(matrix, _follow_sorting_network, "kutin", stop, sparse=False)


def greedy_lu(
    matrix: Array,
    work: float,
    rng: np.random.Generator,
    stop: Stop,
    cost: str | None,
    counts_gates: bool,
) -> CnotCircuit:
    """The greedy search on each triangle of the sparse decomposition."""
    size = len(matrix)
    free = Goal.alone(size, "cx_count" if counts_gates else "depth")
    # Moves that keep the triangle always include one that removes a one, so they converge.
    downwards = replace(free, exact=True, allowed=~np.tri(size, dtype=bool))
    gate_by_gate = counts_gates and size <= _MOST_GATE_BY_GATE_WIRES
    limit = size * size // 2 if gate_by_gate else 4 * size

    def search_triangle(lower: Array) -> CnotCircuit:
        if np.count_nonzero(lower) == size:
            return CnotCircuit(as_gates([]), np.arange(size), "greedy-lu")
        ahead = GreedySearch(lower, free, rng, stop, cost, gate_by_gate)
        ahead.scout(work / 8, limit)
        if ahead.best is None or counts_gates:
            cautious = GreedySearch(lower, downwards, rng, stop, "h_sum", gate_by_gate)
            cautious.scout(work / 8, limit)
            if best_of([ahead.best, cautious.best], free) is cautious.best:
                ahead = cautious
        ahead.deepen(work / 3, limit)
        return ahead.best or _follow_sorting_network(lower)

    return _by_triangles(matrix, search_triangle, "greedy-lu", stop, sparse=True)


def decompose(matrix: Array, stop: Stop, sparse: bool) -> tuple[Array, Array, Array, Array]:
    """Row and column orders, L and U, with ``matrix[rows][:, columns] == L @ U``.

    The sparse form takes each pivot where its column of L and its row of U have the fewest ones.
    """
    size = len(matrix)
    rest = matrix.copy()
    rows, columns = np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64)
    lower, upper = np.empty_like(rest), np.empty_like(rest)
    for place in range(size):
        stop.check()
        row, column = _sparsest_pivot(rest) if sparse else (int(rest[:, place].argmax()), place)
        rows[place], columns[place] = row, column
        lower[:, place], upper[place] = rest[:, column], rest[row]
        rest[lower[:, place]] ^= upper[place]
    return rows, columns, lower[rows], upper[:, columns]


def _sparsest_pivot(rest: Array) -> tuple[int, int]:
    weights = rest.sum(axis=1, dtype=np.int16)[:, None] + rest.sum(axis=0, dtype=np.int16)
    return divmod(int(np.where(rest, weights, np.iinfo(np.int16).max).argmin()), len(rest))


def _by_triangles(
    matrix: Array, solve: Callable[[Array], CnotCircuit], method: str, stop: Stop, sparse: bool
) -> CnotCircuit:
    rows, columns, lower, upper = decompose(matrix, stop, sparse)
    last = len(matrix) - 1
    mirrored = solve(upper[::-1, ::-1])  # an upper triangle is a lower one with the wires reversed
    first = CnotCircuit(last - mirrored.gates, last - mirrored.permutation[::-1], method)
    both = compose(first, solve(lower), method)
    permutation = columns[both.permutation[inverse_permutation(rows)]]
    return CnotCircuit(columns[both.gates], permutation, method)


def _eliminate_columns(lower: Array) -> CnotCircuit:
    controls, targets = np.nonzero(np.tril(lower, -1).T)
    gates = as_gates(np.column_stack([controls, targets])[::-1])
    return CnotCircuit(gates, np.arange(len(lower)), "gauss")


def _follow_sorting_network(lower: Array) -> CnotCircuit:
    """The paper's Algorithm 1, which also has to apply each CNOT to the triangle as it goes."""
    size = len(lower)
    words, wire_at, layers = pack(lower), np.arange(size), []
    for round_number in range(size):
        left = np.arange(round_number % 2, size - 1, 2)
        controls, targets = wire_at[left], wire_at[left + 1]
        needed = (words[targets, controls >> 6] >> (controls & 63)) & 1 == 1
        words[targets[needed]] ^= words[controls[needed]]
        layers.append(np.column_stack([controls[needed], targets[needed]]))
        wire_at[left], wire_at[left + 1] = targets, controls
    return CnotCircuit(join_gates(reversed(layers)), np.arange(size), "kutin")
