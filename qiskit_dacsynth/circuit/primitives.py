"""Gates as rows of entanglers, one-qubit Cliffords and rotations."""

from __future__ import annotations

from collections.abc import Sequence

from ..rewrite.rows import CX, LOCAL, NO_SOURCE, PHASE
from ..synthesis.clifford.local import IDENTITY, X, Y, Z
from .meaning import ROTATION_ABOUT, Angle, TwoQubit
from .ops import Item, Op, gate

Row = tuple[int, ...]

_TO_Z = {X: (gate("h"), gate("h")), Y: (gate("sx"), gate("sxdg"))}  # and back


def frame_rows(frame: int, wire: int = 0) -> list[Row]:
    return [] if frame == IDENTITY else [(LOCAL, wire, wire, 0, NO_SOURCE, frame, frame)]


def clifford_rows(meaning: TwoQubit, a: int = 0, b: int = 1) -> list[Row]:
    entanglers = [(CX, a, b, 1, NO_SOURCE, p, q) for p, q in meaning.entanglers]
    return [*entanglers, *frame_rows(meaning.frames[0], a), *frame_rows(meaning.frames[1], b)]


def rotation_rows(
    axes: Sequence[int], wires: Sequence[int], time: int = 1, kind: int = PHASE
) -> list[Row]:
    """A rotation about a Pauli string, which entanglers gather on its first wire."""
    hub, p = wires[0], axes[0]
    others = zip(wires[1:], axes[1:], strict=True)
    gathering = [(CX, hub, wire, 1, NO_SOURCE, p % 3 + 1, q) for wire, q in others]
    return [*gathering, (kind, hub, hub, time, NO_SOURCE, p, p), *gathering]


def entangler(a: int, b: int, p: int, q: int) -> list[Item]:
    """C(P, Q), phase included."""
    there, back = _to_z_and_back((p, q), (a, b))
    return [*there, (gate("cz"), (a, b)), *back]


def _to_z_and_back(axes: Sequence[int], wires: Sequence[int]) -> list[list[Item]]:
    turned = [(_TO_Z[axis], (wire,)) for axis, wire in zip(axes, wires, strict=True) if axis != Z]
    return [[(gates[way], wire) for gates, wire in turned] for way in (0, 1)]


def ladder(op: Op) -> tuple[list[Item], Angle] | None:
    """A rotation about a Pauli string as a chain of CNOTs, for ``Ops.substituted``."""
    if (rotation := op.pauli_rotation) is None:
        return None
    axes, angle = rotation
    if len(axes) == 1:
        return [(gate(ROTATION_ABOUT[axes[0]], (angle,)), (0,))], 0.0
    there, back = _to_z_and_back(axes, range(len(axes)))
    chain = [(gate("cx"), (wire, wire - 1)) for wire in range(len(axes) - 1, 0, -1)]
    return [*there, *chain, (gate("rz", (angle,)), (0,)), *chain[::-1], *back], 0.0
