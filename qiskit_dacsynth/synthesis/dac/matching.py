"""Bipartite matching inside kernels, where SciPy cannot be called."""

from __future__ import annotations

from ...jit.kernels import Array, subroutine


@subroutine
def match_in_order(order: Array, spans: Array, neighbours: Array, mates: Array) -> None:
    """A maximum matching that prefers early left vertices, and their early neighbours.

    Left vertex v has the neighbours ``neighbours[spans[v, 0]:spans[v, 1]]``. An augmenting path
    never unmatches a vertex, so whoever is served first stays served. ``mates[0]`` gets each left
    vertex's mate and ``mates[1]`` each right one's, or -1; the other three rows are scratch space.
    """
    left_mate, right_mate, came_from, seen_in, queue = (
        mates[0],
        mates[1],
        mates[2],
        mates[3],
        mates[4],
    )
    for vertex in range(mates.shape[1]):
        left_mate[vertex] = right_mate[vertex] = seen_in[vertex] = -1
    search = 0
    for root in order:
        queue[0], head, tail, free = root, 0, 1, -1
        while head < tail and free < 0:
            left = queue[head]
            head += 1
            for index in range(spans[left, 0], spans[left, 1]):
                right = neighbours[index]
                if seen_in[right] != search:
                    seen_in[right], came_from[right] = search, left
                    if right_mate[right] < 0:
                        free = right
                        break
                    queue[tail] = right_mate[right]
                    tail += 1
        # What a failed search saw leads nowhere until the matching changes, so its marks stay.
        search += free >= 0
        while free >= 0:
            left = came_from[free]
            right_mate[free] = left
            left_mate[left], free = free, left_mate[left]


@subroutine
def sort_falling(items: Array, keys: Array) -> None:
    """Insertion sort by ``keys[item]``: the lists here are short or nearly sorted."""
    for index in range(1, len(items)):
        item, at = items[index], index
        while at and keys[items[at - 1]] < keys[item]:
            items[at] = items[at - 1]
            at -= 1
        items[at] = item
