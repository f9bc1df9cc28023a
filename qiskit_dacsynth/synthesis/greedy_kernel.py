"""The greedy search's hot loop: a beam of matrices, each reduced one layer at a time.

A state has four planes: the rows of A, its columns, the columns of its inverse and the rows of
its inverse. Side 0 applies row operations, which are the circuit's last gates, and side 1 column
operations, which are its first. A move on side s adds ``source`` to ``target`` in plane s, and
``target`` to ``source`` in plane s + 2. The search ends at a permutation matrix.
"""

from __future__ import annotations

import math

import numpy as np

from ..gf2.bits import drop_lowest, lowest_bit, random_below, random_unit
from ..gf2.jit import Array, kernel, step
from ..gf2.planes import add_line, copy_planes, count_overlaps, entry, fingerprint
from .goal import ARRIVAL, TAIL, finish_score, time_outputs
from .layers import admit, fill_curve, pick_layer, rank_moves

# Entries of a style, which says how one trial searches. The first four weigh the planes' costs.
EXPONENT = 4  # of the cost of a line's weight
CROSS = 5  # whether a move is also ranked by its effect on the lines that cross it
NOISE = 6  # on the ranking
SKIP = 7  # the chance that a child passes over a move
FLOOR = 8  # the share of the best gain that a move must reach
HOME = 9  # the cost of a zero on the diagonal, which steers towards the identity
LEAD = 10  # how many layers early a wire with time to spare may start
LAYER_SIZE = 11  # the most moves in a step
MIRRORED_STEPS = 12  # for how many steps each move comes with its images under a symmetry group
STYLE_SIZE = 13

# Columns of the history, which has a row for each step and slot. The step's moves follow them.
_PARENT, _SIDE, _SIZE, _MOVES = 0, 1, 2, 3

_PATIENCE = 8  # steps over which a trial's progress is judged


@step
def _state_cost(planes: Array, style: Array, curve: Array) -> float:
    weight = planes.shape[1] - 1
    cost = 1e-6 * fingerprint(planes)
    for plane in range(4):
        total = 0.0
        for line in range(planes.shape[2]):
            total += curve[planes[plane, weight, line]]
        cost += style[plane] * total
    if style[HOME] > 0:
        for line in range(planes.shape[2]):
            cost += style[HOME] * (2 - entry(planes, 0, line, line) - entry(planes, 2, line, line))
    return cost


@step
def _crossing_costs(planes: Array, plane: int, style: Array, curve: Array, out: Array) -> None:
    """What adding a line does to the lines that cross it.

    Each of its ones raises a crossing line's weight: ``out[0]`` sums that for each line. Where the
    other line has a one too, the weight falls instead: ``out[1]`` is that saving, per crossing.
    """
    words = planes.shape[1] - 1
    for line in range(planes.shape[2]):
        out[0, line] = 0
    for crossing in range(planes.shape[2]):
        weight = planes[plane ^ 1, words, crossing]
        rise = style[plane ^ 1] * (curve[weight + 1] - curve[weight])
        out[1, crossing] = style[plane ^ 1] * (curve[weight + 1] - curve[weight - 1])
        for word in range(words):
            bits = planes[plane ^ 1, word, crossing]
            while bits:
                out[0, 64 * word + lowest_bit(bits)] += rise
                bits = drop_lowest(bits)


@step
def _add_savings(planes: Array, plane: int, line: int, saving: Array, total: Array) -> None:
    """Add to each line's total the savings of the crossings that it shares with ``line``."""
    for word in range(planes.shape[1] - 1):
        bits = planes[plane, word, line]
        while bits:
            bit = bits ^ drop_lowest(bits)
            amount = saving[64 * word + lowest_bit(bits)]
            bits ^= bit
            for other in range(planes.shape[2]):
                total[other] += amount if planes[plane, word, other] & bit else 0.0


@step
def _score_pairs(
    planes: Array,
    side: int,
    style: Array,
    curve: Array,
    allowed: Array,
    lines: Array,
    sums: Array,
    moves: Array,
    gains: Array,
) -> int:
    """List the moves on one side that do not raise the cost, with their gains.

    ``lines[0]`` says which lines may move, and ``lines[1]`` which move would undo the last one.
    """
    size, weight = planes.shape[2], planes.shape[1] - 1
    own, dual = planes[side, weight], planes[side + 2, weight]
    own_overlap, dual_overlap, shared = lines[2], lines[3], sums[4]
    own_share, dual_share, home, cross = style[side], style[side + 2], style[HOME], style[CROSS] > 0
    if cross:
        _crossing_costs(planes, side, style, curve, sums[:2])
        _crossing_costs(planes, side + 2, style, curve, sums[2:])
    count, best = 0, 0.0
    for source in range(size):
        if not lines[0, source]:
            continue
        count_overlaps(planes, side, source, own_overlap)
        count_overlaps(planes, side + 2, source, dual_overlap)
        if cross:
            for target in range(size):
                shared[target] = -sums[0, source] - sums[2, target]
            _add_savings(planes, side, source, sums[1], shared)
            _add_savings(planes, side + 2, source, sums[3], shared)
        for target in range(size):
            if own_overlap[target] + dual_overlap[target] == 0:
                continue
            own_after = own[target] + own[source] - 2 * own_overlap[target]
            dual_after = dual[source] + dual[target] - 2 * dual_overlap[target]
            gain = own_share * (curve[own[target]] - curve[own_after])
            gain += dual_share * (curve[dual[source]] - curve[dual_after])
            if cross:
                gain += shared[target]
            if home > 0:
                if entry(planes, side, source, target):
                    gain += home * (1 - 2 * entry(planes, side, target, target))
                if entry(planes, side + 2, target, source):
                    gain += home * (1 - 2 * entry(planes, side + 2, source, source))
            moves[count], gains[count] = source << 16 | target, gain
            count += gain > -1e-9
    kept = 0
    for index in range(count):
        source, target = moves[index] >> 16, moves[index] & 0xFFFF
        if source == target or not lines[0, target] or lines[1, source] == target:
            continue
        if len(allowed) and not (allowed[target, source] if side else allowed[source, target]):
            continue
        best = max(best, gains[index])
        moves[kept], gains[kept] = moves[index], gains[index]
        kept += 1
    count = 0
    for index in range(kept):
        moves[count], gains[count] = moves[index], gains[index]
        count += best < 1e-9 or gains[index] > style[FLOOR] * best + 1e-9
    return count


@step
def _uphill_move(planes: Array, side: int, allowed: Array, counter: Array) -> int:
    """A random move out of a local minimum, on a line that is not done; -1 if none turns up."""
    size, weight = planes.shape[2], planes.shape[1] - 1
    for _ in range(8 * size):
        source, target = random_below(counter, size), random_below(counter, size)
        if len(allowed):
            if not (allowed[target, source] if side else allowed[source, target]):
                continue
        elif planes[side, weight, target] == 1 or planes[side + 2, weight, source] == 1:
            continue
        if source != target:
            return source << 16 | target
    return -1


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


@kernel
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
    for trial in range(len(styles)):
        scores[trial] = math.inf
    counter[0], best_score, best_count, work = seed, math.inf, 0, 0.0

    for trial in range(len(styles)):
        if work >= budget or halt[0]:
            scores = scores[:trial]
            break
        style = styles[trial]
        fill_curve(curve, style[EXPONENT])
        _plan_lead(timing, int(style[LEAD]), release)
        lead_steps = release[0, size] + release[1, size]
        copy_planes(start, states[0, 0])
        for slot in range(beam + 1):
            costs[0, slot] = math.inf if slot else 0.0
        last_step = lead_steps + limit
        for index in range(most_steps):
            now, following, spare = index & 1, ~index & 1, 0
            for slot in range(beam + 1):
                costs[following, slot] = math.inf
            # While wires are still early, the side with more layers in hand takes the step.
            early_side = 1 if release[1, size] > release[0, size] else 0
            lead = release[early_side, size]
            release[early_side, size] = max(lead - 1, 0)
            lowest[index] = math.inf
            for choice in range(2 * beam + 2):
                slot, side = choice >> 1, choice & 1
                if costs[now, slot] == math.inf or (lead and side != early_side):
                    continue
                parent = states[now, slot]
                ones = 0
                for line in range(size):
                    lines[0, line], lines[1, line] = release[side, line] >= lead, -1
                    ones += parent[0, words, line] + parent[2, words, line]
                if index and history[index - 1, slot, _SIDE] == side:
                    for column in range(_MOVES, _MOVES + history[index - 1, slot, _SIZE]):
                        move = history[index - 1, slot, column]
                        lines[1, move >> 16] = move & 0xFFFF
                count = _score_pairs(
                    parent, side, style, curve, allowed, lines, sums, table[0], gains
                )
                rank_moves(table, gains, count, style[NOISE], counter)
                work += 400 + size * size * (2.5 + words / 4) + 20 * count
                work += style[CROSS] * ones * (7 + size / 8)
                images = group[side, : group.shape[1] if index < style[MIRRORED_STEPS] else 1]
                for child_number in range(min(children, count + 1)):
                    record, child = history[index, spare], states[following, spare]
                    skip = style[SKIP] * random_unit(counter) if child_number else 0.0
                    skip **= 1 / len(images)  # an orbit is passed over only if all its moves are
                    moves = pick_layer(
                        table[1, :count], skip, images, lines[4], record[_MOVES:], counter
                    )
                    if moves == 0 and lead == 0:
                        record[_MOVES] = _uphill_move(parent, side, allowed, counter)
                        if record[_MOVES] < 0 or count > 0:
                            continue
                        moves = 1
                    record[_PARENT], record[_SIDE], record[_SIZE] = slot, side, moves
                    copy_planes(parent, child)
                    for column in range(_MOVES, _MOVES + moves):
                        source, target = record[column] >> 16, record[column] & 0xFFFF
                        add_line(child, side, source, target)
                        add_line(child, side + 2, target, source)
                    work += 120 + size * (10 + 5 * words) + 3 * count + beam
                    work += moves * (40 + 3 * ones / size)
                    if _read_permutation(child, permutation):
                        total = _trace_gates(history, index, spare, permutation, gates)
                        if not time_outputs(gates[:total], permutation, timing, clocks):
                            last_step = min(last_step, index + 2)
                            continue
                        undo = _charge_undo(permutation, clocks[TAIL]) if exact else 0
                        if total <= max_gates and not (undo and len(allowed)):
                            charged = total + undo * size // 2
                            score = finish_score(clocks[TAIL], size, charged, weights)
                            scores[trial] = min(scores[trial], score)
                            last_step = min(last_step, index + undo + 1)
                            if score < best_score:
                                best_score, best_count = score, total
                                limit = min(limit, max(index - lead_steps, 0) + undo + 3)
                                gates, best_gates = best_gates, gates
                                permutation, best_permutation = best_permutation, permutation
                        if not (undo and len(allowed)):
                            continue
                    cost = _state_cost(child, style, curve)
                    lowest[index] = min(lowest[index], cost)
                    spare = admit(costs[following], spare, cost)
            if index + 1 >= last_step or lowest[index] == math.inf or halt[0]:
                break
            if index >= lead_steps + _PATIENCE:
                # Costs fall faster towards the end, but not so much faster as this.
                pace = (lowest[index - _PATIENCE] - lowest[index]) / _PATIENCE
                if lowest[index] > 6 * pace * (last_step - index):
                    break
    return best_gates[:best_count], best_permutation, scores, work
