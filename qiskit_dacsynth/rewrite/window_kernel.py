"""The sweep that peels windows off the front of a circuit and keeps their best resynthesis.

Wires keep the names that they have in the input while the sweep works. ``lanes[PLACE]`` says where
each one really is by now, and rows are renamed by it as they are written out.
"""

from __future__ import annotations

import math

import numpy as np

from ..gf2.bits import lowest_bit, random_below, random_unit
from ..gf2.jit import Array, kernel, step
from ..gf2.planes import copy_planes
from ..synthesis.goal import finish_score
from .rows import COLUMNS, CX, FLIP, KIND, NO_SOURCE, SOURCE, T_GATE, TIME, A, B
from .timing import DEPTH, NEXT_ON_A, NEXT_ON_B, T_DEPTH
from .window_search import (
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

# Rows of the lanes, which have a column for each wire. The first two are its clock.
HEAD = 2  # the first row on it that no window has taken
PLACE = 3  # the wire that stands for it in the output
DESTINATION = 4  # the wire on which it ought to end
LOCAL = 5  # its number in the present window, or -1
LANE_ROWS = 6

# Entries of the settings.
T_BOUND, PINNED, OWN_PAIRS, COUNTS_GATES, TEMPERATURE, STRAY_COST = range(6)
SETTINGS = 6

# Entries of the tally.
SEEN, IMPROVED, FAILED = range(3)

_MOST_TRIALS = 8


@step
def _take(row: int, rows: Array, ahead: Array, lanes: Array, frame: Array, wires: int) -> int:
    """Move the heads past a row, and number its wires. Returns the window's new width."""
    for column in range(A, B + 1):
        wire = rows[row, column]
        lanes[HEAD, wire] = ahead[row, NEXT_ON_A if column == A else NEXT_ON_B]
        if lanes[LOCAL, wire] < 0:
            lanes[LOCAL, wire], frame[WIRE, wires] = wires, wire
            wires += 1
    return wires


@step
def _grow(
    first: int,
    rows: Array,
    ahead: Array,
    lanes: Array,
    frame: Array,
    caps: tuple[int, int],
    members: Array,
) -> tuple[int, int]:
    """Grow a window from a row at the front. Returns its numbers of rows and of wires.

    The earliest row on one of its wires is pulled in, with all that must precede it. If that
    does not fit, the wire is closed. Nothing left over precedes the window, so it is convex.
    """
    most_rows, most_wires = caps
    members[0], size, closed = first, 1, 0
    wires = _take(first, rows, ahead, lanes, frame, 0)
    if rows[first, KIND] != CX:
        return size, wires
    while size < most_rows:
        wanted, chosen = len(rows), 0
        for local in range(wires):
            if lanes[HEAD, frame[WIRE, local]] < wanted and not closed >> local & 1:
                wanted, chosen = lanes[HEAD, frame[WIRE, local]], local
        if wanted == len(rows):
            break
        old_size, old_wires, row = size, wires, wanted
        for _ in range(4 * MOST_ROWS):
            a, b = rows[row, A], rows[row, B]
            if a != b and rows[row, KIND] != CX:
                break
            earliest = min(lanes[HEAD, a], lanes[HEAD, b])
            if earliest < row:
                row = earliest
                continue
            joining = (lanes[LOCAL, a] < 0) + (a != b and lanes[LOCAL, b] < 0)
            if size == most_rows or wires + joining > most_wires:
                break
            members[size], size = row, size + 1
            wires = _take(row, rows, ahead, lanes, frame, wires)
            if row == wanted:
                break
            row = wanted
        if members[size - 1] != wanted:
            closed |= 1 << chosen
            for undone in range(size - 1, old_size - 1, -1):
                row = members[undone]
                lanes[HEAD, rows[row, A]] = lanes[HEAD, rows[row, B]] = row
            for local in range(old_wires, wires):
                lanes[LOCAL, frame[WIRE, local]] = -1
            size, wires = old_size, old_wires
    return size, wires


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
        clocks[2, output] = clocks[DEPTH, exits[output]] + frame[TAIL, output]
        latest = max(latest, clocks[2, output])
    return finish_score(clocks[2], wires, gates, weights), latest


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
            is_allowed = len(allowed) == 0 or allowed[wire, frame[WIRE, other]]
            if other != local and is_allowed and not settings[OWN_PAIRS]:
                frame[PARTNERS, local] |= 1 << other
    if settings[OWN_PAIRS]:
        for row in range(len(window)):
            a, b = window[row, A], window[row, B]
            frame[PARTNERS, a] |= (a != b) << b
            frame[PARTNERS, b] |= (a != b) << a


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
    for first in range(len(rows)):
        if lanes[HEAD, rows[first, A]] != first:
            continue
        # Sizes vary, so that the next sweep's windows straddle this one's.
        most_wires, most_rows = 3 + random_below(counter, 10), 5 + random_below(counter, 15)
        luck = random_unit(counter)
        if luck < 0.1:
            most_rows += random_below(counter, MOST_ROWS - 19)
        elif luck < (0.6 if len(allowed) or settings[OWN_PAIRS] else 0.15):
            most_rows = 2 + most_rows % 5  # on few pairs, the greedy gets stuck in long windows
        size, wires = _grow(first, rows, ahead, lanes, frame, (most_rows, most_wires), members)
        window = traces[0, :size]
        for row in range(size):
            window[row, KIND], window[row, TIME] = (
                rows[members[row], KIND],
                rows[members[row], TIME],
            )
            window[row, A] = lanes[LOCAL, rows[members[row], A]]
            window[row, B] = lanes[LOCAL, rows[members[row], B]]
            window[row, SOURCE] = row
        for local in range(wires):
            exits[0, local] = local
        _survey(window, lanes, ahead, allowed, settings, frame, wires)
        best, length = 0, size
        if size > 1 or (len(seen) and window[0, KIND] == CX):
            count = read_events(window, wires, frame, events)
            find_peers(window, frame, events, count, scratch[0])
            if len(seen):
                _find_zero_sums(window, members, seen, frame, wires, scratch)
            old_score, latest = _score(window, exits[0], frame, wires, weights, scratch)
            shortest_tail = latest
            for local in range(wires):
                old_score -= settings[STRAY_COST] * (frame[HOME, local] == 1 << local)
                frame[HOME, local] <<= count
                shortest_tail = min(shortest_tail, frame[TAIL, local])
            best_score = (
                old_score + 1e-9 - settings[TEMPERATURE] * math.log(1 - random_unit(counter))
            )
            extra = 0 if settings[OWN_PAIRS] else min(MOST_EXTRA_GATES, spare_rows)
            is_timed = settings[COUNTS_GATES] == 0
            too_late = latest - shortest_tail + (1 if is_timed else MOST_ROWS)
            limits = (size - count + extra, too_late, settings[PINNED] > 0, is_timed)
            for _ in range(min(_MOST_TRIALS, 2 * (size - count))):
                slot = 2 if best == 1 else 1
                copy_planes(frame, trial_frame)
                found = run_trial(trial_frame, wires, events, count, limits, traces[slot], counter)
                if found < 0:
                    continue
                at_home = 0
                for local in range(wires):
                    exits[slot, lowest_bit(trial_frame[Z, local] >> count)] = local
                    at_home += trial_frame[Z, local] & frame[HOME, local] != 0
                score, _ = _score(traces[slot, :found], exits[slot], frame, wires, weights, scratch)
                score -= settings[STRAY_COST] * at_home
                if score < best_score:
                    best, best_score, length = slot, score, found
            tally[SEEN] += 1
            if best:
                tally[IMPROVED] += best_score < old_score - 1e-9
                for index in range(64):
                    scratch[1, index] = 0
                _add_account(window, exits[0], frame, wires, scratch)
                _add_account(traces[best, :length], exits[best], frame, wires, scratch)
                for index in range(64):
                    tally[FAILED] += scratch[1, index] != 0
        trace = traces[best, :length]
        for row in range(length):
            out[written, KIND], out[written, TIME] = trace[row, KIND], trace[row, TIME]
            out[written, A] = lanes[PLACE, frame[WIRE, trace[row, A]]]
            out[written, B] = lanes[PLACE, frame[WIRE, trace[row, B]]]
            is_cnot = trace[row, KIND] == CX
            out[written, SOURCE] = (
                NO_SOURCE if is_cnot else rows[members[trace[row, SOURCE]], SOURCE]
            )
            written += 1
        spare_rows -= length - size
        _score(trace, exits[best], frame, wires, weights, scratch)
        for local in range(wires):
            scratch[2, local] = lanes[PLACE, frame[WIRE, exits[best, local]]]
        for local in range(wires):
            wire, exit_wire = frame[WIRE, local], exits[best, local]
            lanes[DEPTH, wire], lanes[T_DEPTH, wire] = (
                scratch[DEPTH, exit_wire],
                scratch[T_DEPTH, exit_wire],
            )
            lanes[PLACE, wire], lanes[LOCAL, wire] = scratch[2, local], -1
    return out[:written]
