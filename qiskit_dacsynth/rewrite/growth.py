"""Choosing the next window at the front of what is left of a circuit.

Wires keep the names that they have in the input while a sweep works. ``place`` says where each one
really is by now, and rows are renamed by it as they are written out.
"""

from __future__ import annotations

from ..jit.kernels import Array, fields, subroutine
from .rows import CX, KIND, OPAQUE, PAIRABLE, RESET, SOURCE, T_GATE, TIME, A, B
from .timing import NEXT_ON_A, NEXT_ON_B

MOST_WIRES = 16

# What a sweep knows of each wire.
FRONT = fields(
    clock=int,
    level=int,  # the most T gates on a path to here
    head=int,  # the first row on it that no window has taken
    place=int,  # the wire that stands for it in the output
    local=int,  # its number in the present window, or -1
    destination=int,  # among CNOTs: the wire on which it ought to end
    frame=int,  # in a Pauli frame: the new names of its axes
    last_pin=int,  # in a Pauli frame: the last row that binds it to its place
    zero_axis=int,  # in a Pauli frame: the axis that stabilizes it after its last row, if any
    is_read=int,  # in a Pauli frame: whether a measurement follows
    readout=float,  # in a Pauli frame: the cost of a measurement here
)

_MOST_DETOURS = 176  # rows that are looked at to pull in one


@subroutine
def pass_row(rows: Array, row: int, front: Array) -> None:
    """Move the clocks past a row."""
    a, b = front[rows[row, A]], front[rows[row, B]]
    a.clock = b.clock = max(a.clock, b.clock) + rows[row, TIME]
    a.level = b.level = max(a.level, b.level) + (rows[row, KIND] == T_GATE)


@subroutine
def copy_row(rows: Array, row: int, front: Array, out: Array, at: int) -> None:
    """Copy a row, less any axes, to where its wires are by now."""
    out[at, KIND], out[at, TIME], out[at, SOURCE] = (
        rows[row, KIND],
        rows[row, TIME],
        rows[row, SOURCE],
    )
    out[at, A], out[at, B] = front[rows[row, A]].place, front[rows[row, B]].place


@subroutine
def pass_lone_row(rows: Array, row: int, ahead: Array, front: Array) -> None:
    """Move the front past a row that starts no window."""
    front[rows[row, A]].head = ahead[row, NEXT_ON_A]
    front[rows[row, B]].head = ahead[row, NEXT_ON_B]
    pass_row(rows, row, front)


@subroutine
def _take(row: int, rows: Array, ahead: Array, front: Array, names: Array, wires: int) -> int:
    """Move the heads past a row, and number its wires. Returns the window's new width."""
    for column in range(A, B + 1):
        wire = rows[row, column]
        front[wire].head = ahead[row, NEXT_ON_A if column == A else NEXT_ON_B]
        if front[wire].local < 0:
            front[wire].local, names[wires] = wires, wire
            wires += 1
    return wires


@subroutine
def grow_window(
    first: int,
    rows: Array,
    ahead: Array,
    front: Array,
    caps: tuple[int, int, int, int],
    members: Array,
    names: Array,
) -> tuple[int, int]:
    """Grow a window from a two-qubit gate at the front. Returns its numbers of rows and of wires.

    The earliest row on one of its wires is pulled in, with all that must precede it. If that
    does not fit, the wire is closed. Nothing left over precedes the window, so it is convex.

    Args:
        caps: The most rows, wires and two-qubit gates, and the most bits if a wire takes three,
            a rotation one and an opaque gate two.
        members: Receives the window's rows.
        names: Receives its wires.
    """
    most_rows, most_wires, most_gates, most_bits = caps
    members[0], size, closed, gates, bits = first, 1, 0, 1, int(rows[first, KIND] == PAIRABLE)
    wires = _take(first, rows, ahead, front, names, 0)
    while size < most_rows and gates < most_gates:
        wanted, chosen = len(rows), 0
        for local in range(wires):
            if front[names[local]].head < wanted and not closed >> local & 1:
                wanted, chosen = front[names[local]].head, local
        if wanted == len(rows):
            break
        before, row = (size, wires, gates, bits), wanted
        for _ in range(_MOST_DETOURS):
            kind, a, b = rows[row, KIND], rows[row, A], rows[row, B]
            if kind < PAIRABLE and (kind > OPAQUE or (a != b and kind != CX)):
                break
            earliest = min(front[a].head, front[b].head)
            if earliest < row:
                row = earliest
                continue
            width = wires + (front[a].local < 0) + (a != b and front[b].local < 0)
            gates, bits = gates + (a != b), bits + (a == b or kind == PAIRABLE)
            bits += RESET <= kind <= OPAQUE
            is_full = size == most_rows or gates > most_gates or bits + 3 * width > most_bits
            if is_full or width > most_wires:
                break
            members[size], size = row, size + 1
            wires = _take(row, rows, ahead, front, names, wires)
            if row == wanted:
                break
            row = wanted
        if members[size - 1] != wanted:
            closed |= 1 << chosen
            for undone in range(size - 1, before[0] - 1, -1):
                row = members[undone]
                front[rows[row, A]].head = front[rows[row, B]].head = row
            for local in range(before[1], wires):
                front[names[local]].local = -1
            size, wires, gates, bits = before
    return size, wires
