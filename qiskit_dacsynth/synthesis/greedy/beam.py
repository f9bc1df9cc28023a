"""The greedy search's hot loop: a beam of matrices, each reduced a layer at a time.

The search ends at a permutation matrix. ``moves`` explains the states and their moves.
"""

from __future__ import annotations

import math

from ...gf2.bits import lowest_bit, random_unit
from ...gf2.planes import add_line, copy_planes
from ...jit.kernels import Array, Record, array, kernel, subroutine
from ..goal import ARRIVAL, TAIL, finish_score, time_outputs
from ..layers import admit, fill_curve, pick_layer, rank_moves
from .moves import (
    CROSS,
    EXPONENT,
    LEAD,
    MIRRORED_STEPS,
    NOISE,
    SKIP,
    score_pairs,
    state_cost,
    uphill_move,
)
from .workspace import MOVES, PARENT, SIDE, SIGNATURE, SIZE, Beam, Ending, Lines, Problem

_Place = tuple[int, int, int, int]  # the step, the slot, the side, and the layers that it is early

_PATIENCE = 8  # steps over which a trial's progress is judged


@subroutine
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


@subroutine
def _trace_gates(history: Array, last: int, slot: int, permutation: Array, gates: Array) -> int:
    """Write out the circuit that led to a slot: column moves in order, then row moves reversed."""
    first_row_move, at = 0, slot
    for index in range(last, -1, -1):
        first_row_move += history[index, at, SIZE] * history[index, at, SIDE]
        at = history[index, at, PARENT]
    front, back, at = first_row_move, first_row_move, slot
    for index in range(last, -1, -1):
        record = history[index, at]
        for column in range(MOVES, MOVES + record[SIZE]):
            source, target = record[column] >> 16, record[column] & 0xFFFF
            if record[SIDE]:
                front -= 1
                gates[front, 0], gates[front, 1] = target, source
            else:
                gates[back, 0], gates[back, 1] = permutation[source], permutation[target]
                back += 1
        at = record[PARENT]
    return back


@subroutine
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


@subroutine
def _charge_undo(permutation: Array, finishes: Array) -> int:
    """Add the layers that undoing the permutation takes. Returns the most that a wire needs."""
    most = 0
    for output in range(len(permutation)):
        if permutation[output] != output:
            layers = 3 if permutation[permutation[output]] == output else 6
            finishes[output] += layers
            most = max(most, layers)
    return most


@subroutine
def _open_lines(release: Array, lead: int, last: Array, side: int, lines: Lines) -> None:
    """Mark the lines that are free this early, and the moves of the last step on this side."""
    for line in range(len(lines.is_open)):
        lines.is_open[line], lines.last_target[line] = release[line] >= lead, -1
    if last[SIDE] == side:
        for column in range(MOVES, MOVES + last[SIZE]):
            lines.last_target[last[column] >> 16] = last[column] & 0xFFFF


@subroutine
def _make_child(parent: Array, record: Array, child: Array) -> None:
    copy_planes(parent, child)
    side = 1 if record[SIDE] else 0  # a 64-bit integer, like add_line's other callers
    for column in range(MOVES, MOVES + record[SIZE]):
        source, target = record[column] >> 16, record[column] & 0xFFFF
        add_line(child, side, source, target)
        add_line(child, side + 2, target, source)


@subroutine
def _estimate_work(planes: Array, style: Array, moves: int) -> tuple[float, float, float]:
    """About how many nanoseconds it takes to rank a state's moves, make a child, and add a move."""
    size, words = planes.shape[2], planes.shape[1] - 1
    ones = 0
    for line in range(size):
        ones += planes[0, words, line] + planes[2, words, line]
    ranking = 400 + size * size * (2.5 + words / 4) + 20 * moves
    ranking += style[CROSS] * ones * (7 + size / 8)
    return ranking, 120.0 + size * (10 + 5 * words) + 3 * moves, 40 + 3 * ones / size


@subroutine
def _is_hopeless(lowest: Array, index: int, steps_left: int) -> bool:
    """Costs fall faster towards the end, but not six times as fast as of late."""
    pace = (lowest[index - _PATIENCE] - lowest[index]) / _PATIENCE
    return lowest[index] > 6 * pace * steps_left


@subroutine
def _judge(problem: Problem, beam: Beam, ending: Ending, run: Record, index: int) -> None:
    """Score the circuit that has led the spare slot to a permutation, and keep it if it is best."""
    gates, permutation, clocks = ending.gates, ending.permutation, ending.clocks
    total, size = _trace_gates(beam.history, index, run.spare, permutation, gates), len(permutation)
    if not time_outputs(gates[:total], permutation, problem.timing, clocks):
        run.last_step = min(run.last_step, index + 2)
        return
    undo = _charge_undo(permutation, clocks[TAIL]) if run.exact else 0
    score = finish_score(clocks[TAIL], size, total + undo * size // 2, problem.weights)
    run.trial_score = min(run.trial_score, score)
    run.last_step = min(run.last_step, index + undo + 1)
    if score < run.best_score:
        run.best_score, run.best_count = score, total
        run.limit = min(run.limit, max(index - run.lead_steps, 0) + undo + 3)
        for gate in range(total):
            ending.best_gates[gate, 0], ending.best_gates[gate, 1] = gates[gate, 0], gates[gate, 1]
        for output in range(size):
            ending.best_permutation[output] = permutation[output]


@subroutine
def _expand(
    problem: Problem,
    beam: Beam,
    lines: Lines,
    ending: Ending,
    run: Record,
    style: Array,
    at: _Place,
) -> None:
    """Make the children of one state on one side, and offer them to the next beam."""
    index, slot, side, lead = at
    parent, following, allowed = beam.states[index & 1, slot], ~index & 1, problem.allowed
    order = problem.group.shape[1] if index < style[MIRRORED_STEPS] else 1
    _open_lines(beam.release[side], lead, beam.history[index - 1, slot], side, lines)
    count = score_pairs(parent, side, style, beam.curve, allowed, lines, beam.moves[0], beam.gains)
    rank_moves(beam.moves, beam.gains, count, style[NOISE], run.counter)
    ranking_work, child_work, move_work = _estimate_work(parent, style, count)
    run.work += ranking_work
    for number in range(min(run.children, count + 1)):
        record, child = beam.history[index, run.spare], beam.states[following, run.spare]
        # An orbit is passed over only if all its moves are.
        skip = (style[SKIP] * random_unit(run.counter)) ** (1 / order) if number else 0
        ranked, images = beam.moves[1, :count], problem.group[side, :order]
        moves = pick_layer(ranked, skip, images, lines.is_busy, record[MOVES:], run.counter)
        if moves == 0 and lead == 0:
            record[MOVES], moves = uphill_move(parent, side, allowed, run.counter), 1
            if record[MOVES] < 0 or count > 0:
                continue
        record[PARENT], record[SIDE], record[SIZE] = slot, side, moves
        _make_child(parent, record, child)
        run.work += child_work + moves * move_work + (beam.costs.shape[1] - 1)
        is_done = _read_permutation(child, ending.permutation)
        if is_done and not (len(allowed) and _charge_undo(ending.permutation, ending.clocks[TAIL])):
            _judge(problem, beam, ending, run, index)
        else:
            cost = state_cost(child, style, beam.curve)
            beam.lowest[index] = min(beam.lowest[index], cost)
            run.spare = admit(beam.costs[following], run.spare, cost)


@subroutine
def _start_trial(problem: Problem, beam: Beam, run: Record, style: Array) -> None:
    fill_curve(beam.curve, style[EXPONENT])
    _plan_lead(problem.timing, int(style[LEAD]), beam.release)
    run.lead_steps = beam.release[0, -1] + beam.release[1, -1]
    run.last_step, run.trial_score = run.lead_steps + run.limit, math.inf
    copy_planes(problem.start, beam.states[0, 0])
    beam.history[-1, 0, SIDE] = -1  # the step before the first
    for slot in range(beam.costs.shape[1]):
        beam.costs[0, slot] = math.inf if slot else 0.0


@subroutine
def _start_step(beam: Beam, run: Record, index: int) -> tuple[int, int]:
    """While wires are still early, the side with more layers in hand takes the step.

    Returns that side, and how many layers it has.
    """
    run.spare, beam.lowest[index] = 0, math.inf
    for slot in range(beam.costs.shape[1]):
        beam.costs[~index & 1, slot] = math.inf
    early_side = 1 if beam.release[1, -1] > beam.release[0, -1] else 0
    lead = beam.release[early_side, -1]
    beam.release[early_side, -1] = max(lead - 1, 0)
    return early_side, lead


@kernel(*SIGNATURE, array(2, float), array(1, float), array(1, bool))
def beam_search(
    problem: Problem,
    beam: Beam,
    lines: Lines,
    ending: Ending,
    runs: Array,
    styles: Array,
    scores: Array,
    halt: Array,
) -> int:
    """Run a trial for each style in turn, until the budget is spent or ``halt`` is raised.

    Returns how many have run, and leaves the best score of each in ``scores``.
    """
    run, trial = runs[0], 0
    while trial < len(styles) and run.work < run.budget and not halt[0]:
        _start_trial(problem, beam, run, styles[trial])
        for index in range(len(beam.history)):
            early_side, lead = _start_step(beam, run, index)
            for choice in range(2 * beam.costs.shape[1]):
                slot, side = choice >> 1, choice & 1
                if beam.costs[index & 1, slot] < math.inf and (side == early_side or not lead):
                    _expand(
                        problem, beam, lines, ending, run, styles[trial], (index, slot, side, lead)
                    )
            steps_left = run.last_step - index
            if steps_left <= 1 or beam.lowest[index] == math.inf or halt[0]:
                break
            if index >= run.lead_steps + _PATIENCE and _is_hopeless(beam.lowest, index, steps_left):
                break
        scores[trial], trial = run.trial_score, trial + 1
    return trial
