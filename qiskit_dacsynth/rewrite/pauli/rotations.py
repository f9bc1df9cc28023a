"""A circuit as rotations about Pauli strings, seen from its start, and then one Clifford.

A string is a power of i, times the X of each qubit in one set of bits, times the Z of each in a
second. Following them gives a search's result its signs, merges rotations, and checks a step.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...gf2.bits import lowest_bit, popcount, scramble
from ...jit.kernels import FLOAT, INT, Array, array, kernel, subroutine
from ...synthesis.clifford.local import X, Y, Z
from ..rows import AXES_A, AXES_B, CX, KIND, A, B

_QUARTER = math.pi / 2
# What is noted of a string. Rotations that are left are linked in order, and by their strings.
_PHASE, _ROW, _EARLIER, _LATER, _ALIKE, _IS_FAINT = range(6)
_GONE = -1  # in place of a row


class Followed(NamedTuple):
    images: Array  # of each wire's X and Z, as two sets of bits
    phases: Array  # of those images
    left: int  # rotations that are no Cliffords, after merging
    distant: int  # those that went into an earlier one other than their neighbour


def minus_signs(rows: Array, bits: Array) -> Array:
    """For each row that is no entangler, whether the string of its axis is negative.

    Args:
        bits: The qubit that each wire starts as. Wires that never meet may share one.
    """
    signs = np.zeros(len(rows))
    _run(rows, signs, bits, np.zeros(0, dtype=np.int64), (-1.0, -1.0), 0)
    return signs > 0


def merge(
    rows: Array, angles: Array, wires: int, zeros: Array, tolerance: float, faint: float = 0.0
) -> Followed:
    """Put each rotation into the latest one about its string, if all between commute with it.

    Args:
        rows: Entanglers and rotations.
        angles: For each row, and changed in place. A sum that is a Clifford angle goes to the
            later row. An angle that is not a number is merged with no other.
        zeros: The wires that start in zero, on which a factor of Z may mean nothing.
        tolerance: Angles so close to a Clifford one count as that.
        faint: A wider tolerance, for sums that lack some angles below the first. A rotation so
            small is kept for later ones to add to, but neither blocks any nor counts as left.
    """
    room = int(np.count_nonzero(rows[:, KIND] != CX))
    return _run(rows, angles, np.arange(wires), zeros, (tolerance, max(faint, tolerance)), room)


def _run(
    rows: Array, angles: Array, bits: Array, zeros: Array, limits: tuple[float, float], room: int
) -> Followed:
    wires, words = len(bits), int(bits.max(initial=0)) // 64 + 1
    # Pages that are never written take no memory.
    strings = np.zeros((2 * wires + 3 + room, 2, words), dtype=np.int64)
    for part in 0, 1:
        strings[2 * np.arange(wires) + part, part, bits >> 6] = 1 << (bits & 63)
    notes, is_zero = np.zeros((len(strings), 6), dtype=np.int64), np.zeros(words, dtype=np.int64)
    np.bitwise_or.at(is_zero, zeros >> 6, 1 << (zeros & 63))
    latest = np.zeros(2 << room.bit_length(), dtype=np.int64)
    marks = np.zeros((2, 64 * words), dtype=np.int64)
    rows = np.ascontiguousarray(rows)
    left, distant = _follow(rows, angles, strings, notes, is_zero, latest, marks, wires, *limits)
    images, phases = strings[: 2 * wires], notes[: 2 * wires, _PHASE] & 3
    return Followed(images.reshape(wires, 2, 2, words), phases.reshape(wires, 2), left, distant)


@subroutine
def _multiply(strings: Array, notes: Array, into: int, factor: int) -> None:
    crossings = 0
    for word in range(strings.shape[2]):
        crossings ^= strings[into, 1, word] & strings[factor, 0, word]
        strings[into, 0, word] ^= strings[factor, 0, word]
        strings[into, 1, word] ^= strings[factor, 1, word]
    notes[into, _PHASE] = notes[into, _PHASE] + notes[factor, _PHASE] + 2 * popcount(crossings) & 3


@subroutine
def _load(strings: Array, notes: Array, into: int, wire: int, axis: int) -> None:
    """Write the image of an axis."""
    for word in range(strings.shape[2]):
        strings[into, 0, word] = strings[into, 1, word] = 0
    notes[into, _PHASE] = (axis & 3 == Y) + (axis >> 1 & 2)
    for part in range(2):
        if axis >> part & 1:
            _multiply(strings, notes, into, 2 * wire + part)


@subroutine
def _spread(strings: Array, notes: Array, wire: int, axis: int, factor: int, phase: int) -> None:
    """Multiply each of a wire's two images by a string, if it anticommutes with the axis."""
    for part in range(2):
        if axis & (X if part else Z):
            _multiply(strings, notes, 2 * wire + part, factor)
            notes[2 * wire + part, _PHASE] += phase


@subroutine
def _anticommute(strings: Array, first: int, second: int) -> int:
    crossings = 0
    for word in range(strings.shape[2]):
        crossings ^= strings[first, 0, word] & strings[second, 1, word]
        crossings ^= strings[first, 1, word] & strings[second, 0, word]
    return popcount(crossings) & 1


@subroutine
def _acts_alike(
    strings: Array, notes: Array, is_zero: Array, first_x: Array, new: int, old: int
) -> bool:
    """Whether two strings are equal but for Zs on zeros, whose product still stabilizes the state
    after the old one."""
    since = old + 1
    for word in range(strings.shape[2]):
        gap = strings[new, 1, word] ^ strings[old, 1, word]
        if strings[new, 0, word] != strings[old, 0, word] or gap & ~is_zero[word]:
            return False
        while gap:
            if first_x[64 * word + lowest_bit(gap)]:
                since = min(since, first_x[64 * word + lowest_bit(gap)])
            gap &= gap - 1
    other = old
    while other >= since:
        if _anticommute(strings, new, other) != _anticommute(strings, old, other):
            return False
        other = notes[other, _EARLIER]
    return True


@subroutine
def _partner(
    strings: Array, notes: Array, is_zero: Array, first_x: Array, new: int, last: int
) -> int:
    """The latest rotation that acts as the new one, if all later ones commute with that; or 0."""
    old = notes[new, _ALIKE]
    while old and not (
        notes[old, _ROW] != _GONE and _acts_alike(strings, notes, is_zero, first_x, new, old)
    ):
        old = notes[old, _ALIKE]
    while old and last != old:
        if not notes[last, _IS_FAINT] and _anticommute(strings, new, last):
            return 0
        last = notes[last, _EARLIER]
    return old


@subroutine
def _unlink(notes: Array, old: int, last: int) -> int:
    """Returns the last rotation of those that remain."""
    earlier, later = notes[old, _EARLIER], notes[old, _LATER]
    notes[earlier, _LATER], notes[later, _EARLIER], notes[old, _ROW] = later, earlier, _GONE
    return int(earlier if old == last else last)


@subroutine
def _is_clifford(angle: float, near_zero: float, near_others: float) -> bool:
    quarters = np.rint(angle / _QUARTER)
    return abs(angle - quarters * _QUARTER) <= (near_others if quarters else near_zero)


@kernel(
    array(2), array(1, float), array(3), array(2), array(1), array(1), array(2), INT, FLOAT, FLOAT
)
def _follow(
    rows: Array,
    angles: Array,
    strings: Array,
    notes: Array,
    is_zero: Array,
    latest: Array,
    marks: Array,
    wires: int,
    tolerance: float,
    faint: float,
) -> tuple[int, int]:
    """With a negative tolerance, just note each rotation's sign in place of its angle.

    Args:
        strings: The wires' images, two spare ones, and the rotations.
        latest: The last rotation with each hash of a string.
        marks: By wire, the first rotation whose string has its X, and its last entangler.
    """
    spare, new, last, left, distant = 2 * wires, 2 * wires + 2, 0, 0, 0
    first_x = marks[0]
    for row in range(len(rows)):
        a, b, p, q = rows[row, A], rows[row, B], rows[row, AXES_A], rows[row, AXES_B]
        _load(strings, notes, new, a, p)
        if rows[row, KIND] == CX:
            _load(strings, notes, spare, b, q)
            _spread(strings, notes, a, p, spare, 0)
            _spread(strings, notes, b, q, new, 0)
            if tolerance >= 0:
                marks[1, a] = marks[1, b] = row
            continue
        key = ys = 0
        for word in range(strings.shape[2]):
            x, z = strings[new, 0, word], strings[new, 1, word]
            key, ys = scramble(scramble(key ^ x) ^ z & ~is_zero[word]), ys + popcount(x & z)
        if tolerance < 0:
            angles[row] = notes[new, _PHASE] - ys & 2
            continue
        key, total, old = key & len(latest) - 1, angles[row], 0
        while latest[key] and notes[latest[key], _ROW] == _GONE:
            latest[key] = notes[latest[key], _ALIKE]
        notes[new, _ALIKE], slack = latest[key], 1e-15 * abs(total)
        is_known = total == total
        looks = is_known and not _is_clifford(total, tolerance + slack, faint + slack)
        while looks:
            old, looks = _partner(strings, notes, is_zero, first_x, new, last), False
            if old:
                home, sign = notes[old, _ROW], 1 - (notes[new, _PHASE] - notes[old, _PHASE] & 2)
                total += sign * angles[home]
                angles[home], angles[row] = sign * total, 0.0
                distant += home < marks[1, a] or rows[home, A] != a
                if notes[old, _IS_FAINT]:  # it may hide the real partner
                    last, old, looks, angles[row] = _unlink(notes, old, last), 0, True, total
        if is_known and _is_clifford(total, tolerance + slack, faint + slack):
            quarters = np.rint(total / _QUARTER)
            for _ in range(int(quarters % 4)):
                _spread(strings, notes, a, p, new, 3)
            if old:
                angles[notes[old, _ROW]], angles[row] = 0.0, quarters * _QUARTER
                last, old = _unlink(notes, old, last), 0
            total -= quarters * _QUARTER
            if abs(total) <= tolerance + slack:
                continue
            angles[row] = total
        notes[old if old else new, _IS_FAINT] = abs(total) <= faint + slack
        if not old:
            notes[new, _ROW], notes[new, _EARLIER], notes[last, _LATER] = row, last, new
            latest[key] = new if is_known else latest[key]
            for word in range(strings.shape[2]):
                fresh = strings[new, 0, word] & is_zero[word]
                while fresh:
                    bit, fresh = 64 * word + lowest_bit(fresh), fresh & fresh - 1
                    first_x[bit] = first_x[bit] if first_x[bit] else new
            last, new = new, new + 1
    while last:
        left, last = left + 1 - notes[last, _IS_FAINT], notes[last, _EARLIER]
    return left, distant
