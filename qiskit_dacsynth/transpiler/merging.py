"""Merging equal rotations across Cliffords."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from .meaning import PAIR_AXES, QUARTER, ROTATION_ABOUT, Angle, one_qubit, turns_of, two_qubit
from .rotations import Rotations
from .steps import NEW, Step

_ROUNDING = 1e-12
_MOST_STEPS = 30_000  # a rotation may have to look at all those before it


class Merged(NamedTuple):
    steps: list[Step]
    phase: Angle  # that they lack
    gain: float  # the share of the rotations that has gone, other than into a neighbour


def merge_rotations(steps: Sequence[Step], qubits: int) -> Merged:
    """Each bound rotation goes into the latest one about its string, if all between commute."""
    if len(steps) > _MOST_STEPS:
        return Merged(list(steps), 0.0, 0.0)
    rotations, written = Rotations(qubits, _ROUNDING), list[Step | None]()
    homes: dict[int, tuple[int, int]] = {}  # where each rotation is written, and its sign there
    phase: Angle = 0.0
    last_pair, gained = [-1] * qubits, 0
    for step in steps:
        name, params, wires, _, node = step
        is_single = node is None and len(wires) == 1
        is_clifford = is_single and (single := one_qubit(name, params)) and single.turn is None
        if not is_single or is_clifford or not (turns := turns_of(name, params)):
            written.append(step)
            for wire in () if is_single else step.qubits:
                last_pair[wire] = len(written)
            _pass_over(step, rotations)
            continue
        for axis, angle, share in turns:
            phase += share * angle if share else 0
            landing = rotations.rotate(wires[0], axis, angle if isinstance(angle, float) else None)
            own = Step(ROTATION_ABOUT[axis], (angle,), wires, NEW)
            if landing is None or landing.place not in homes:
                homes |= {landing.place: (len(written), landing.sign)} if landing else {}
                written.append(own)
                continue
            home, sign = homes[landing.place]
            first = written[home]
            assert first is not None
            gained += home < last_pair[wires[0]] or first.wires != wires
            if landing.quarters is None:
                written[home] = first._replace(params=(sign * rotations.angles[landing.place],))
            else:
                written[home] = None
                written.append(own._replace(params=(landing.quarters * QUARTER,)))
    return Merged([step for step in written if step], phase, gained / max(len(homes) + gained, 1))


def _pass_over(step: Step, rotations: Rotations) -> None:
    """Take in a step that stays as it is, so that no angle may go into it."""
    name, params, wires, _, node = step
    if node is None and name in PAIR_AXES and not two_qubit(name, params):
        rotations.rotate_pair(name, wires, None)
    elif node is not None or not rotations.run(name, params, wires):
        for wire, axis in product(step.qubits, ROTATION_ABOUT):  # nothing passes it
            rotations.rotate(wire, axis, None)
