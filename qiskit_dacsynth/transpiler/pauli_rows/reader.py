"""From steps to a circuit in a Pauli frame."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qiskit.circuit import Gate, Reset

from ...rewrite.pauli.frames import Framed, FrameRow, push_locals
from ...rewrite.rows import (
    ANCHOR,
    CX,
    FIXED,
    LOCAL,
    NO_SOURCE,
    OPAQUE,
    PHASE,
    RESET,
    T_GATE,
    star_rows,
)
from ...synthesis.clifford.local import IDENTITY
from ..meaning import PAIR_AXES, Angle, one_qubit, two_qubit
from ..steps import Step
from .gate_set import GateSet


@dataclass(frozen=True)
class Reading:
    circuit: Framed
    angles: dict[int, Angle]  # of each rotation, by its source
    phase: float  # besides the circuit's own, and less the shares of unbound angles


def read_steps(steps: Sequence[Step], wires: int, gates: GateSet, kept: set[int]) -> Reading:
    """Steps whose sources are in ``kept`` are not looked into."""
    angles: dict[int, Angle] = {}
    phases: list[float] = []
    circuit = push_locals(_rows(steps, gates, kept, angles, phases), wires)
    return Reading(circuit, angles, math.fsum(phases))


def _rows(
    steps: Sequence[Step],
    gates: GateSet,
    kept: set[int],
    angles: dict[int, Angle],
    phases: list[float],
) -> Iterator[FrameRow]:
    for step in steps:
        name, params, wires, source, node = step
        is_open = name and node is None and source not in kept
        if is_open and len(wires) == 1 and (single := one_qubit(name, params)):
            a, (turn, frame, phase) = wires[0], single
            if turn is not None:
                angles[source] = turn.angle
                phase += turn.share * turn.angle if isinstance(turn.angle, float) else 0
                yield (
                    T_GATE if name in ("t", "tdg") else PHASE,
                    a,
                    a,
                    1,
                    source,
                    turn.axis,
                    turn.axis,
                )
            if frame != IDENTITY:
                yield LOCAL, a, a, 0, NO_SOURCE, frame, frame
            phases.append(phase)
        elif is_open and len(wires) == 2 and (double := two_qubit(name, params)):
            for p, q in double.entanglers:
                yield CX, wires[0], wires[1], 1, NO_SOURCE, p, q
            for wire, frame in zip(wires, double.frames, strict=True):
                if frame != IDENTITY:
                    yield LOCAL, wire, wire, 0, NO_SOURCE, frame, frame
            phases.append(double.phase)
        elif is_open and name in PAIR_AXES and gates.rotor is not None:
            (a, b), (p, q), angles[source] = wires, PAIR_AXES[name], params[0]
            entangler = CX, a, b, 1, NO_SOURCE, p % 3 + 1, q
            yield from (entangler, (PHASE, a, a, 1, source, p, p), entangler)
        elif wires:
            kind, time = _kind_of(step, gates, source in kept), int(not step.is_directive)
            star = star_rows(kind, wires, time) if wires[1:] else [(kind, wires[0], wires[0], time)]
            for row in star:
                yield *row, source, IDENTITY, IDENTITY


def _kind_of(step: Step, gates: GateSet, is_kept: bool) -> int:
    if step.is_pair:
        return FIXED
    if is_kept or step.name in ("t", "tdg"):
        return ANCHOR
    if len(step.wires) > 1:  # these end a window, but a barrier or a measurement can change wires
        return OPAQUE if step.operation_name in ("barrier", "measure") else ANCHOR
    if step.name or isinstance(step.operation.op, Gate):
        return OPAQUE
    return RESET if isinstance(step.operation.op, Reset) else ANCHOR
