"""Opening a device's own gates into standard ones for a search, and closing them again."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
from qiskit.synthesis import OneQubitEulerDecomposer

from ...jit.kernels import Array
from ...synthesis.clifford.local import Z
from ..device.natives import Rotor
from ..meaning import (
    OWN,
    PAIR_AXES,
    QUARTER,
    ROTATION_ABOUT,
    Angle,
    Own,
    matrix_of,
    one_qubit,
    plain,
    quarter_turns,
    turns_of,
    two_qubit,
)
from ..merging import merge_rotations
from ..steps import NEW, Listing, Step, renumbered
from .gate_set import PURE_FORMS, ROTATION_FORMS, GateSet

_SHIFTABLE = {*PAIR_AXES, *ROTATION_ABOUT.values()}


@dataclass
class Opening:
    """Steps, and the global phase that they lack."""

    steps: list[Step] = field(default_factory=list)
    phase: Angle = 0.0

    def add(self, name: str, angle: Angle, *wires: int) -> None:
        self.steps.append(Step(name, (angle,), wires, NEW))


def open_steps(listing: Listing, gates: GateSet, splits_gates: bool, merges: bool) -> Opening:
    """Equal steps, each with its place for a source.

    Args:
        splits_gates: Whether a general one-qubit gate may become several rotations.
        merges: Whether equal rotations may become one.
    """
    opening, natives, rotor = Opening(list(listing.steps)), gates.natives, gates.rotor
    if natives and (natives.own_names or (rotor and rotor.name != rotor.standard)):
        opening = _by_matrix(opening.steps, gates, splits_gates and bool(gates.rotations))
    if splits_gates:
        opening.steps = split_rotations(opening.steps)
    turns_anywhere = not gates.frozen and gates.bound.isdisjoint(ROTATION_FORMS)
    if merges and turns_anywhere and gates.rotations & PURE_FORMS:
        merged = merge_rotations(opening.steps, listing.wires)
        opening = Opening(merged.steps, opening.phase + merged.phase) if merged.gain else opening
    if natives and rotor and (splits_gates or natives.is_bounded(rotor.name)):
        opening.steps = [part for step in opening.steps for part in _within_a_quarter(step)]
    opening.steps = renumbered(opening.steps)
    return opening


def close_steps(steps: list[Step], gates: GateSet) -> Opening:
    """Equal steps, with the device's rotor in place of Qiskit's rotation."""
    natives, rotor = gates.natives, gates.rotor
    if natives is None or rotor is None or rotor.name == rotor.standard:
        return Opening(steps)
    closed = Opening()
    for step in steps:
        if step.name != rotor.standard or step.node is not None or two_qubit(*step[:2]):
            closed.steps.append(step)
            continue
        angle = step.params[0] / rotor.weights[0]
        angles = natives.angles_at(rotor, angle)
        if rotor.name in natives.own_names:
            own = Own(rotor.name, angles, b"", natives.bound(rotor.name, angles))
            closed.steps.append(Step(OWN, (own,), step.wires, step.source))
        else:
            closed.steps.append(Step(rotor.name, angles, step.wires, step.source))
        _add_dragged(closed, rotor, -angle, step.wires)
    return closed


def split_rotations(steps: Sequence[Step]) -> list[Step]:
    """The steps, with a ``u`` gate for each rotation of a one-qubit gate that has several."""
    split: list[Step] = []
    for step in steps:
        name, params, wires, _, node = step
        if len(params) < 2 or node is not None or len(wires) != 1 or one_qubit(name, params):
            split.append(step)
            continue
        for axis, angle, _ in turns_of(name, params) or ():
            split.append(
                Step("u", (0.0, 0.0, angle) if axis == Z else (angle, 0.0, 0.0), wires, NEW)
            )
    return split


def rotor_sign(gates: GateSet, angle: Angle, trusted: Collection[Angle]) -> int:
    """The sign with which the rotor can take a rotation's angle, or 0 if it cannot.

    Nobody knows whether an unbound angle will be within bounds, unless it is a ``trusted`` one.
    """
    natives, rotor = gates.natives, gates.rotor
    if natives is None or rotor is None:
        return 0
    if not isinstance(angle, float):
        return int(
            not natives.is_bounded(rotor.name)
            or (rotor.name == rotor.standard and angle in trusted)
        )
    positive = 1 if angle / rotor.weights[0] > 0 else -1
    for sign in positive, -positive:
        if natives.allows(rotor.name, natives.angles_at(rotor, sign * angle / rotor.weights[0])):
            return sign
    return 0


def _within_a_quarter(step: Step) -> list[Step]:
    """A rotation by at most a quarter turn, as IBM's ``rzz`` needs, and Pauli gates."""
    if step.name not in _SHIFTABLE or step.node is not None:
        return [step]
    (angle,) = step.params
    if (
        not isinstance(angle, float)
        or not QUARTER < abs(angle) < 1e5
        or quarter_turns(angle) is not None
    ):
        return [step]
    shift = math.pi * round(angle / math.pi)
    return [step._replace(params=(angle - shift,)), step._replace(params=(shift,))]


def _add_dragged(opening: Opening, rotor: Rotor, angle: Angle, wires: tuple[int, ...]) -> None:
    """Add what the rotor does at this angle besides its two-qubit rotation."""
    for axis, weight, wire in zip(
        PAIR_AXES[rotor.standard], rotor.weights[1:], wires, strict=False
    ):
        if weight:
            opening.add(ROTATION_ABOUT[axis], weight * angle, wire)
    if rotor.weights[3]:
        opening.phase -= rotor.weights[3] * angle / 2


def _by_matrix(steps: Sequence[Step], gates: GateSet, joins: bool) -> Opening:
    """With ``joins``, a run of a vendor's one-qubit gates becomes a ``u`` gate."""
    natives, rotor, opening = gates.natives, gates.rotor, Opening()
    assert natives is not None
    runs: dict[int, Array] = {}

    def end_run(wire: int) -> None:
        if (matrix := runs.pop(wire, None)) is not None:
            *angles, phase = OneQubitEulerDecomposer("U").angles_and_phase(matrix)
            opening.steps.append(Step("u", tuple(map(float, angles)), (wire,), NEW))
            opening.phase += phase

    for step in steps:
        name, angles, wires, source, node = step
        is_own = node is not None and node.label is None and not name and natives.is_own(node.op)
        if is_own and gates.frozen.isdisjoint(wires):
            name, angles = step.operation_name, tuple(map(plain, step.operation.params))
        elif node is not None or not gates.frozen.isdisjoint(wires):
            name, is_own = "", False
        is_bound = name and all(isinstance(angle, float) for angle in angles)
        spelling = natives.spell(name, angles) if is_bound else None
        if spelling and is_own and joins and len(wires) == 1 and name not in gates.bound:
            runs[wires[0]] = matrix_of(*spelling) @ runs.get(wires[0], np.eye(2))
            continue
        for wire in wires:
            end_run(wire)
        if spelling and 1 <= len(wires) <= 2 and (one_qubit, two_qubit)[len(wires) - 1](*spelling):
            opening.steps.append(Step(*spelling, wires, source))
        elif (
            rotor and name == rotor.name and angles == natives.angles_at(rotor, angles[rotor.slot])
        ):
            opening.add(rotor.standard, rotor.weights[0] * angles[rotor.slot], *wires)
            _add_dragged(opening, rotor, angles[rotor.slot], wires)
        else:
            opening.steps.append(step)
    for wire in list(runs):
        end_run(wire)
    return opening
