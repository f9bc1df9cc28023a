"""Steps that the greedy searches share: rank the moves, fill a layer, keep the best states.

A move adds one line of a matrix to another, and is packed as ``source << 16 | target``.
"""

from __future__ import annotations

import math

from ..gf2.bits import random_unit
from ..jit.kernels import Array, subroutine


@subroutine
def fill_curve(curve: Array, exponent: float) -> None:
    """The cost of a line by its weight w: 0 at w = 1, then like w**exponent, or log w at 0."""
    curve[0] = -1.0
    for weight in range(1, len(curve)):
        if exponent == 0:
            curve[weight] = math.log(weight)
        else:
            curve[weight] = (math.exp(exponent * math.log(weight)) - 1) / exponent


@subroutine
def rank_moves(table: Array, gains: Array, count: int, noise: float, counter: Array) -> None:
    """Sort the moves of ``table[0]`` into ``table[1]`` by falling gain, blurred by noise.

    A counting sort is near enough, and linear. The table's other two rows are its scratch space.
    """
    moves, ranked, bucket_of, bucket_end = table[0], table[1], table[2], table[3]
    best = 1e-9
    for index in range(count):
        best = max(best, gains[index])
        bucket_end[index] = 0
    scale = (count - 1) / best
    for index in range(count):
        blurred = max(gains[index], 0.0) * (1 - noise * random_unit(counter))
        bucket_of[index] = count - 1 - int(blurred * scale)
        bucket_end[bucket_of[index]] += 1
    for bucket in range(1, count):
        bucket_end[bucket] += bucket_end[bucket - 1]
    for index in range(count):
        bucket_end[bucket_of[index]] -= 1
        ranked[bucket_end[bucket_of[index]]] = moves[index]


@subroutine
def pick_layer(
    ranked: Array, skip: float, images: Array, busy: Array, layer: Array, counter: Array
) -> int:
    """Take ranked moves on disjoint lines until ``layer`` is full, passing some over at random.

    With a move come its images under each row of ``images``, the first of which is the identity.
    """
    for line in range(len(busy)):
        busy[line] = 0
    size = 0
    for move in ranked:
        if busy[move >> 16] | busy[move & 0xFFFF] or (skip > 0 and random_unit(counter) < skip):
            continue
        for image in range(len(images)):
            source, target = images[image, move >> 16], images[image, move & 0xFFFF]
            if not busy[source] | busy[target]:
                busy[source] = busy[target] = 1
                layer[size] = source << 16 | target
                size += 1
                if size == len(layer):
                    return size
    return size


@subroutine
def admit(costs: Array, spare: int, cost: float) -> int:
    """Offer the state in the spare slot to a beam. Returns the slot that is spare afterwards.

    An empty slot costs infinity. A cost that is already there marks a state that is, too.
    """
    worst = spare
    costs[spare] = cost
    for slot in range(len(costs)):
        if costs[slot] == cost and slot != spare:
            worst = spare
            break
        if costs[slot] > costs[worst]:
            worst = slot
    costs[worst] = math.inf
    return worst
