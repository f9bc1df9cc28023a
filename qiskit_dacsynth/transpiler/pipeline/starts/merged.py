"""The start in which equal rotations are merged across Cliffords."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...forms import split_tail
from ...meaning import QUARTER, ROTATION_ABOUT, Angle, one_qubit, turns_of
from ...rotations import Rotations
from ...steps import NEW, Listing, Step, build_dag
from ..candidate import Candidate
from .start import Start

_ROUNDING = 1e-12
_LEAST_GAIN = 0.05  # of the rotations; Qiskit's stages merge the neighbours anyway
_MOST_STEPS = 30_000  # a rotation may have to look at all those before it


def merged_rotations(opened: Candidate) -> Iterator[Start]:
    (steps, wires), qubits = opened.listing, opened.dag.num_qubits()
    if len(steps) > _MOST_STEPS:
        return
    head, tail = split_tail(steps)
    merged, phase, before, after = _merge(head, qubits)
    if after < (1 - _LEAST_GAIN) * before:
        listing = Listing([*merged, *tail], wires)
        dag = build_dag(opened.dag, listing.steps, phase)
        yield Start(opened.replaced(dag, listing=listing), share=0.5)


def _merge(steps: Sequence[Step], qubits: int) -> tuple[list[Step], Angle, int, int]:
    """Equal steps, the phase that they lack, and how many runs of rotations there were and are."""
    rotations, written = Rotations(qubits, _ROUNDING), list[Step | None]()
    homes: dict[int, tuple[int, int]] = {}  # where each rotation is written, and its sign there
    phase: Angle = 0.0
    last_entangler, gained = [-1] * qubits, 0
    for step in steps:
        name, params, wires = step[:3]
        single = one_qubit(name, params) if name and len(wires) == 1 else None
        turns = (
            turns_of(name, params)
            if len(wires) == 1 and not (single and single.turn is None)
            else None
        )
        if step.node is not None or not turns:
            written.append(step)
            for wire in step.qubits if len(wires) > 1 else ():
                last_entangler[wire] = len(written)
            if step.node is not None or not rotations.run(name, params, wires):
                for wire in step.qubits:  # nothing passes it
                    for axis in ROTATION_ABOUT:
                        rotations.rotate(wire, axis, None)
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
            gained += home < last_entangler[wires[0]] or first.wires != wires
            if landing.quarters is None:
                written[home] = first._replace(params=(sign * rotations.angles[landing.place],))
            else:
                written[home] = None
                written.append(own._replace(params=((landing.quarters or 0) * QUARTER,)))
    left = len(homes)
    return [step for step in written if step], phase, left + gained, left
