"""The greedy search's hot loop: a beam of matrices, each reduced a layer at a time.

The search ends at a permutation matrix. ``moves`` explains the states and their moves.
"""

from __future__ import annotations

import math

import numpy as np

from ...gf2.bits import lowest_bit, random_unit
from ...gf2.jit import FLAG, FLOAT, INT, Array, array, kernel, step
from ...gf2.planes import add_line, copy_planes
from ..goal import ARRIVAL, TAIL, finish_score, time_outputs
from ..layers import admit, fill_curve, pick_layer, rank_moves
from .moves import (
    CROSS,
    EXPONENT,
    LAST_TARGET,
    LAYER_SIZE,
    LEAD,
    MIRRORED_STEPS,
    NOISE,
    OPEN,
    SKIP,
    score_pairs,
    state_cost,
    uphill_move,
)

# Columns of the history, which has a row for each step and slot. The step's moves follow them.
_PARENT, _SIDE, _SIZE, _MOVES = 0, 1, 2, 3

_PATIENCE = 8  # steps over which a trial's progress is judged


@step
def _read_permutation(planes: Array, permutation: Array) -> bool:
    """Whether the matrix is a permutation, which is then written out."""
    words = planes.shape[1] - 1
    for line in range(planes.shape[2]):
        if planes[0, words, line] != 1:
            return False
        for word in range(words):
            if planes[0, word, line]:
                permutation[line] = 64 * word + lowest_bit(planes[0, word, line])
    return True


@step
def _trace_gates(history: Array, last: int, slot: int, permutation: Array, gates: Array) -> int:
    """Write out the circuit that led to a slot: column moves in order, then row moves reversed."""
    first_row_move, at = 0, slot
    for index in range(last, -1, -1):
        first_row_move += history[index, at, _SIZE] * history[index, at, _SIDE]
        at = history[index, at, _PARENT]
    front, back, at = first_row_move, first_row_move, slot
    for index in range(last, -1, -1):
        record = history[index, at]
        for column in range(_MOVES, _MOVES + record[_SIZE]):
            source, target = record[column] >> 16, record[column] & 0xFFFF
            if record[_SIDE]:
                front -= 1
                gates[front, 0], gates[front, 1] = target, source
            else:
                gates[back, 0], gates[back, 1] = permutation[source], permutation[target]
                back += 1
        at = record[_PARENT]
    return back


@step
def _plan_lead(timing: Array, most: int, release: Array) -> None:
    """For each side, how many layers before the last wire each wire is free, up to ``most``.

    The last column holds the largest of them.
    """
    size = timing.shape[1]
    for side in range(2):
        times = timing[ARRIVAL if side else TAIL]
        latest = 0
        for wire in range(size):
            latest = max(latest, times[wire])
        release[side, size] = 0
        for wire in range(size):
            release[side, wire] = min(latest - times[wire], most)
            release[side, size] = max(release[side, size], release[side, wire])


@step
def _charge_undo(permutation: Array, finishes: Array) -> int:
    """Add the layers that undoing the permutation takes. Returns the most that a wire needs."""
    most = 0
    for output in range(len(permutation)):
        if permutation[output] != output:
            layers = 3 if permutation[permutation[output]] == output else 6
            finishes[output] += layers
            most = max(most, layers)
    return most


@step
def _open_lines(release: Array, lead: int, last: Array, side: int, lines: Array) -> None:
    """Mark the lines that are free this early, and the moves of the last step on this side."""
    for line in range(lines.shape[1]):
        lines[OPEN, line], lines[LAST_TARGET, line] = release[line] >= lead, -1
    if last[_SIDE] == side:
        for column in range(_MOVES, _MOVES + last[_SIZE]):
            lines[LAST_TARGET, last[column] >> 16] = last[column] & 0xFFFF


@step
def _make_child(parent: Array, record: Array, child: Array) -> None:
    copy_planes(parent, child)
    side = 1 if record[_SIDE] else 0  # a 64-bit integer, like add_line's other callers
    for column in range(_MOVES, _MOVES + record[_SIZE]):
        source, target = record[column] >> 16, record[column] & 0xFFFF
        add_line(child, side, source, target)
        add_line(child, side + 2, target, source)


@step
def _estimate_work(planes: Array, style: Array, moves: int) -> tuple[float, float, float]:
    """About how many nanoseconds it takes to rank a state's moves, make a child, and add a move."""
    size, words = planes.shape[2], planes.shape[1] - 1
    ones = 0
    for line in range(size):
        ones += planes[0, words, line] + planes[2, words, line]
    ranking = 400 + size * size * (2.5 + words / 4) + 20 * moves
    ranking += style[CROSS] * ones * (7 + size / 8)
    return ranking, 120.0 + size * (10 + 5 * words) + 3 * moves, 40 + 3 * ones / size


@step
def _is_hopeless(lowest: Array, index: int, steps_left: int) -> bool:
    """Costs fall faster towards the end, but not six times as fast as of late."""
    pace = (lowest[index - _PATIENCE] - lowest[index]) / _PATIENCE
    return lowest[index] > 6 * pace * steps_left


@kernel(
    array(3),
    array(2, float),
    array(3),
    INT,
    INT,
    INT,
    FLOAT,
    array(2),
    array(1, float),
    array(2, bool),
    FLAG,
    INT,
    INT,
    array(1, bool),
)
def beam_search(
    start: Array,
    styles: Array,
    group: Array,
    beam: int,
    children: int,
    limit: int,
    budget: float,
    timing: Array,
    weights: Array,
    allowed: Array,
    exact: bool,
    max_gates: int,
    seed: int,
    halt: Array,
) -> tuple[Array, Array, Array, float]:
    """Run a trial for each style in turn, until the budget is spent or ``halt`` is raised.

    A trial is given up after ``limit`` steps, or once it is longer than the best so far.

    Returns:
        The best gates and their permutation, each style's best score, and the work done.
    """
    size, words = start.shape[2], start.shape[1] - 1
    most_lead = 0
    for trial in range(len(styles)):
        most_lead = max(most_lead, int(styles[trial, LEAD]))
    most_steps, most_moves = limit + 2 * most_lead + 1, min(size // 2, int(styles[0, LAYER_SIZE]))
    states = np.empty((2, beam + 1, 4, words + 1, size), dtype=np.int64)
    costs = np.empty((2, beam + 1), dtype=np.float64)
    history = np.empty((most_steps, beam + 1, _MOVES + most_moves), dtype=np.int32)
    table = np.empty((4, size * size + 1), dtype=np.int32)
    gains = np.empty(size * size + 1, dtype=np.float64)
    lines = np.empty((5, size), dtype=np.int64)
    sums = np.empty((5, size), dtype=np.float64)
    release = np.empty((2, size + 1), dtype=np.int64)
    clocks = np.empty((4, size), dtype=np.int64)
    curve = np.empty(size + 2, dtype=np.float64)
    lowest = np.empty(most_steps, dtype=np.float64)
    counter = np.empty(1, dtype=np.int64)
    gates = np.empty((most_steps * most_moves, 2), dtype=np.int64)
    best_gates = np.empty((most_steps * most_moves, 2), dtype=np.int64)
    permutation = np.empty(size, dtype=np.int64)
    best_permutation = np.empty(size, dtype=np.int64)
    scores = np.empty(len(styles), dtype=np.float64)
    counter[0], best_score, best_count, work = seed, math.inf, 0, 0.0

    trial = 0
    while trial < len(styles) and work < budget and not halt[0]:
        style = styles[trial]
        fill_curve(curve, style[EXPONENT])
        _plan_lead(timing, int(style[LEAD]), release)
        lead_steps = release[0, size] + release[1, size]
        last_step, scores[trial] = lead_steps + limit, math.inf
        copy_planes(start, states[0, 0])
        history[-1, 0, _SIDE] = -1  # the step before the first
        for slot in range(beam + 1):
            costs[0, slot] = math.inf if slot else 0.0
        for index in range(most_steps):
            now, following, spare, lowest[index] = index & 1, ~index & 1, 0, math.inf
            for slot in range(beam + 1):
                costs[following, slot] = math.inf
            # While wires are still early, the side with more layers in hand takes the step.
            early_side = 1 if release[1, size] > release[0, size] else 0
            lead = release[early_side, size]
            release[early_side, size] = max(lead - 1, 0)
            order = group.shape[1] if index < style[MIRRORED_STEPS] else 1
            for choice in range(2 * beam + 2):
                slot, side = choice >> 1, choice & 1
                if costs[now, slot] == math.inf or (lead and side != early_side):
                    continue
                parent, images = states[now, slot], group[side, :order]
                _open_lines(release[side], lead, history[index - 1, slot], side, lines)
                count = score_pairs(
                    parent, side, style, curve, allowed, lines, sums, table[0], gains
                )
                rank_moves(table, gains, count, style[NOISE], counter)
                ranking_work, child_work, move_work = _estimate_work(parent, style, count)
                work += ranking_work
                for child_number in range(min(children, count + 1)):
                    record, child = history[index, spare], states[following, spare]
                    # An orbit is passed over only if all its moves are.
                    skip = (
                        (style[SKIP] * random_unit(counter)) ** (1 / order) if child_number else 0
                    )
                    moves = pick_layer(
                        table[1, :count], skip, images, lines[4], record[_MOVES:], counter
                    )
                    if moves == 0 and lead == 0:
                        record[_MOVES], moves = uphill_move(parent, side, allowed, counter), 1
                        if record[_MOVES] < 0 or count > 0:
                            continue
                    record[_PARENT], record[_SIDE], record[_SIZE] = slot, side, moves
                    _make_child(parent, record, child)
                    work += child_work + moves * move_work + beam
                    is_done = _read_permutation(child, permutation)
                    if not is_done or (len(allowed) and _charge_undo(permutation, clocks[TAIL])):
                        cost = state_cost(child, style, curve)
                        lowest[index] = min(lowest[index], cost)
                        spare = admit(costs[following], spare, cost)
                        continue
                    total = _trace_gates(history, index, spare, permutation, gates)
                    if total > max_gates or not time_outputs(
                        gates[:total], permutation, timing, clocks
                    ):
                        last_step = min(last_step, index + 2)
                        continue
                    undo = _charge_undo(permutation, clocks[TAIL]) if exact else 0
                    score = finish_score(clocks[TAIL], size, total + undo * size // 2, weights)
                    scores[trial] = min(scores[trial], score)
                    last_step = min(last_step, index + undo + 1)
                    if score < best_score:
                        best_score, best_count = score, total
                        limit = min(limit, max(index - lead_steps, 0) + undo + 3)
                        gates, best_gates = best_gates, gates
                        permutation, best_permutation = best_permutation, permutation
            if index + 1 >= last_step or lowest[index] == math.inf or halt[0]:
                break
            if index >= lead_steps + _PATIENCE and _is_hopeless(lowest, index, last_step - index):
                break
        trial += 1
    return best_gates[:best_count], best_permutation, scores[:trial], work
