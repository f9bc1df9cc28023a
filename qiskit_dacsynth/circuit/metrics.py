"""A circuit's depths and counts."""

from __future__ import annotations

from ..rewrite.rows import FIXED, OPAQUE, T_GATE, star_rows
from ..rewrite.timing import measure
from .ops import Op, Ops, Rows


def metrics_of(ops: Ops) -> dict[str, int]:
    """Those that reports give, outside any bodies. Every two-qubit gate counts as one."""
    return measure(ops.rows(_timed_rows), ops.width)


def _timed_rows(op: Op, _: bool) -> Rows:
    is_t = op.spelling is not None and op.name in ("t", "tdg")
    kind = FIXED if op.is_pair else T_GATE if is_t else OPAQUE
    return star_rows(kind, op.width, int(not op.is_directive))
