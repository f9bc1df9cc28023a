"""Longest paths through a circuit, counted in time and in T gates.

A clock has those two rows, and a column for each wire.
"""

from __future__ import annotations

import numpy as np

from ..jit.kernels import Array, array, kernel, subroutine
from .rows import KIND, T_GATE, TIME, A, B, count_cnots, with_only_cnots_timed

DEPTH, T_DEPTH = 0, 1  # rows of a clock, and the first columns of a look-ahead table
NEXT_ON_A, NEXT_ON_B = 2, 3


def new_clock(wires: int) -> Array:
    return np.zeros((2, wires), dtype=np.int64)


@kernel(array(2), array(2))
def advance(rows: Array, clock: Array) -> None:
    """Move the clock from before the rows to after them."""
    for row in range(len(rows)):
        a, b = rows[row, A], rows[row, B]
        time = max(clock[DEPTH, a], clock[DEPTH, b]) + rows[row, TIME]
        level = max(clock[T_DEPTH, a], clock[T_DEPTH, b]) + (rows[row, KIND] == T_GATE)
        clock[DEPTH, a] = clock[DEPTH, b] = time
        clock[T_DEPTH, a] = clock[T_DEPTH, b] = level


def look_ahead(rows: Array, rear: Array) -> tuple[Array, Array]:
    """For each row, the longest paths that start with it, and the next row on its two wires.

    Wire w ends in an extra entry, ``len(rows) + w``, which holds the paths of ``rear``. The second
    result is the first entry on each wire.
    """
    ahead = np.empty((len(rows) + rear.shape[1], 4), dtype=np.int64)
    first = np.empty(rear.shape[1], dtype=np.int64)
    _look_ahead(np.require(rows, requirements=["C", "W"]), np.array(rear, order="C"), ahead, first)
    return ahead, first


@kernel(array(2), array(2), array(2), array(1))
def _look_ahead(rows: Array, rear: Array, ahead: Array, first: Array) -> None:
    fill_look_ahead(rows, rear, ahead, first)


@subroutine
def fill_look_ahead(rows: Array, rear: Array, ahead: Array, first: Array) -> None:
    count, wires = len(rows), rear.shape[1]
    for wire in range(wires):
        first[wire] = count + wire
        ahead[count + wire, DEPTH] = rear[DEPTH, wire]
        ahead[count + wire, T_DEPTH] = rear[T_DEPTH, wire]
    for row in range(count - 1, -1, -1):
        on_a, on_b = first[rows[row, A]], first[rows[row, B]]
        ahead[row, NEXT_ON_A], ahead[row, NEXT_ON_B] = on_a, on_b
        ahead[row, DEPTH] = max(ahead[on_a, DEPTH], ahead[on_b, DEPTH]) + rows[row, TIME]
        ahead[row, T_DEPTH] = max(ahead[on_a, T_DEPTH], ahead[on_b, T_DEPTH])
        ahead[row, T_DEPTH] += rows[row, KIND] == T_GATE
        first[rows[row, A]] = first[rows[row, B]] = row


def clock_after(rows: Array, before: Array) -> Array:
    clock = before.copy()
    advance(np.require(rows, requirements=["C", "W"]), clock)
    return clock


def measure(rows: Array, wires: int) -> dict[str, int]:
    """The figures that reports give."""
    depth, t_depth = clock_after(rows, new_clock(wires)).max(axis=1, initial=0).tolist()
    cx_clock = clock_after(with_only_cnots_timed(rows), new_clock(wires))
    return {
        "depth": depth,
        "cx_depth": int(cx_clock[DEPTH].max(initial=0)),
        "cx_count": count_cnots(rows),
        "t_count": int((rows[:, KIND] == T_GATE).sum()),
        "t_depth": t_depth,
    }
