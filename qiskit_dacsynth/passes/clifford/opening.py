"""Opening a device's own gates into standard ones for a search, and closing them again."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import partial

import numpy as np
from qiskit.synthesis import OneQubitEulerDecomposer

from ...circuit.meaning import (
    PAIR_AXES,
    QUARTER,
    ROTATION_ABOUT,
    Angle,
    matrix_of,
    plain,
    quarter_turns,
    rotations_of,
)
from ...circuit.merging import merge_rotations
from ...circuit.ops import Item, Op, Ops, gate
from ...device.natives import NativeGates, PairRotation
from ...jit.kernels import Array
from ...synthesis.clifford.local import Z
from .gate_set import PURE_FORMS, ROTATION_FORMS, GateSet

Body = tuple[list[Item], Angle]

_SHIFTABLE = {*PAIR_AXES, *ROTATION_ABOUT.values()}


def open_gates(ops: Ops, gates: GateSet, splits_gates: bool, merges: bool) -> Ops:
    """An equal circuit, in gates that a search can read.

    Args:
        splits_gates: Whether a general one-qubit gate may become several rotations.
        merges: Whether equal rotations may become one.
    """
    natives, native = gates.natives, gates.pair_rotation
    ops = in_standard_gates(ops, gates, splits_gates)
    ops = ops.substituted(split_rotations)[0] if splits_gates else ops
    rotates_anywhere = not gates.frozen and gates.bound.isdisjoint(ROTATION_FORMS)
    if merges and rotates_anywhere and gates.rotations & PURE_FORMS:
        ops = merge_rotations(ops)[0]
    if natives and native and (splits_gates or natives.is_bounded(native.name)):
        ops = ops.substituted(_within_a_quarter)[0]
    return ops


def close_gates(ops: Ops, gates: GateSet) -> Ops:
    """An equal circuit, with the device's two-qubit rotation in place of Qiskit's."""
    natives, native = gates.natives, gates.pair_rotation
    if natives is None or native is None or native.name == native.standard:
        return ops
    return ops.substituted(partial(_closed, natives, native))[0]


def split_rotations(op: Op) -> Body | None:
    """A ``u`` gate for each rotation of a one-qubit gate that has several."""
    if op.qubits != 1 or not op.is_plain or op.one_qubit or op.pauli_rotation:
        return None
    rotations = rotations_of(op.name, op.params) or ()
    angles = ((0.0, 0.0, angle) if axis == Z else (angle, 0.0, 0.0) for axis, angle, _ in rotations)
    return [(gate("u", each), (0,)) for each in angles], 0.0


def pair_rotation_sign(gates: GateSet, angle: Angle, trusted: Collection[Angle]) -> int:
    """The sign with which the device's two-qubit rotation can take an angle, or 0 if it cannot.

    Nobody knows whether an unbound angle will be within bounds, unless it is a ``trusted`` one.
    """
    natives, native = gates.natives, gates.pair_rotation
    if natives is None or native is None:
        return 0
    if not isinstance(angle, float):
        is_trusted = native.name == native.standard and angle in trusted
        return int(is_trusted or natives.takes_unbound(native.name))
    positive = 1 if angle / native.weights[0] > 0 else -1
    for sign in positive, -positive:
        if natives.allows(native.name, natives.angles_at(native, sign * angle / native.weights[0])):
            return sign
    return 0


def in_standard_gates(ops: Ops, gates: GateSet, splits_gates: bool) -> Ops:
    """A vendor's gates by their matrices. With ``splits_gates``, a run is one ``u`` gate."""
    natives, native = gates.natives, gates.pair_rotation
    if not (natives and (natives.own_names or (native and native.name != native.standard))):
        return ops
    joins, items, phases = splits_gates and bool(gates.rotations), list[Item](), list[Angle]()
    runs: dict[int, Array] = {}

    def end_run(wire: int) -> None:
        if (matrix := runs.pop(wire, None)) is not None:
            *angles, phase = OneQubitEulerDecomposer("U").angles_and_phase(matrix)
            items.append((gate("u", tuple(map(float, angles))), (wire,)))
            phases.append(phase)

    for op, wires in ops:
        is_own = not op.spelling and natives.is_own(op.operation) and op.operation.label is None
        is_open = (is_own or op.is_plain) and gates.frozen.isdisjoint(wires)
        angles = tuple(map(plain, op.params)) if is_own else op.params
        is_bound = is_own and is_open and all(isinstance(angle, float) for angle in angles)
        spelling = natives.spell(op.name, angles) if is_bound else None
        if spelling and joins and len(wires) == 1 and op.name not in gates.bound:
            runs[wires[0]] = matrix_of(*spelling) @ runs.get(wires[0], np.eye(2))
            continue
        for wire in wires:
            end_run(wire)
        op = gate(*spelling) if spelling and gate(*spelling).is_clifford else op
        is_native = native and is_open and op.name == native.name and not op.is_clifford
        if native and is_native and angles == natives.angles_at(native, angles[native.slot]):
            dragged, phase = _dragged(native, angle := angles[native.slot])
            items.append((gate(native.standard, (native.weights[0] * angle,)), wires))
            items += [(each, (wires[end],)) for each, (end,) in dragged]
            phases.append(phase)
        else:
            items.append((op, wires))
    for wire in list(runs):
        end_run(wire)
    return ops.with_items(items).plus_phase(sum(phases))


def _closed(natives: NativeGates, native: PairRotation, op: Op) -> Body | None:
    if op.name != native.standard or not op.is_plain or op.two_qubit:
        return None
    angles = natives.angles_at(native, angle := op.params[0] / native.weights[0])
    if native.name in natives.own_names:
        own = Op(native.name, 2, 2, operation=natives.bound(native.name, angles))
    else:
        own = gate(native.name, angles)
    dragged, phase = _dragged(native, -angle)
    return [(own, (0, 1)), *dragged], phase


def _within_a_quarter(op: Op) -> Body | None:
    """A rotation by at most a quarter turn, as IBM's ``rzz`` needs, and Pauli gates."""
    if op.name not in _SHIFTABLE or not op.is_plain or not isinstance(angle := op.params[0], float):
        return None
    if not QUARTER < abs(angle) < 1e5 or quarter_turns(angle) is not None:
        return None
    shift = math.pi * round(angle / math.pi)
    return [(gate(op.name, (part,)), range(op.qubits)) for part in (angle - shift, shift)], 0.0


def _dragged(native: PairRotation, angle: Angle) -> Body:
    """What the gate does at this angle besides its two-qubit rotation."""
    ends = enumerate(zip(PAIR_AXES[native.standard], native.weights[1:], strict=False))
    items = [(gate(ROTATION_ABOUT[axis], (w * angle,)), (end,)) for end, (axis, w) in ends if w]
    return list(items), -native.weights[3] * angle / 2 if native.weights[3] else 0.0
