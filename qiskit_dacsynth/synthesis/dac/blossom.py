"""The greedy zeroing with exact matchings, by Edmonds's Blossom algorithm.

Each layer takes the best set of row operations that there is, then the best set of column
operations, then flips. See ``zero_flips`` for the convention on wires.
"""

from __future__ import annotations

import numpy as np

from ...jit.kernels import Array
from ...runner import Stop
from ..circuit import as_gates


def best_row_operations(block: Array) -> list[tuple[int, int]]:
    """The disjoint (row added, row changed) pairs that together remove the most ones."""
    import networkx

    ones = block.astype(np.int64)
    weights = ones.sum(axis=1)
    gains = np.triu(2 * ones @ ones.T - np.minimum.outer(weights, weights), 1)
    graph: networkx.Graph = networkx.Graph()
    graph.add_weighted_edges_from(
        (a, b, int(gains[a, b])) for a, b in np.argwhere(gains > 0).tolist()
    )
    pairs = sorted(map(sorted, networkx.max_weight_matching(graph)))
    return [(a, b) if weights[a] < weights[b] else (b, a) for a, b in pairs]


def zero_by_blossom(block: Array, stop: Stop) -> Array:
    from scipy.optimize import linear_sum_assignment

    block, columns = block.copy(), block.shape[1]
    gates = []
    while block.any():
        stop.check()
        idle = np.ones_like(block)
        for source, target in best_row_operations(block):
            block[target] ^= block[source]
            idle[[source, target]] = False
            gates.append((columns + source, columns + target))
        for source, target in best_row_operations(block.T):
            block[:, target] ^= block[:, source]
            idle[:, [source, target]] = False
            gates.append((target, source))
        urgency = (block & idle) * (block.sum(axis=1)[:, None] + block.sum(axis=0))
        for row, column in zip(*linear_sum_assignment(urgency, maximize=True), strict=True):
            if urgency[row, column]:
                block[row, column] = False
                gates.append((column, columns + row))
    return as_gates(gates)
