"""The sweep that peels windows of CNOTs off a circuit and keeps their best resynthesis."""

from __future__ import annotations

import math

import numpy as np

from ...gf2.bits import lowest_bit, random_below, random_unit
from ...jit.kernels import Array, Record, array, fields, kernel, subroutine
from ...synthesis.coupled.graph import EDGE, FORWARD
from ...synthesis.goal import finish_score
from ..growth import FRONT, MOST_WIRES, copy_row, grow_window, pass_lone_row
from ..rows import COLUMNS, CX, FLIP, KIND, NO_SOURCE, SOURCE, T_GATE, TIME, A, B
from ..timing import DEPTH, T_DEPTH
from .trials import (
    FRAME,
    MOST_EXTRA_GATES,
    MOST_ROWS,
    WINDOW,
    find_peers,
    read_events,
    run_trial,
)

# What a sweep is told, and what it counts.
PLAN = fields(
    t_bound=int,  # the most T gates on any path
    pinned=int,
    counts_gates=int,
    temperature=float,
    stray_cost=float,  # of each output that is away from home
    weights=(float, 4),
    seen=int,
    improved=int,
    failed=int,
    counter=1,
)

_SCRATCH = fields(
    # The end of a way through the window, by wire, and the finishes by output.
    clock=MOST_WIRES,
    level=MOST_WIRES,
    finish=MOST_WIRES,
    place=MOST_WIRES,
    exits=(3, MOST_WIRES),  # for each trace, the wire on which each output ends
    values=MOST_WIRES,
    account=MOST_WIRES + MOST_ROWS,
    inputs=(3, MOST_WIRES),  # two words of fingerprint, and the wires whose sum that is
)

_MOST_TRIALS = 8
_NO_CAP = 1 << 20


@subroutine
def _draw_caps(is_masked: bool, counter: Array) -> tuple[int, int, int, int]:
    """They vary, so that one sweep's windows straddle the last's."""
    most_rows, luck = 5 + random_below(counter, 15), random_unit(counter)
    if luck < 0.1:
        most_rows += random_below(counter, MOST_ROWS - 19)
    elif luck < (0.6 if is_masked else 0.15):  # on few pairs, the greedy gets stuck in long ones
        most_rows = 2 + most_rows % 5
    return most_rows, 3 + random_below(counter, 10), _NO_CAP, _NO_CAP


@subroutine
def _find_zero_sums(rows: Array, seen: Array, window: Record, frame: Record, inputs: Array) -> None:
    """Eliminate on the inputs' fingerprints, to find the sums of wires that are zero."""
    for row in range(len(rows) - 1, -1, -1):
        for side in range(2):
            for word in range(2):
                inputs[word, rows[row, A + side]] = seen[window.members[row], side, word]
    for wire in range(window.wires):
        inputs[2, wire] = 1 << wire
    for wire in range(window.wires):
        word = 0 if inputs[0, wire] else 1
        if inputs[word, wire]:
            pivot = lowest_bit(inputs[word, wire])
            for later in range(wire + 1, window.wires):
                if inputs[word, later] >> pivot & 1:
                    for part in range(3):
                        inputs[part, later] ^= inputs[part, wire]
        else:
            window.value[wire] ^= inputs[2, wire]
            for member in range(window.wires):
                frame.zeros[member] |= (inputs[2, wire] >> member & 1) << wire


@subroutine
def _score(
    trace: Array, exits: Array, window: Record, start: Record, plan: Record, scratch: Record
) -> tuple[float, int]:
    """The score of rows whose output i ends on wire ``exits[i]``, and their latest finish.

    Leaves the clocks after them in the scratch. The score is infinite if the T-depth would rise.
    """
    clock, level = scratch.clock, scratch.level
    gates = latest = 0
    for wire in range(window.wires):
        clock[wire], level[wire] = start.clock[wire], window.level[wire]
    for row in range(len(trace)):
        kind, a, b = trace[row, KIND], trace[row, A], trace[row, B]
        clock[a] = clock[b] = max(clock[a], clock[b]) + trace[row, TIME]
        level[a] = level[b] = max(level[a], level[b]) + (kind == T_GATE)
        gates += kind == CX
    for output in range(window.wires):
        if level[exits[output]] > window.ceiling[output]:
            return math.inf, 0
        scratch.finish[output] = clock[exits[output]] + window.tail[output]
        latest = max(latest, scratch.finish[output])
    return finish_score(scratch.finish, window.wires, gates, plan.weights), latest


@subroutine
def _add_account(trace: Array, exits: Array, window: Record, scratch: Record) -> None:
    """Add the exact parity that each gate and output sees. Equal windows' accounts cancel."""
    values, account = scratch.values, scratch.account
    for wire in range(window.wires):
        values[wire] = window.value[wire]
    for row in range(len(trace)):
        kind, a, source = trace[row, KIND], trace[row, A], trace[row, SOURCE]
        if kind == CX:
            values[trace[row, B]] ^= values[a]
            continue
        account[MOST_WIRES + source] ^= 1 << 62 | values[a] * (kind != FLIP)
        if kind == FLIP:
            values[a] ^= 1 << 61
        elif kind > T_GATE:
            values[a] = 1 << (MOST_WIRES + source)
    for output in range(window.wires):
        account[output] ^= values[exits[output]]


@subroutine
def _survey(window: Record, start: Record, front: Array, ahead: Array, t_bound: int) -> None:
    """Fill in what surrounds the window."""
    for local in range(window.wires):
        wire = front[window.names[local]]
        start.clock[local], window.level[local] = wire.clock, wire.level
        window.tail[local] = ahead[wire.head, DEPTH]
        window.ceiling[local] = t_bound - ahead[wire.head, T_DEPTH]
        window.value[local], start.zeros[local], window.home[local] = 1 << local, 0, 0
        for other in range(window.wires):
            if front[window.names[other]].destination == wire.place:
                window.home[local] = 1 << other


@subroutine
def _find_partners(window: Record, front: Array, starts: Array, edges: Array) -> None:
    for local in range(window.wires):
        partners, name = 0 if len(starts) else ~(1 << local), window.names[local]
        for index in range(
            starts[name] if len(starts) else 0, starts[name + 1] if len(starts) else 0
        ):
            other = front[edges[index].other].local
            if other >= 0 and edges[index].ways & FORWARD:
                partners |= 1 << other
        window.partners[local] = partners


@subroutine
def _load(rows: Array, window: Record, front: Array, trace: Array, exits: Array) -> None:
    """Copy the window's rows onto its own wire numbers. A row's source becomes its place here."""
    for at in range(len(trace)):
        row = window.members[at]
        trace[at, KIND], trace[at, TIME], trace[at, SOURCE] = rows[row, KIND], rows[row, TIME], at
        trace[at, A], trace[at, B] = front[rows[row, A]].local, front[rows[row, B]].local
    for local in range(window.wires):
        exits[local] = local


@subroutine
def _read_exits(window: Record, frame: Record, exits: Array) -> int:
    """Where a finished trial left each output. Returns how many are at home."""
    at_home = 0
    for local in range(window.wires):
        exits[lowest_bit(frame.z[local] >> window.events)] = local
        at_home += frame.z[local] & window.home[local] != 0
    return at_home


@subroutine
def _best_trace(
    traces: Array,
    size: int,
    window: Record,
    frames: Array,
    spare_rows: int,
    plan: Record,
    scratch: Record,
) -> tuple[int, int]:
    """Run the trials. Trace 0 is the window as it stands. Returns the best trace and its length."""
    rows, start, frame, exits = traces[0, :size], frames[0], frames[1], scratch.exits
    old_score, latest = _score(rows, exits[0], window, start, plan, scratch)
    shortest_tail, gates, is_timed = latest, size - window.events, plan.counts_gates == 0
    for local in range(window.wires):
        old_score -= plan.stray_cost * (window.home[local] == 1 << local)
        window.home[local] <<= window.events
        shortest_tail = min(shortest_tail, window.tail[local])
    best, length = 0, size
    best_score = old_score + (1e-9 - plan.temperature * math.log(1 - random_unit(plan.counter)))
    too_late = latest - shortest_tail + (1 if is_timed else MOST_ROWS)
    limits = (gates + min(MOST_EXTRA_GATES, spare_rows), too_late, plan.pinned > 0, is_timed)
    for _ in range(min(_MOST_TRIALS, 2 * gates)):
        slot, frames[1] = 2 if best == 1 else 1, start
        found = run_trial(rows, window, frame, limits, traces[slot], plan.counter)
        if found >= 0:
            bonus = plan.stray_cost * _read_exits(window, frame, exits[slot])
            score, _ = _score(traces[slot, :found], exits[slot], window, start, plan, scratch)
            if score - bonus < best_score:
                best, best_score, length = slot, score - bonus, found
    plan.seen += 1
    plan.improved += best_score < old_score - 1e-9
    return best, length


@subroutine
def _write_out(trace: Array, rows: Array, window: Record, front: Array, out: Array) -> None:
    for at in range(len(trace)):
        out[at, KIND], out[at, TIME], out[at, SOURCE] = trace[at, KIND], trace[at, TIME], NO_SOURCE
        out[at, A] = front[window.names[trace[at, A]]].place
        out[at, B] = front[window.names[trace[at, B]]].place
        if trace[at, KIND] != CX:
            out[at, SOURCE] = rows[window.members[trace[at, SOURCE]], SOURCE]


@subroutine
def _move_on(exits: Array, window: Record, scratch: Record, front: Array) -> None:
    """Give each of the window's wires the clock and the place of the wire on which it ended."""
    for local in range(window.wires):
        scratch.place[local] = front[window.names[exits[local]]].place
    for local in range(window.wires):
        wire = front[window.names[local]]
        wire.clock, wire.level = scratch.clock[exits[local]], scratch.level[exits[local]]
        wire.place, wire.local = scratch.place[local], -1


@kernel(array(2), array(2), array(1, FRONT), array(3), array(1), array(1, EDGE), array(1, PLAN))
def sweep_windows(
    rows: Array, ahead: Array, front: Array, seen: Array, starts: Array, edges: Array, plans: Array
) -> Array:
    """The rows with each window replaced by its best trial, if that scores about as well.

    Args:
        seen: The fingerprints that each row sees, or none if no wire is known to be zero.
        starts, edges: The coupling graph, or nothing.
    """
    out = np.empty((len(rows) + len(rows) // 2 + MOST_ROWS, COLUMNS), dtype=np.int64)
    traces = np.empty((3, MOST_ROWS + MOST_EXTRA_GATES, COLUMNS), dtype=np.int64)
    windows, frames, scratches = np.empty(1, WINDOW), np.empty(2, FRAME), np.zeros(1, _SCRATCH)
    written, spare_rows = 0, len(out) - len(rows)
    for first in range(len(rows)):
        if front[rows[first, A]].head != first:
            continue
        # Taken here, since a record alone does not keep its array alive.
        window, start, scratch, plan = windows[0], frames[0], scratches[0], plans[0]
        caps = _draw_caps(len(starts) > 0, plan.counter)
        if rows[first, KIND] != CX:
            pass_lone_row(rows, first, ahead, front)
            copy_row(rows, first, front, out, written)
            written += 1
            continue
        size, window.wires = grow_window(
            first, rows, ahead, front, caps, window.members, window.names
        )
        _load(rows, window, front, traces[0, :size], scratch.exits[0])
        _survey(window, start, front, ahead, plan.t_bound)
        best, length = 0, size
        if size > 1 or len(seen):
            _find_partners(window, front, starts, edges)
            read_events(traces[0, :size], window, start)
            find_peers(traces[0, :size], window, scratch.level)
            if len(seen):
                _find_zero_sums(traces[0, :size], seen, window, start, scratch.inputs)
            best, length = _best_trace(traces, size, window, frames, spare_rows, plan, scratch)
        trace, exits = traces[best, :length], scratch.exits[best]
        if best:
            _add_account(traces[0, :size], scratch.exits[0], window, scratch)
            _add_account(trace, exits, window, scratch)
            for index in range(len(scratch.account)):
                plan.failed += scratch.account[index] != 0
        _write_out(trace, rows, window, front, out[written:])
        written, spare_rows = written + length, spare_rows - (length - size)
        _score(trace, exits, window, start, plan, scratch)
        _move_on(exits, window, scratch, front)
    return out[:written]
