"""Whether two circuits are equal, up to global phase, at any width.

One is followed by the inverse of the other, as rotations about Pauli strings. No step of ours
resynthesizes an angle, so they must all cancel, and leave a Clifford that is the identity.

An operation that is no known gate stands as rotations about the X and the Z of each of its qubits,
by angles of its own. So both sides must show it on the same Paulis, and in the same order with all
that does not commute with those. Unbound parameters get arbitrary values.
"""

from __future__ import annotations

import cmath
import random
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from qiskit.circuit import Reset

from ..jit.kernels import Array
from ..rewrite.pauli.frames import push_locals
from ..rewrite.pauli.rotations import Followed, merge
from ..rewrite.rows import AXES_A, FRAME_COLUMNS, KIND, LOCAL, PHASE, SOURCE, TIME, A, B
from ..synthesis.clifford.local import IDENTITY, INVERSE, PULLED, X, Z
from .dag import read_qiskit_circuit
from .meaning import QUARTER, Angle, clifford_rotation, rotations_of
from .ops import Op, Ops, gate
from .primitives import Row, clifford_rows, frame_rows, rotation_rows

Places = tuple[Sequence[int], Sequence[int]]  # the wires on which the qubits start and end

# The angles that count as zero, and those that may be left over. Where angles come in all sizes,
# some sum may fall on either side of a limit in the two circuits. So stricter limits get a try too.
_LIMITS = ((2e-11, 1e-9), (1e-14, 1e-11), (1e-14, 1e-10), (1e-14, 3e-12))
_MOST_RESET_BITS = 3e9


def can_follow_resets(ops: Ops) -> bool:
    """Whether the check has room to know each reset for a zero, which takes a qubit for each."""
    resets = sum(uses for op, uses in ops.counts.items() if op.name == "reset")
    return resets * (len(ops) / 2 + 4 * resets) <= _MOST_RESET_BITS


def difference(
    old: Ops,
    new: Ops,
    places: tuple[Places, Places] | None = None,
    zeros: Collection[int] = (),
    follows_resets: bool = False,
    opened: Callable[[Ops], Ops] = lambda ops: ops,
) -> str | None:
    """In words, why the two cannot be shown to be equal; or ``None`` if they are.

    Args:
        places: Those of the old circuit's qubits, and of the new one's, which may have more.
        zeros: The old circuit's wires that start in zero.
        follows_resets: Whether the new circuit may rely on the zeros that resets make.
        opened: Puts standard gates in the place of a device's own.
    """
    if (fault := _other_events(old, new, opened)) is not None:
        return fault
    stay = range(new.qubits), range(new.qubits)
    (old_initial, old_final), (initial, final) = places or (stay, stay)
    wire_for = np.zeros(old.qubits, dtype=np.int64)
    wire_for[list(old_final)] = final[: old.qubits]
    # Where each input must be once the old circuit is undone. That never moved the spare ones.
    homes = np.concatenate([wire_for[list(old_initial)], final[old.qubits :]]).astype(np.int64)
    reader = _Reader(new.qubits, follows_resets)
    forwards, backwards = (
        reader.rows(opened(new)),
        reader.rows(opened(old.moved(wire_for, new)))[::-1],
    )
    is_local = backwards[:, KIND] == LOCAL
    backwards[is_local, AXES_A:] = INVERSE[backwards[is_local, AXES_A:]]
    rows = np.concatenate([forwards, backwards])
    rows[:, SOURCE] = np.repeat([1, -1], [len(forwards), len(backwards)])  # the sign of its angle
    fresh = new.qubits + np.arange(len(reader.resets))
    inputs, homes = (
        np.concatenate([initial, fresh]).astype(np.int64),
        np.concatenate([homes, fresh]),
    )
    is_zero = np.concatenate(
        [np.isin(old_initial, list(zeros)), np.arange(old.qubits, len(homes)) >= new.qubits]
    )
    is_active = np.zeros(len(homes), dtype=bool)
    is_active[rows[:, A : B + 1]] = is_active[inputs[inputs != homes]] = True
    bit_of, claimed = np.cumsum(is_active) - 1, is_active[inputs]
    rows[:, A : B + 1] = bit_of[rows[:, A : B + 1]]
    framed = push_locals(rows, bits := int(is_active.sum()))
    rows = np.concatenate([framed.rows, _frame_rotations(framed.frames, reader)])
    angles = np.array(reader.angles)[rows[:, TIME]] * rows[:, SOURCE]
    followed = _cancelled(rows, angles, bits, bit_of[inputs[claimed & is_zero]])
    if followed.left:
        return f"{followed.left} rotations or other operations do not cancel"
    if not _is_identity(
        followed, bit_of[inputs[claimed]], bit_of[homes[claimed]], is_zero[claimed]
    ):
        return "its Clifford gates or its layouts differ"
    return None


def _cancelled(rows: Array, angles: Array, bits: int, zeros: Array) -> Followed:
    nearest = np.rint(angles / QUARTER) * QUARTER
    rests = np.abs(angles - nearest)
    for rounding, faint in _LIMITS:
        # What an angle has beyond a Clifford one must find its partner by itself.
        is_split = (nearest != 0) & (rounding < rests) & (rests <= faint)
        indices = np.repeat(np.arange(len(rows)), 1 + is_split)
        parts, firsts = angles[indices], np.searchsorted(indices, np.flatnonzero(is_split))
        parts[firsts], parts[firsts + 1] = nearest[is_split], (angles - nearest)[is_split]
        followed = merge(
            rows[indices] if len(firsts) else rows, parts, bits, zeros, rounding, faint
        )
        if not followed.left or not np.any((rests > 1e-14) & (rests < 1e-7)):
            break
    return followed


def _other_events(old: Ops, new: Ops, opened: Callable[[Ops], Ops]) -> str | None:
    """What the rotations do not show: bodies, bits, and operations on no qubits."""
    if not all(map(np.array_equal, _classical_order(old), _classical_order(new))):
        return "its operations on bits differ"
    given = {op.serial: op for op in old.counts if not op.spelling}
    for op in new.counts:
        if (other := given.get(op.serial, op)) is op:
            continue
        if (op.name, op.clbits, len(op.bodies)) != (other.name, other.clbits, len(other.bodies)):
            return f"its {op.name} is another operation"
        for was, body in zip(other.bodies, op.bodies, strict=True):
            resets = can_follow_resets(was)
            if body is not was and (fault := difference(was, body, None, (), resets, opened)):
                return f"in the body of its {op.name}, {fault}"
    return None


def _classical_order(ops: Ops) -> tuple[Array, Array, Array]:
    serials, is_bit = ops.each(lambda op: op.serial, np.int64), ops.wires >= ops.qubits
    bits, users = ops.wires[is_bit] - ops.qubits, np.repeat(serials, ops.widths)[is_bit]
    order = np.argsort(bits, kind="stable")
    return bits[order], users[order], serials[ops.each(lambda op: not (op.width or op.spelling))]


def _frame_rotations(frames: Array, reader: _Reader) -> Array:
    """Each wire's frame as quarter turns."""
    rows = [
        (PHASE, wire, wire, reader.numbered(np.pi / 2), 1, axis, axis)
        for wire, frame in enumerate(frames.tolist())
        for axis in _quarter_turns()[frame]
    ]
    return np.array(rows, dtype=np.int64).reshape(-1, FRAME_COLUMNS)


@cache
def _quarter_turns() -> dict[int, tuple[int, ...]]:
    found: dict[int, tuple[int, ...]] = {IDENTITY: ()}
    for frame in (frames := [IDENTITY]):  # grows until it is closed
        for axis in X, Z:
            if (later := int(PULLED[frame, clifford_rotation(axis, 1)[0]])) not in found:
                found[later] = (*found[frame], axis)
                frames.append(later)
    return found


def _is_identity(followed: Followed, inputs: Array, homes: Array, is_zero: Array) -> bool:
    """Whether X and Z of each home are those of its input, but for factors of Z on zeros."""
    gaps, rows, words, units = (
        followed.images[homes],
        np.arange(len(homes)),
        inputs >> 6,
        1 << (inputs & 63),
    )
    gaps[rows, 0, 0, words] ^= units
    gaps[rows, 1, 1, words] ^= units
    ignored = np.zeros(gaps.shape[-1], dtype=np.int64)
    np.bitwise_or.at(ignored, words[is_zero], units[is_zero])
    gaps[:, :, 1] &= ~ignored
    is_wrong = gaps.any(axis=(2, 3)) | (followed.phases[homes] != 0)
    return not (is_wrong[:, 1].any() or is_wrong[~is_zero, 0].any())


class ParameterValues:
    """Arbitrary values for unbound angles, such that a multiple of one has that multiple of it."""

    def __init__(self, seed: int = 1) -> None:
        self._values: dict[Any, complex] = {}
        self._draw = random.Random(seed).uniform

    def of(self, angle: Angle) -> float:
        if isinstance(angle, float | int):
            return float(angle)
        values = self._values
        # At complex values, functions such as arccos and log are defined.
        parameters = angle.parameters
        for parameter in sorted((each for each in parameters if each not in values), key=str):
            values[parameter] = complex(self._draw(0.2, 0.9), self._draw(0.01, 0.05))
        try:
            value = complex(angle.bind_all({each: values[each] for each in parameters}))
        except (ArithmeticError, RuntimeError, TypeError, ValueError):
            value = cmath.nan
        if not abs(value) < 1e6:  # then the expression counts as a parameter of its own
            value = (
                -values[-angle]
                if -angle in values
                else values.setdefault(angle, self._draw(0.2, 0.9))
            )
        return value.real + value.imag


class _Reader:
    """Gives each operation its rows. A rotation's time is the number of its angle."""

    def __init__(self, qubits: int, follows_resets: bool) -> None:
        self.angles = [0.0, 0.0]  # for rows that have none
        self.resets: dict[int, int] = {}
        self._qubits, self._follows_resets = qubits, follows_resets
        self._values = ParameterValues()
        self._draw = random.Random(0).uniform
        self._event_angles = cache(lambda *_: self.numbered(self._draw(0.1, 1.4)))

    def numbered(self, angle: float) -> int:
        self.angles.append(angle)
        return len(self.angles) - 1

    def rows(self, ops: Ops) -> Array:
        ops = self._with_fresh_zeros(ops) if self._follows_resets else ops
        return ops.rows(lambda op, _: self._rows_of(op, range(op.qubits)))

    def _with_fresh_zeros(self, ops: Ops) -> Ops:
        """A reset is a swap with a new qubit in zero, which is then thrown away."""
        is_reset = ops.each(lambda op: isinstance(op.operation, Reset))
        swapped, _ = ops.substituted(lambda _: ([(gate("swap"), (0, 0))], 0.0), is_reset)
        serials = ops.each(lambda op: op.serial, np.int64)[is_reset].tolist()
        numbers = [self.resets.setdefault(serial, len(self.resets)) for serial in serials]
        wires = swapped.wires.copy()
        wires[swapped.offsets[:-1][is_reset] + 1] = self._qubits + np.array(numbers, dtype=np.int64)
        return replace(swapped, wires=wires)

    def _rows_of(self, op: Op, wires: Sequence[int]) -> list[Row]:
        if op.spelling is None:
            return [
                row
                for axis in (Z, X)
                for wire in wires
                for row in rotation_rows([axis], [wire], self._event_angles(op.serial, axis, wire))
            ]
        op = op if op.is_plain else gate(*op.spelling)
        if op.two_qubit:
            return clifford_rows(op.two_qubit, *wires)
        if op.one_qubit and op.is_clifford:
            return frame_rows(op.one_qubit.frame, *wires)
        if op.pauli_rotation:
            return self._rotation(op.pauli_rotation[0], wires, op.pauli_rotation[1])
        if op.qubits <= 1:
            rotations = rotations_of(op.name, op.params) if wires else ()
            return [
                row for p, angle, _ in rotations or () for row in self._rotation([p], wires, angle)
            ]
        body = read_qiskit_circuit(op.to_qiskit().definition)
        return [row for each, own in body for row in self._rows_of(each, [wires[w] for w in own])]

    def _rotation(self, axes: Sequence[int], wires: Sequence[int], angle: Angle) -> list[Row]:
        return rotation_rows(axes, wires, self.numbered(self._values.of(angle)))
