"""Annealing a first layout and layers of swaps, so that each wanted pair is coupled at some time.

A token is a qubit of the circuit, or one of the spare ones that come after those. Its path says
where it is before each layer and after the last. A move exchanges two paths over a span of times,
which changes only the pairs of those two.
"""

from __future__ import annotations

import math

import numpy as np

from ...gf2.bits import random_below, random_unit
from ...jit.kernels import Array, Record, array, fields, kernel, subroutine

TASK = fields(
    qubits=int,
    moves=int,
    first=float,  # the share of the schedule at which these moves start
    last=float,
    shared_cost=float,  # of a swap whose qubits have a gate to do, besides that gate
    counter=1,
)

_SWAP_COST, _SPARE_COST, _IDLE_COST = 3.0, 2.6, 0.3
_HOT, _COLD = 2.2, 0.25
_FIRST_PENALTY, _LAST_PENALTY = 3.0, 14.0  # of each step that two qubits stay apart


@subroutine
def _gap(paths: Array, distances: Array, a: int, b: int) -> int:
    least = 255
    for time in range(paths.shape[1]):
        least = min(least, distances[paths[a, time], paths[b, time]])
    return least - 1


@subroutine
def _travel(
    paths: Array,
    holders: Array,
    costs: Array,
    gaps: Array,
    task: Record,
    a: int,
    b: int,
    low: int,
    high: int,
) -> float:
    """What token a's swaps into, within and out of these times cost, and its ends if they are
    among them. A swap with b counts half, since b counts it too."""
    cost, last = 0.0, paths.shape[1] - 1
    for time in range(max(low - 1, 0), min(high + 1, last)):
        here, there = paths[a, time], paths[a, time + 1]
        if here != there:
            other = holders[time, there]
            if max(a, other) < task.qubits:
                gates = task.shared_cost if gaps[a, other] >= 0 else _SWAP_COST
            else:
                gates = _SPARE_COST if min(a, other) < task.qubits else _IDLE_COST
            cost += gates * costs[here, there] * (0.5 if other == b else 1.0)
    if a < task.qubits:
        cost += costs[paths[a, 0], paths[a, 0]] + costs[paths[a, last], paths[a, last]]
    return cost


@subroutine
def _exchange(paths: Array, holders: Array, a: int, b: int, low: int, high: int) -> None:
    for time in range(low, high + 1):
        paths[a, time], paths[b, time] = paths[b, time], paths[a, time]
        holders[time, paths[a, time]], holders[time, paths[b, time]] = a, b


@subroutine
def _may_cross(paths: Array, distances: Array, a: int, b: int, layer: int) -> bool:
    """Whether a swap of the two can be put into this layer, or taken out of it."""
    if layer < 0 or layer == paths.shape[1] - 1:
        return True
    if paths[a, layer] == paths[a, layer + 1]:
        is_idle = paths[b, layer] == paths[b, layer + 1]
        return is_idle and distances[paths[a, layer], paths[b, layer]] == 1
    return paths[a, layer + 1] == paths[b, layer]


@subroutine
def _draw_move(
    paths: Array, holders: Array, neighbours: Array, partners: Array, task: Record
) -> tuple[int, int, int, int]:
    """Two tokens, and the first and the last time at which they change paths."""
    counter, last = task.counter, paths.shape[1] - 1
    a, time = random_below(counter, task.qubits), random_below(counter, last + 1)
    kind, near = random_below(counter, 16), a
    if kind == 0 and partners[a, 0]:  # a leap to the side of a partner
        near = partners[a, 1 + random_below(counter, partners[a, 0])]
    place = paths[near, time]
    b = holders[time, neighbours[place, 1 + random_below(counter, neighbours[place, 0])]]
    if kind < 3:
        return a, b, 0, last
    if kind < 7:
        return a, b, time, last
    if kind < 11:
        return a, b, 0, time
    return a, b, time, min(last, time + (0 if kind < 14 else random_below(counter, 4)))


@kernel(
    array(2),
    array(2),
    array(2, np.uint8),
    array(2),
    array(2, float),
    array(2),
    array(2),
    array(1, TASK),
)
def anneal_paths(
    paths: Array,
    holders: Array,
    distances: Array,
    neighbours: Array,
    costs: Array,
    partners: Array,
    gaps: Array,
    tasks: Array,
) -> None:
    """Make some moves, at a falling temperature and a rising penalty.

    Args:
        holders: The token on each place, by time.
        neighbours, partners: Of each place and of each token: how many, and then the list.
        costs: Of a gate on each pair. On the diagonal, of starting or ending in a place.
        gaps: For each wanted pair, its least distance less one. For any other, -1.
    """
    task, found = tasks[0], np.empty((2, partners.shape[1]), np.int64)
    temperature = penalty = 0.0
    for move in range(task.moves):
        if move & 1023 == 0:
            done = task.first + (task.last - task.first) * move / task.moves
            temperature = _HOT * (_COLD / _HOT) ** done
            penalty = _FIRST_PENALTY + (_LAST_PENALTY - _FIRST_PENALTY) * done
        a, b, low, high = _draw_move(paths, holders, neighbours, partners, task)
        if a == b or not _may_cross(paths, distances, a, b, low - 1):
            continue
        if not _may_cross(paths, distances, a, b, high):
            continue
        allowance = -temperature * math.log(1 - random_unit(task.counter))
        for sign in range(1, -2, -2):
            allowance += sign * _travel(paths, holders, costs, gaps, task, a, b, low, high)
            allowance += sign * _travel(paths, holders, costs, gaps, task, b, a, low, high)
            if sign > 0:
                _exchange(paths, holders, a, b, low, high)
        for side in range(2):
            token = b if side else a
            for index in range(1, partners[token, 0] + 1):
                found[side, index] = _gap(paths, distances, token, partners[token, index])
                allowance -= penalty * (found[side, index] - gaps[token, partners[token, index]])
        if allowance < 0:
            _exchange(paths, holders, a, b, low, high)
            continue
        for side in range(2):
            token = b if side else a
            for index in range(1, partners[token, 0] + 1):
                other = partners[token, index]
                gaps[token, other] = gaps[other, token] = found[side, index]
