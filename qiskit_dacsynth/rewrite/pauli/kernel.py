"""A run of sweeps in a Pauli frame, in turning directions, with rescheduling in between."""

from __future__ import annotations

import numpy as np

from ...jit.kernels import INT, Array, Record, array, kernel, subroutine
from ...synthesis.clifford.local import IDENTITY
from ...synthesis.coupled.graph import EDGE
from ...synthesis.schedule import ALONE, SLOTS, take_slot
from ..growth import FRONT
from ..rows import (
    ANCHOR,
    AXES_A,
    AXES_B,
    CX,
    FIXED,
    FRAME_COLUMNS,
    ISWAP,
    KIND,
    PAIRABLE,
    SOURCE,
    T_GATE,
    TIME,
    A,
    B,
)
from ..timing import DEPTH, T_DEPTH, fill_look_ahead
from .sweep import ENDING, PLAN, sweep_windows, write_row
from .trials import TRIALS
from .window import WINDOW

# Kinds of port. A loose one may change places with another. Only in a circuit of nothing but
# entanglers may a port be known to be zero.
PINNED, LOOSE, ZERO = range(3)
# A port's other columns: whether it is measured, and the cost of a measurement on the wire with
# its number, in thousandths.
IS_READ, READOUT = TIME, SOURCE


@subroutine
def _copy_backwards(rows: Array, order: Array, count: int, out: Array) -> None:
    """The order runs backwards, and so must the two halves of an iswap."""
    for at in range(count):
        for column in range(FRAME_COLUMNS):
            out[at, column] = rows[order[at], column]
        if out[at, KIND] == ISWAP:
            for column in range(AXES_A, AXES_B + 1):
                out[at, column] = out[at, column] >> 3 | (out[at, column] & 7) << 3


@subroutine
def _sort(keys: Array, items: Array, count: int, tally: Array, order: Array) -> None:
    """A stable counting sort of the items by their keys."""
    low, high = 1 << 60, 0
    for index in range(count):
        low, high = min(low, keys[index]), max(high, keys[index])
    for key in range(high - low + 2):
        tally[key] = 0
    for index in range(count):
        tally[keys[index] - low + 1] += 1
    for key in range(high - low):
        tally[key + 1] += tally[key]
    for index in range(count):
        order[tally[keys[index] - low]] = items[index]
        tally[keys[index] - low] += 1


@subroutine
def _reschedule(
    rows: Array, ahead: Array, arrival: Array, slots: Array, lists: Array, tally: Array
) -> None:
    """Let commuting rows fill gaps, the longest path first. Leaves the new order, reversed, in
    ``lists[0]``.

    Rows commute on a wire if their axes there are equal. They must also have as many T gates
    after them, and be none themselves, so that no two T gates get linked.
    """
    count, order, keys, urgent_first = len(rows), lists[0], lists[1], lists[2]
    for row in range(count):
        order[row], keys[row] = row, len(tally) - ahead[row, DEPTH]
    _sort(keys, order, count, tally, urgent_first)
    for wire in range(len(slots)):
        slots[wire].role, slots[wire].end = ALONE, arrival[wire]
    for index in range(count):
        row = urgent_first[index]
        axes_a, axes_b, layer = rows[row, AXES_A], rows[row, AXES_B], 4 * ahead[row, T_DEPTH]
        is_t = rows[row, KIND] == T_GATE
        role_a = ALONE if axes_a > 3 or is_t else layer + axes_a
        role_b = ALONE if axes_b > 3 or is_t else layer + axes_b
        start = take_slot(slots, rows[row, A], rows[row, B], role_a, role_b, rows[row, TIME])
        keys[index] = 2 * start + (rows[row, TIME] > 0)
    _sort(keys, urgent_first, count, tally, order)
    for index in range(count // 2):
        order[index], order[count - 1 - index] = order[count - 1 - index], order[index]


@subroutine
def _open_front(
    rows: Array, heads: Array, clock: Array, ports: Array, plan: Record, front: Array
) -> None:
    for index in range(len(front)):
        wire = front[index]
        wire.clock, wire.level, wire.head = clock[DEPTH, index], clock[T_DEPTH, index], heads[index]
        wire.place, wire.local, wire.frame = index, -1, IDENTITY
        port = front[ports[index, A]]
        wire.readout, port.is_read = ports[index, READOUT] / 1000, ports[index, IS_READ]
        port.last_pin = -1 if ports[index, KIND] == LOOSE else 1 << 60
        port.zero_axis = ports[index, AXES_A] >> 3 if ports[index, KIND] == ZERO else 0
    for row in range(0 if plan.renames else len(rows)):
        kind = rows[row, KIND]
        if (
            kind == CX
            or FIXED <= kind <= ANCHOR
            or (kind >= PAIRABLE and rows[row, A] != rows[row, B])
        ):
            for column in range(A, B + 1):
                front[rows[row, column]].last_pin = max(front[rows[row, column]].last_pin, row)


@subroutine
def _close_front(front: Array, ports: Array, rear: Array) -> None:
    """Move the far end of the circuit to where the sweep has left its wires."""
    for index in range(len(front)):
        write_row(ports, index, front, ports, index)
        front[index].clock, front[index].level = rear[DEPTH, index], rear[T_DEPTH, index]
    for index in range(len(front)):
        wire = front[index]
        rear[DEPTH, wire.place], rear[T_DEPTH, wire.place] = wire.clock, wire.level


@kernel(
    array(3),
    INT,
    array(3),
    array(3),
    array(1),
    array(1, EDGE),
    array(1, PLAN),
    array(1, float),
    INT,
)
def run_sweeps(
    buffers: Array,
    count: int,
    ports: Array,
    clocks: Array,
    offsets: Array,
    edges: Array,
    plans: Array,
    temperatures: Array,
    longest: int,
) -> int:
    """Sweep the first ``count`` rows of ``buffers[0]`` once for each temperature, of which there
    is an even number. Returns how many rows are left there.

    Args:
        ports: For the start and for the end, a row for each wire, which is renamed with it.
        clocks: The longest paths before the start and after the end.
        offsets, edges: The coupling graph, or nothing.
        longest: A bound on any path through the rows and their surroundings.
    """
    plan, wires, room = plans[0], ports.shape[1], buffers.shape[1]
    scratch = (np.empty(1, WINDOW), np.empty(1, TRIALS), np.empty(1, ENDING))
    front, slots = np.empty(wires, FRONT), np.empty(wires, SLOTS)
    ahead, heads = np.empty((room + wires, 4), np.int64), np.empty(wires, np.int64)
    lists, tally = np.empty((3, room), np.int64), np.empty(2 * longest + 4, np.int64)
    rows, swept = buffers[0], buffers[1]
    for sweep in range(len(temperatures)):
        near, far, plan.temperature = sweep & 1, ~sweep & 1, temperatures[sweep]
        fill_look_ahead(rows[:count], clocks[far], ahead, heads)
        _open_front(rows[:count], heads, clocks[near], ports[far], plan, front)
        records = (scratch[0][0], scratch[1][0], scratch[2][0])
        count = sweep_windows(rows[:count], ahead, front, offsets, edges, plan, records, swept)
        _close_front(front, ports[far], clocks[far])
        fill_look_ahead(swept[:count], clocks[far], ahead, heads)
        _reschedule(swept[:count], ahead, clocks[near, DEPTH], slots, lists, tally)
        _copy_backwards(swept, lists[0], count, rows)
    return count
