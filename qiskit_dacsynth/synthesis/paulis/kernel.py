"""A greedy Pauli network: layers of entanglers that bring each string onto one wire in turn.

A string's cost is the fewest gates that would do that for it alone. Each gate is the one that most
raises the sum of exp(-steepness * cost) over the cheapest strings.
"""

from __future__ import annotations

import numpy as np

from ...gf2.bits import lowest_bit, popcount, random_unit
from ...jit.kernels import Array, Record, array, fields, kernel, subroutine

MOST_WIRES = 48
_MOST_COST = 2 * MOST_WIRES

TASK = fields(
    wires=int,
    focus=int,  # how many of the cheapest strings count
    moves=int,  # the entanglers C(P, Q) that may be used, with bit 4 P + Q for each
    least_gain=float,  # that a gate must have, as a share of the first one's in its layer
    weights=(float, _MOST_COST + 1),  # of a string, by its cost
    is_tree=int,
    paths=(
        MOST_WIRES // 8,
        256,
        2,
    ),  # by byte of a set: its wires' paths to the root, joined and met
    counter=1,
)
_NOISE = 0.1


@subroutine
def _cost(support: int, spans: Array, task: Record) -> int:
    """A string on k wires, which a subtree of s wires spans, needs 2 s - k - 1 gates."""
    span = popcount(support)
    if len(spans):
        span = spans[support]
    elif task.is_tree:
        joined, met = 0, -1
        for byte in range(task.wires + 7 >> 3):
            joined |= task.paths[byte, support >> 8 * byte & 255, 0]
            met &= task.paths[byte, support >> 8 * byte & 255, 1]
        span = popcount(joined & ~met) + 1
    return 2 * span - popcount(support) - 1


@subroutine
def _axis(strings: Array, string: int, wire: int) -> int:
    return strings[string, 0] >> wire & 1 | (strings[string, 1] >> wire & 1) << 1


@subroutine
def _best_move(
    strings: Array,
    chosen: Array,
    count: int,
    a: int,
    b: int,
    spans: Array,
    task: Record,
    gains: Array,
) -> tuple[float, int]:
    """A gate leaves a string on both wires or on one. The gains of each are summed by its axes."""
    for kind in range(16):
        gains[kind, 1] = gains[kind, 2] = gains[kind, 3] = 0.0
    for index in range(count):
        string = chosen[index]
        kind = _axis(strings, string, a) << 2 | _axis(strings, string, b)
        both = strings[string, 0] | strings[string, 1] | 1 << a | 1 << b
        now = task.weights[strings[string, 2]]
        if kind & 3 and kind >> 2:
            gains[kind, 1] += task.weights[_cost(both ^ 1 << a, spans, task)] - now
            gains[kind, 2] += task.weights[_cost(both ^ 1 << b, spans, task)] - now
        elif kind:
            gains[kind, 3] += task.weights[_cost(both, spans, task)] - now
    best, best_move = 0.0, 0
    for move in range(5, 16):
        p, q, gain = move >> 2, move & 3, 0.0
        for kind in range(1, 16 if task.moves >> move & 1 else 0):
            on_a, on_b = kind >> 2, kind & 3
            new_a = on_a ^ p if on_b and on_b != q else on_a
            new_b = on_b ^ q if on_a and on_a != p else on_b
            gain += gains[kind, 2 * (new_a != 0) + (new_b != 0)]
        gain *= 1 + _NOISE * random_unit(task.counter)
        if gain > best:
            best, best_move = gain, move
    return best, best_move


@subroutine
def _choose_cheapest(strings: Array, focus: int, tally: Array, chosen: Array) -> int:
    for cost in range(len(tally)):
        tally[cost] = 0
    for string in range(len(strings)):
        tally[strings[string, 2]] += 1
    limit, room, count = 1, focus, 0
    while limit < _MOST_COST and tally[limit] < room:
        limit, room = limit + 1, room - tally[limit]
    for string in range(len(strings)):
        if 0 < strings[string, 2] < limit or (strings[string, 2] == limit and room > 0):
            chosen[count], count = string, count + 1
            room -= strings[string, 2] == limit
    return count


@kernel(array(2), array(2), array(1, np.uint8), array(1, TASK), array(2))
def grow_network(strings: Array, pairs: Array, spans: Array, tasks: Array, events: Array) -> int:
    """Write gates as ``a, b, P, Q``, and rotations as ``-1, wire, axis, string``.

    Returns how many there are, or -1 if they do not fit.

    Args:
        strings: The X bits, the Z bits and room for the cost of each. They are used up.
        spans: For each set of wires, the size of the least subtree that holds it; or nothing.
    """
    task, gains = tasks[0], np.empty((16, 4))
    chosen, tally = np.empty(len(strings), np.int64), np.empty(_MOST_COST + 1, np.int64)
    written = count = idle_layers = busy = a = b = move = 0
    left, first_gain = len(strings), 0.0
    while True:
        p, q = move >> 2, move & 3
        for string in range(len(strings)):
            on_a, on_b = _axis(strings, string, a), _axis(strings, string, b)
            if move and not on_a | on_b:
                continue
            onto_a, onto_b = p if on_b and on_b != q else 0, q if on_a and on_a != p else 0
            for part in range(2):
                strings[string, part] ^= (onto_a >> part & 1) << a | (onto_b >> part & 1) << b
            support = strings[string, 0] | strings[string, 1]
            strings[string, 2] = _cost(support, spans, task)
            if not strings[string, 2]:
                wire = lowest_bit(support)
                events[written, 0], events[written, 1] = -1, wire
                events[written, 2], events[written, 3] = _axis(strings, string, wire), string
                strings[string, 0] = strings[string, 1] = idle_layers = 0
                written, left = written + 1, left - 1
        if not left or written + left >= len(events):
            return -1 if left else written
        move = 0
        while not move:
            if not busy:  # a layer begins; after many without a rotation, one string goes alone
                idle_layers, first_gain = idle_layers + 1, 0.0
                count = _choose_cheapest(
                    strings, task.focus if idle_layers <= task.wires else 1, tally, chosen
                )
            best = task.least_gain * first_gain
            for pair in range(len(pairs)):
                if not busy & (1 << pairs[pair, 0] | 1 << pairs[pair, 1]):
                    gain, own = _best_move(
                        strings, chosen, count, pairs[pair, 0], pairs[pair, 1], spans, task, gains
                    )
                    if gain > best:
                        best, a, b, move = gain, pairs[pair, 0], pairs[pair, 1], own
            if not (move or busy):
                if idle_layers > task.wires:
                    return -1
                idle_layers = task.wires
            busy, first_gain = (
                busy | 1 << a | 1 << b if move else 0,
                first_gain if first_gain else best,
            )
        events[written, 0], events[written, 1], events[written, 2], events[written, 3] = (
            a,
            b,
            move >> 2,
            move & 3,
        )
        written += 1
