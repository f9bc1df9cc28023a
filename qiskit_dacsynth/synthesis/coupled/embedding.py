"""The cheapest copy of a small graph in a large one, by a beam search."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...jit.kernels import Array
from .graph import Pair

_MOST_WORK = 2e7  # pairs that are looked up, in all


def embed(sites: Array, links: Mapping[Pair, Array], width: int) -> Array | None:
    """A distinct place for each node, or ``None`` if the search finds no copy.

    Args:
        sites: What each node costs in each place. Infinity forbids it.
        links: For two nodes, what they cost in each two places. Infinity forbids it.
        width: How many partial copies are kept at each step.
    """
    nodes, size = sites.shape
    around: list[dict[int, Array]] = [{} for _ in range(nodes)]
    is_coupled = np.zeros((size, size), dtype=bool)
    for (a, b), costs in links.items():
        around[b][a], around[a][b] = costs, costs.T
        is_coupled |= np.isfinite(costs)
    is_coupled |= is_coupled.T
    degrees = is_coupled.sum(axis=1)
    # A place with few neighbours is padded with others, which the links forbid.
    neighbours = np.argsort(~is_coupled, axis=1, kind="stable")[:, : max(degrees.max(), 1)]
    width = int(max(1, min(width, _MOST_WORK / (neighbours.shape[1] * len(links) + 1))))
    places, is_used = np.zeros((1, nodes), np.int32), np.zeros((1, size), dtype=bool)
    totals, placed = np.zeros(1), set[int]()
    for node in _order(around, sites):
        anchors = [other for other in around[node] if other in placed]
        own = np.where(degrees >= len(around[node]), sites[node], np.inf)
        if anchors:
            offers = neighbours[places[:, anchors[0]]]
        else:  # the best few copies go on, anywhere
            totals = totals[: 1 + 4 * width // size]
            offers = np.broadcast_to(np.arange(size), (len(totals), size))
        costs = totals[:, None] + own[offers]
        costs[is_used[np.arange(len(totals))[:, None], offers]] = np.inf
        for other in anchors:
            costs += around[node][other][places[:, other, None], offers]
        possible = np.flatnonzero(np.isfinite(costs))
        if not len(possible):
            return None
        best = possible[np.argsort(costs.ravel()[possible])[:width]]
        parents, choices = np.divmod(best, offers.shape[1])
        places, is_used, totals = places[parents], is_used[parents], costs[parents, choices]
        places[:, node] = offers[parents, choices]
        is_used[np.arange(len(best)), places[:, node]] = True
        placed.add(node)
    return places[0].astype(np.int64)


def _order(around: list[dict[int, Array]], sites: Array) -> list[int]:
    """Rings and branches come early, since they rule out the most; lone nodes come last."""
    cores = [set(each) for each in around]
    leaves = [node for node, each in enumerate(cores) if len(each) == 1]
    for leaf in leaves:
        for other in list(cores[leaf]):
            cores[other].discard(leaf)
            cores[leaf].discard(other)
            leaves += [other] * (len(cores[other]) == 1)
    weights = np.where(np.isfinite(sites), sites, 0).sum(axis=1).tolist()
    anchors, latest = [0] * len(around), [0] * len(around)
    order, left = list[int](), set(range(len(around)))
    while left:
        node = max(
            left,
            key=lambda n: (
                anchors[n],
                bool(cores[n]),
                -latest[n] if cores[n] else len(around[n]),
                len(around[n]),
                weights[n],
            ),
        )
        left.remove(node)
        order.append(node)
        for other in around[node]:
            anchors[other], latest[other] = anchors[other] + 1, len(order)
    return order
