"""The sweep that peels windows off the front of a circuit and keeps their best resynthesis.

Wires keep the names that they have in the input while the sweep works. ``lanes[PLACE]`` says where
each one really is by now, and rows are renamed by it as they are written out.
"""

from __future__ import annotations

import math

import numpy as np

from ...gf2.bits import lowest_bit, random_unit
from ...gf2.jit import Array, kernel, step
from ...gf2.planes import copy_planes
from ...synthesis.goal import finish_score
from ..rows import COLUMNS, CX, FLIP, KIND, NO_SOURCE, SOURCE, T_GATE, TIME, A, B
from ..timing import DEPTH, T_DEPTH
from .cnot_search import (
    CEILING,
    CLOCK,
    FRAME_ROWS,
    HOME,
    LEVEL,
    MOST_EXTRA_GATES,
    MOST_ROWS,
    MOST_WIRES,
    PARTNERS,
    TAIL,
    VALUE,
    WIRE,
    ZEROS,
    Z,
    find_peers,
    read_events,
    run_trial,
)
from .growth import DESTINATION, HEAD, LOCAL, PLACE, draw_caps, grow_window

# Entries of the settings.
T_BOUND, PINNED, OWN_PAIRS, COUNTS_GATES, TEMPERATURE, STRAY_COST = range(6)
SETTINGS = 6

# Entries of the tally.
SEEN, IMPROVED, FAILED = range(3)

_FINISH = 2  # the row of scratch space that follows a clock
_MOST_TRIALS = 8


@step
def _find_zero_sums(
    window: Array, members: Array, seen: Array, frame: Array, wires: int, inputs: Array
) -> None:
    """Eliminate on the inputs' fingerprints, to find the sums of wires that are zero."""
    for row in range(len(window) - 1, -1, -1):
        for side in range(2):
            for word in range(2):
                inputs[word, window[row, A + side]] = seen[members[row], side, word]
    for wire in range(wires):
        inputs[2, wire] = 1 << wire
    for wire in range(wires):
        word = 0 if inputs[0, wire] else 1
        if inputs[word, wire]:
            pivot = lowest_bit(inputs[word, wire])
            for later in range(wire + 1, wires):
                if inputs[word, later] >> pivot & 1:
                    for part in range(3):
                        inputs[part, later] ^= inputs[part, wire]
        else:
            frame[VALUE, wire] ^= inputs[2, wire]
            for member in range(wires):
                frame[ZEROS, member] |= (inputs[2, wire] >> member & 1) << wire


@step
def _score(
    trace: Array, exits: Array, frame: Array, wires: int, weights: Array, clocks: Array
) -> tuple[float, int]:
    """The score of rows whose output i ends on wire ``exits[i]``, and their latest finish.

    Leaves the clock after them in ``clocks``. The score is infinite if the T-depth would rise.
    """
    gates = latest = 0
    for wire in range(wires):
        clocks[DEPTH, wire], clocks[T_DEPTH, wire] = frame[CLOCK, wire], frame[LEVEL, wire]
    for row in range(len(trace)):
        kind, a, b = trace[row, KIND], trace[row, A], trace[row, B]
        time = max(clocks[DEPTH, a], clocks[DEPTH, b]) + trace[row, TIME]
        level = max(clocks[T_DEPTH, a], clocks[T_DEPTH, b]) + (kind == T_GATE)
        clocks[DEPTH, a] = clocks[DEPTH, b] = time
        clocks[T_DEPTH, a] = clocks[T_DEPTH, b] = level
        gates += kind == CX
    for output in range(wires):
        if clocks[T_DEPTH, exits[output]] > frame[CEILING, output]:
            return math.inf, 0
        clocks[_FINISH, output] = clocks[DEPTH, exits[output]] + frame[TAIL, output]
        latest = max(latest, clocks[_FINISH, output])
    return finish_score(clocks[_FINISH], wires, gates, weights), latest


@step
def _add_account(trace: Array, exits: Array, frame: Array, wires: int, scratch: Array) -> None:
    """Add to ``scratch[1]`` the exact parity that each gate and output sees.

    Two windows are equal if their accounts cancel.
    """
    values, account = scratch[0], scratch[1]
    for wire in range(wires):
        values[wire] = frame[VALUE, wire]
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
    for output in range(wires):
        account[output] ^= values[exits[output]]


@step
def _survey(
    window: Array,
    lanes: Array,
    ahead: Array,
    allowed: Array,
    settings: Array,
    frame: Array,
    wires: int,
) -> None:
    """Fill in what surrounds the window."""
    # A lone row that is no CNOT may have classical wires, which the mask does not cover.
    is_masked = len(allowed) > 0 and window[0, KIND] == CX
    for local in range(wires):
        wire = frame[WIRE, local]
        frame[CLOCK, local], frame[LEVEL, local] = lanes[DEPTH, wire], lanes[T_DEPTH, wire]
        frame[TAIL, local] = ahead[lanes[HEAD, wire], DEPTH]
        frame[CEILING, local] = int(settings[T_BOUND]) - ahead[lanes[HEAD, wire], T_DEPTH]
        frame[VALUE, local] = 1 << local
        frame[ZEROS, local] = frame[HOME, local] = frame[PARTNERS, local] = 0
        for other in range(wires):
            if lanes[DESTINATION, frame[WIRE, other]] == lanes[PLACE, wire]:
                frame[HOME, local] = 1 << other
            is_allowed = not is_masked or allowed[wire, frame[WIRE, other]]
            if other != local and is_allowed and not settings[OWN_PAIRS]:
                frame[PARTNERS, local] |= 1 << other
    if settings[OWN_PAIRS]:
        for row in range(len(window)):
            a, b = window[row, A], window[row, B]
            frame[PARTNERS, a] |= (a != b) << b
            frame[PARTNERS, b] |= (a != b) << a


@step
def _load(rows: Array, members: Array, lanes: Array, window: Array, exits: Array) -> None:
    """Copy the window's rows onto its own wire numbers. A row's source becomes its place here."""
    for row in range(len(window)):
        original = rows[members[row]]
        window[row, KIND], window[row, TIME], window[row, SOURCE] = (
            original[KIND],
            original[TIME],
            row,
        )
        window[row, A], window[row, B] = lanes[LOCAL, original[A]], lanes[LOCAL, original[B]]
    for local in range(len(exits)):
        exits[local] = local


@step
def _read_exits(frame: Array, wires: int, count: int, exits: Array) -> int:
    """Where a finished trial left each output. Returns how many are at home."""
    at_home = 0
    for local in range(wires):
        exits[lowest_bit(frame[Z, local] >> count)] = local
        at_home += frame[Z, local] & frame[HOME, local] != 0
    return at_home


@step
def _write_out(
    trace: Array, rows: Array, members: Array, lanes: Array, frame: Array, out: Array
) -> None:
    for row in range(len(trace)):
        out[row, KIND], out[row, TIME], out[row, SOURCE] = (
            trace[row, KIND],
            trace[row, TIME],
            NO_SOURCE,
        )
        out[row, A] = lanes[PLACE, frame[WIRE, trace[row, A]]]
        out[row, B] = lanes[PLACE, frame[WIRE, trace[row, B]]]
        if trace[row, KIND] != CX:
            out[row, SOURCE] = rows[members[trace[row, SOURCE]], SOURCE]


@step
def _move_on(exits: Array, clocks: Array, frame: Array, wires: int, lanes: Array) -> None:
    """Give each of the window's wires the clock and the place of the wire on which it ended."""
    for local in range(wires):
        clocks[_FINISH, local] = lanes[PLACE, frame[WIRE, exits[local]]]
    for local in range(wires):
        wire = frame[WIRE, local]
        lanes[DEPTH, wire] = clocks[DEPTH, exits[local]]
        lanes[T_DEPTH, wire] = clocks[T_DEPTH, exits[local]]
        lanes[PLACE, wire], lanes[LOCAL, wire] = clocks[_FINISH, local], -1


@kernel
def sweep_windows(
    rows: Array,
    ahead: Array,
    lanes: Array,
    seen: Array,
    allowed: Array,
    settings: Array,
    weights: Array,
    tally: Array,
    counter: Array,
) -> Array:
    """The rows with each window replaced by its best trial, if that scores about as well.

    Args:
        seen: The fingerprints that each row sees, or none if no wire is known to be zero.
    """
    out = np.empty((len(rows) + len(rows) // 2 + MOST_ROWS, COLUMNS), dtype=np.int64)
    traces = np.empty((3, MOST_ROWS + MOST_EXTRA_GATES, COLUMNS), dtype=np.int64)
    events = np.empty((MOST_ROWS, COLUMNS), dtype=np.int64)
    frame = np.empty((FRAME_ROWS, MOST_WIRES), dtype=np.int64)
    trial_frame = np.empty((FRAME_ROWS, MOST_WIRES), dtype=np.int64)
    exits = np.empty((3, MOST_WIRES), dtype=np.int64)
    scratch = np.empty((3, 64), dtype=np.int64)
    members = np.empty(MOST_ROWS, dtype=np.int64)
    written, spare_rows = 0, len(out) - len(rows)
    is_timed, stray_cost = settings[COUNTS_GATES] == 0, settings[STRAY_COST]
    for first in range(len(rows)):
        if lanes[HEAD, rows[first, A]] != first:
            continue
        caps = draw_caps(len(allowed) + settings[OWN_PAIRS] > 0, counter)
        size, wires = grow_window(first, rows, ahead, lanes, frame, caps, members)
        window = traces[0, :size]
        _load(rows, members, lanes, window, exits[0])
        _survey(window, lanes, ahead, allowed, settings, frame, wires)
        best, length = 0, size  # trace 0 is the window as it stands
        if size > 1 or (len(seen) and window[0, KIND] == CX):
            count = read_events(window, wires, frame, events)
            find_peers(window, frame, events, count, scratch[0])
            if len(seen):
                _find_zero_sums(window, members, seen, frame, wires, scratch)
            old_score, latest = _score(window, exits[0], frame, wires, weights, scratch)
            shortest_tail = latest
            for local in range(wires):
                old_score -= stray_cost * (frame[HOME, local] == 1 << local)
                frame[HOME, local] <<= count
                shortest_tail = min(shortest_tail, frame[TAIL, local])
            leeway = 1e-9 - settings[TEMPERATURE] * math.log(1 - random_unit(counter))
            best_score = old_score + leeway
            extra = 0 if settings[OWN_PAIRS] else min(MOST_EXTRA_GATES, spare_rows)
            too_late = latest - shortest_tail + (1 if is_timed else MOST_ROWS)
            limits = (size - count + extra, too_late, settings[PINNED] > 0, is_timed)
            for _ in range(min(_MOST_TRIALS, 2 * (size - count))):
                slot = 2 if best == 1 else 1
                copy_planes(frame, trial_frame)
                found = run_trial(trial_frame, wires, events, count, limits, traces[slot], counter)
                if found < 0:
                    continue
                at_home = _read_exits(trial_frame, wires, count, exits[slot])
                score, _ = _score(traces[slot, :found], exits[slot], frame, wires, weights, scratch)
                if score - stray_cost * at_home < best_score:
                    best, best_score, length = slot, score - stray_cost * at_home, found
            tally[SEEN] += 1
            tally[IMPROVED] += best_score < old_score - 1e-9
        trace = traces[best, :length]
        if best:
            for index in range(scratch.shape[1]):
                scratch[1, index] = 0
            _add_account(window, exits[0], frame, wires, scratch)
            _add_account(trace, exits[best], frame, wires, scratch)
            for index in range(scratch.shape[1]):
                tally[FAILED] += scratch[1, index] != 0
        _write_out(trace, rows, members, lanes, frame, out[written:])
        written, spare_rows = written + length, spare_rows - (length - size)
        _score(trace, exits[best], frame, wires, weights, scratch)
        _move_on(exits[best], scratch, frame, wires, lanes)
    return out[:written]
