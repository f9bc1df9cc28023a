"""Merging equal rotations across Cliffords."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..rewrite.pauli.frames import push_locals
from ..rewrite.pauli.rotations import merge
from ..rewrite.rows import CX, KIND, SOURCE
from ..synthesis.clifford.local import X, Z
from .meaning import ROTATION_ABOUT, Angle, rotations_of
from .ops import Item, Op, Ops, Rows, gate
from .primitives import clifford_rows, frame_rows, rotation_rows

_ROUNDING = 1e-12
_MOST_BITS = 2e9  # of all the rotations' strings


def merge_rotations(ops: Ops) -> tuple[Ops, float]:
    """Each bound rotation goes into the latest one about its string, if all between commute.

    Also returns the share of the rotations that has gone, other than into a neighbour.
    """
    split, _ = ops.substituted(_as_rotations)
    rows = push_locals(split.rows(_rows_of), split.qubits).rows
    given = split.each(_angle_of, float)
    angles = given[rows[:, SOURCE]]
    if (len(rows) + 4 * ops.qubits) * ops.qubits > _MOST_BITS:
        return ops, 0.0
    distant = merge(rows, angles, ops.qubits, np.zeros(0, np.int64), _ROUNDING).distant
    if not distant:
        return ops, 0.0
    is_changed = np.isfinite(angles) & (angles != given[rows[:, SOURCE]])
    changed, table = rows[is_changed, SOURCE], split.table
    news = zip(split.kinds[changed].tolist(), angles[is_changed].tolist(), strict=True)
    both = split.holding([*table, *(gate(table[kind].name, (angle,)) for kind, angle in news)], [])
    kinds, is_kept = both.kinds[split.kinds], np.ones(len(split), dtype=bool)
    kinds[changed], is_kept[changed] = both.kinds[len(table) :], angles[is_changed] != 0
    merged = replace(split, table=both.table, kinds=kinds).take(is_kept)
    return merged, distant / np.count_nonzero(rows[:, KIND] != CX)


def _as_rotations(op: Op) -> tuple[list[Item], Angle] | None:
    if op.qubits != 1 or not op.is_plain or op.is_clifford or op.name in ROTATION_ABOUT.values():
        return None
    rotations = rotations_of(op.name, op.params)
    phase = sum(share * angle for _, angle, share in rotations or () if share)
    items = [(gate(ROTATION_ABOUT[axis], (angle,)), (0,)) for axis, angle, _ in rotations or ()]
    return None if rotations is None else (list(items), phase)


def _angle_of(op: Op) -> float:
    """Of a rotation that may be merged."""
    rotation = op.one_qubit and op.one_qubit.rotation
    return rotation.angle if rotation and isinstance(rotation.angle, float) else math.nan


def _rows_of(op: Op, _: bool) -> Rows:
    if single := op.one_qubit:
        return (
            rotation_rows([single.rotation.axis], [0])
            if single.rotation
            else frame_rows(single.frame)
        )
    if op.two_qubit:
        return clifford_rows(op.two_qubit)
    if op.pauli_rotation:
        return rotation_rows(op.pauli_rotation[0], range(op.qubits))
    # Nothing passes any other operation.
    return [
        row for wire in range(op.qubits) for axis in (X, Z) for row in rotation_rows([axis], [wire])
    ]
