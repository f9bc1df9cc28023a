"""A circuit in a Pauli frame: every one-qubit Clifford is pushed to the end.

Left are rows of three sorts, each with axes on its two wires. An entangler (kind CX) and a rotation
have one axis there. Any other operation has a frame: the two axes that it takes for X and for Z.
Two rows commute on a wire if each has one axis there, and it is the same.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...jit.kernels import Array, array, kernel
from ...synthesis.clifford.gates import join, local_gates
from ...synthesis.clifford.local import EIGHTHS, IDENTITY, PULLED, UNSIGNED, X
from ..rows import (
    AXES_A,
    AXES_B,
    COLUMNS,
    CX,
    FIXED,
    FRAME_COLUMNS,
    KIND,
    LOCAL,
    NO_SOURCE,
    SOURCE,
    TIME,
    A,
    B,
    holds_cnots,
)
from ..timing import T_DEPTH, clock_after, new_clock

_GATE_COLUMNS = [A, B, AXES_A, AXES_B]


@dataclass(frozen=True)
class Framed:
    """Input w initial on wire ``initial[w]``, and output w is ``frames[w]`` of wire ``final[w]``.

    A search leaves the signs and the phase out, and ``signs.py`` puts them back.
    """

    rows: Array
    initial: Array
    final: Array
    frames: Array
    eighths: int = 0  # of a turn of global phase

    @property
    def wires(self) -> int:
        return len(self.final)

    @property
    def entanglers(self) -> int:
        """How many two-qubit gates a search may change."""
        return int(np.count_nonzero(is_open_pair(self.rows)))

    @property
    def t_depth(self) -> int:
        return int(clock_after(self.rows, new_clock(self.wires))[T_DEPTH].max(initial=0))

    def without_signs(self) -> Framed:
        rows = self.rows.copy()
        rows[:, AXES_A:] &= UNSIGNED
        return replace(self, rows=rows, frames=self.frames & UNSIGNED)

    def clifford_part(self) -> Array:
        """The entanglers and the final frames, as a circuit of gates."""
        return join(gates_of(self.rows), local_gates(self.final, self.frames))

    def events(self) -> Array:
        """The rows that are no entanglers, in an order that every rewrite of them shares."""
        events = np.flatnonzero(self.rows[:, KIND] != CX)
        return events[np.argsort(self.rows[events, SOURCE], kind="stable")]


def is_open_pair(rows: Array) -> Array:
    return holds_cnots(rows) & (rows[:, KIND] != FIXED)


def gates_of(rows: Array) -> Array:
    return rows[rows[:, KIND] == CX][:, _GATE_COLUMNS]


def gate_rows(gates: Array) -> Array:
    rows = np.empty((len(gates), FRAME_COLUMNS), dtype=np.int64)
    rows[:, KIND], rows[:, TIME] = np.where(gates[:, 0] == gates[:, 1], LOCAL, CX), 1
    rows[:, SOURCE], rows[:, _GATE_COLUMNS] = NO_SOURCE, gates
    return rows


def push_locals(rows: Array, wires: int) -> Framed:
    """The circuit of these rows, among which are one-qubit Cliffords of kind LOCAL."""
    kept = np.empty((np.count_nonzero(rows[:, KIND] != LOCAL), FRAME_COLUMNS), dtype=np.int64)
    frames = np.full(wires, IDENTITY, dtype=np.int64)
    eighths = _push(np.require(rows, np.int64, ["C", "W"]), kept, frames, PULLED, EIGHTHS)
    return Framed(kept, np.arange(wires), np.arange(wires), frames, eighths % 8)


@kernel(array(2), array(2), array(1), array(2), array(2))
def _push(rows: Array, kept: Array, frames: Array, pulled: Array, phases: Array) -> int:
    eighths = count = 0
    for row in range(len(rows)):
        a, b, p = rows[row, A], rows[row, B], rows[row, AXES_A]
        if rows[row, KIND] == LOCAL:
            eighths, frames[a] = eighths + phases[frames[a], p], pulled[frames[a], p]
            continue
        for column in range(COLUMNS):
            kept[count, column] = rows[row, column]
        kept[count, AXES_A] = pulled[frames[a], p]
        kept[count, AXES_B] = pulled[frames[b], rows[row, AXES_B]]
        count += 1
    return eighths


def rename_rows(rows: Array, places: Array, frames: Array) -> Array:
    """The rows with wire w moved to ``places[w]`` and its axes renamed by ``frames[w]``."""
    moved, wires = rows.copy(), rows[:, A : B + 1]
    moved[:, A : B + 1] = places[wires]
    moved[:, AXES_A:] = PULLED[frames[wires], rows[:, AXES_A:]] & UNSIGNED
    return moved


def as_cnot_rows(rows: Array) -> Array:
    """The rows without their axes, each control first."""
    plain = rows[:, :COLUMNS].copy()
    is_reversed = (rows[:, KIND] == CX) & (rows[:, AXES_A] & 3 == X)
    plain[is_reversed, A : B + 1] = rows[is_reversed, B : A - 1 : -1]
    return plain
