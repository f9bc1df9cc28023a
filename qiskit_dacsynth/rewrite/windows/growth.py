"""Choosing the next window at the front of what is left of a circuit."""

from __future__ import annotations

from ...gf2.bits import random_below, random_unit
from ...gf2.jit import Array, step
from ..rows import CX, KIND, A, B
from ..timing import NEXT_ON_A, NEXT_ON_B
from .cnot_search import MOST_ROWS, WIRE

# Rows of the lanes, which have a column for each wire. The first two are its clock.
HEAD = 2  # the first row on it that no window has taken
PLACE = 3  # the wire that stands for it in the output
DESTINATION = 4  # the wire on which it ought to end
LOCAL = 5  # its number in the present window, or -1
LANE_ROWS = 6


@step
def draw_caps(is_masked: bool, counter: Array) -> tuple[int, int]:
    """The most rows and wires of a window. They vary, so that one sweep's straddle the last's."""
    most_rows, luck = 5 + random_below(counter, 15), random_unit(counter)
    if luck < 0.1:
        most_rows += random_below(counter, MOST_ROWS - 19)
    elif luck < (0.6 if is_masked else 0.15):  # on few pairs, the greedy gets stuck in long ones
        most_rows = 2 + most_rows % 5
    return most_rows, 3 + random_below(counter, 10)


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
def grow_window(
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
