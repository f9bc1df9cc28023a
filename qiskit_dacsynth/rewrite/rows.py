"""A circuit as an integer array, with a row for each operation on one or two wires.

Classical bits and variables are wires too. An operation on more than two wires becomes a star of
rows around its first wire: they gather the other wires, take the operation's time, and release
them again. That times it exactly, and spares every kernel a third case.
"""

from __future__ import annotations

import numpy as np

from ..jit.kernels import Array
from ..synthesis.clifford.local import IDENTITY

# Columns. A row on one wire has it in both A and B.
KIND, A, B, TIME, SOURCE = range(5)
COLUMNS = 5
# Rows in a Pauli frame have two more, which ``pauli/frames.py`` explains.
AXES_A, AXES_B = 5, 6
FRAME_COLUMNS = 7

# Kinds. Those up to T_GATE leave every wire's value in the computational basis as it is.
PHASE = 0  # a diagonal gate, which commutes with controls
HOLD = 1  # part of a diagonal gate on three wires, which stays where it is
T_GATE = 2
CX = 3  # A controls B; the only kind that is ever added or removed
FLIP = 4  # an X gate, which commutes with targets
RESET = 5
OPAQUE = 6
FIXED = 7  # CNOTs that must stay, as many as the row's time
ANCHOR = 8  # opaque, and bound to its wires
LOCAL = 9  # a one-qubit Clifford gate, until it is pushed into the frame
# Native gates, which only the windows of a Pauli frame see: ``pauli/fusion.py`` makes them.
PAIRABLE = 10  # a rotation that may run on one wire or on a coupled pair
ISWAP = 11  # two entanglers that one gate does, such as iswap

NO_SOURCE = -1  # of a CX; any other row's source is its place in the input


def star_rows(kind: int, width: int, time: int) -> list[tuple[int, ...]]:
    """The rows of an operation on the wires 0 to ``width - 1``, which has no single axis."""
    links = [(kind, 0, spoke, 0, NO_SOURCE, IDENTITY, IDENTITY) for spoke in range(1, width - 1)]
    main = kind, 0, width - 1, time, NO_SOURCE, IDENTITY, IDENTITY
    return [*links, main, *links] if width else []


def cx_rows(gates: Array) -> Array:
    rows = np.empty((len(gates), COLUMNS), dtype=np.int64)
    rows[:] = CX, 0, 0, 1, NO_SOURCE
    rows[:, A : B + 1] = gates
    return rows


def relabel(rows: Array, new_name: Array) -> Array:
    renamed = rows.copy()
    renamed[:, A : B + 1] = new_name[rows[:, A : B + 1]]
    return renamed


def holds_cnots(rows: Array) -> Array:
    kinds = rows[:, KIND]
    return (kinds == CX) | (kinds == FIXED) | (kinds >= PAIRABLE) & (rows[:, A] != rows[:, B])


def count_cnots(rows: Array) -> int:
    return int(rows[holds_cnots(rows), TIME].sum())


def with_only_cnots_timed(rows: Array) -> Array:
    timed = rows.copy()
    timed[:, TIME] *= holds_cnots(rows)
    return timed
