"""A circuit's depths and counts."""

from __future__ import annotations

import math

from ..rewrite.rows import FIXED, OPAQUE, T_GATE, star_rows
from ..rewrite.timing import measure
from .meaning import rotations_of
from .ops import Op, Ops, Rows


def metrics_of(ops: Ops) -> dict[str, int]:
    """Those that reports give, outside any bodies. Every two-qubit gate counts as one."""
    return measure(ops.rows(_timed_rows), ops.width)


def _timed_rows(op: Op, _: bool) -> Rows:
    is_t = op.spelling is not None and op.name in ("t", "tdg")
    kind = FIXED if op.is_pair else T_GATE if is_t else OPAQUE
    return star_rows(kind, op.width, int(not op.is_directive))


def is_exact(ops: Ops) -> bool:
    """Whether Clifford and T gates can make its standard gates without approximation."""

    def is_discrete(op: Op) -> bool:
        rotations = rotations_of(op.name, op.params) if op.qubits == 1 else None
        # A control halves an angle.
        angles = (
            [each.angle for each in rotations or ()]
            if op.qubits <= 1
            else [a / 2 for a in op.params]
        )
        return all(
            isinstance(a, float) and abs(math.remainder(a, math.pi / 4)) < 1e-11 for a in angles
        )

    return all(is_discrete(op) for op in ops.with_bodies.counts if op.spelling)
