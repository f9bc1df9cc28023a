"""The arrays that the greedy search's kernel works on."""

from __future__ import annotations

from typing import NamedTuple

import numba
import numpy as np

from ...jit.kernels import Array, array, fields

# Columns of the history, which has a row for each step and slot. The step's moves follow them.
PARENT, SIDE, SIZE, MOVES = range(4)

RUN = fields(
    children=int,  # of each state, on each side
    limit=int,  # a trial is given up after this many steps, or once it is longer than the best
    exact=int,
    budget=float,
    work=float,
    counter=1,
    best_score=float,
    best_count=int,  # of its gates
    # Of the present trial:
    trial_score=float,
    lead_steps=int,
    last_step=int,
    spare=int,  # the slot in which the next child is made
)


class Problem(NamedTuple):
    start: Array  # the matrix's planes
    group: Array  # for each side, the symmetries that moves keep
    timing: Array
    weights: Array
    allowed: Array  # the device's pairs, or an empty mask


class Beam(NamedTuple):
    states: Array  # this step's and the next's, by slot
    costs: Array  # likewise; infinite for an empty slot
    history: Array
    lowest: Array  # each step's least cost
    release: Array  # for each side, how many layers early each wire is free; then the most of those
    curve: Array  # the cost of a line by its weight
    moves: Array  # as found, ranked, and the ranking's scratch space
    gains: Array


class Lines(NamedTuple):
    """What is known of each line of the side whose moves are being ranked."""

    is_open: Array
    last_target: Array  # the move from it that would undo the last step
    is_busy: Array
    # With the source of the present moves, in the side's own plane and in its dual:
    own_overlap: Array
    dual_overlap: Array
    crossing_gain: Array
    # What adding it costs the lines that cross it, and what it saves as such a line:
    own_crossings: Array
    dual_crossings: Array


class Ending(NamedTuple):
    gates: Array
    permutation: Array
    clocks: Array
    best_gates: Array
    best_permutation: Array


def allocate(
    size: int, words: int, slots: int, steps: int, layer_size: int
) -> tuple[Beam, Lines, Ending]:
    def integers(*shape: int) -> Array:
        return np.empty(shape, dtype=np.int64)

    beam = Beam(
        states=integers(2, slots, 4, words + 1, size),
        costs=np.empty((2, slots)),
        history=np.empty((steps, slots, MOVES + layer_size), dtype=np.int32),
        lowest=np.empty(steps),
        release=integers(2, size + 1),
        curve=np.empty(size + 2),
        moves=np.empty((4, size * size + 1), dtype=np.int32),
        gains=np.empty(size * size + 1),
    )
    lines = Lines._make([*integers(5, size), np.empty(size), *np.empty((2, 2, size))])
    gates, permutations = integers(2, steps * layer_size, 2), integers(2, size)
    return (
        beam,
        lines,
        Ending(gates[0], permutations[0], integers(4, size), gates[1], permutations[1]),
    )


SIGNATURE = (
    numba.types.NamedTuple(
        [array(3), array(3), array(2), array(1, float), array(2, bool)], Problem
    ),
    *map(numba.typeof, allocate(2, 1, 2, 2, 2)),
    array(1, RUN),
)
