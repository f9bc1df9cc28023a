"""A circuit in a Pauli frame: every one-qubit Clifford is pushed to the end.

Left are rows of three sorts, each with axes on its two wires. An entangler (kind CX) and a rotation
have one axis there. Any other operation has a frame: the two axes that it takes for X and for Z.
Two rows commute on a wire if each has one axis there, and it is the same.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...jit.kernels import Array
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
    OPAQUE,
    SOURCE,
    A,
    B,
    holds_cnots,
)
from ..timing import T_DEPTH, clock_after, new_clock

FrameRow = Sequence[int]

_GATE_COLUMNS = [A, B, AXES_A, AXES_B]


@dataclass(frozen=True)
class Framed:
    """Input w starts on wire ``starts[w]``, and output w is ``frames[w]`` of wire ``ends[w]``.

    A search leaves the signs and the phase out, and ``signs.py`` puts them back.
    """

    rows: Array
    starts: Array
    ends: Array
    frames: Array
    eighths: int = 0  # of a turn of global phase

    @property
    def wires(self) -> int:
        return len(self.ends)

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
        return join(gates_of(self.rows), local_gates(self.ends, self.frames))

    def events(self) -> Array:
        """The rows that are no entanglers, in an order that every rewrite of them shares."""
        events = np.flatnonzero(self.rows[:, KIND] != CX)
        return events[np.argsort(self.rows[events, SOURCE], kind="stable")]


def is_open_pair(rows: Array) -> Array:
    return holds_cnots(rows) & (rows[:, KIND] != FIXED)


def measured_wires(rows: Array, qubits: int) -> Array:
    """A measurement is a row from a qubit to a bit, which is a later wire."""
    return rows[(rows[:, KIND] == OPAQUE) & (rows[:, A] < qubits) & (rows[:, B] >= qubits), A]


def gates_of(rows: Array) -> Array:
    return rows[rows[:, KIND] == CX][:, _GATE_COLUMNS]


def gate_rows(gates: Array) -> Iterator[FrameRow]:
    for a, b, p, q in gates.tolist():
        yield LOCAL if a == b else CX, a, b, 1, NO_SOURCE, p, q


def push_locals(rows: Iterable[FrameRow], wires: int) -> Framed:
    """The circuit of these rows, among which are one-qubit Cliffords of kind LOCAL."""
    pulled, phases = PULLED.tolist(), EIGHTHS.tolist()
    frames, eighths = [IDENTITY] * wires, 0
    kept: list[int] = []
    for kind, a, b, time, source, axes_a, axes_b in rows:
        if kind == LOCAL:
            eighths += phases[frames[a]][axes_a]
            frames[a] = pulled[frames[a]][axes_a]
        else:
            kept += kind, a, b, time, source, pulled[frames[a]][axes_a], pulled[frames[b]][axes_b]
    table = np.array(kept, dtype=np.int64).reshape(-1, FRAME_COLUMNS)
    return Framed(
        table, np.arange(wires), np.arange(wires), np.array(frames, np.int64), eighths % 8
    )


def turn_rows(rows: Array, places: Array, turns: Array) -> Array:
    """The rows with wire w moved to ``places[w]`` and its axes renamed by ``turns[w]``."""
    moved, wires = rows.copy(), rows[:, A : B + 1]
    moved[:, A : B + 1] = places[wires]
    moved[:, AXES_A:] = PULLED[turns[wires], rows[:, AXES_A:]] & UNSIGNED
    return moved


def as_cnot_rows(rows: Array) -> Array:
    """The rows without their axes, each control first."""
    plain = rows[:, :COLUMNS].copy()
    is_reversed = (rows[:, KIND] == CX) & (rows[:, AXES_A] & 3 == X)
    plain[is_reversed, A : B + 1] = rows[is_reversed, B : A - 1 : -1]
    return plain
