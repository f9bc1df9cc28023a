"""Operations whose meaning is more than their matrix."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from qiskit.circuit import BoxOp, BreakLoopOp, ContinueLoopOp

from ..jit.kernels import Array
from .ops import Op, Ops


def is_annotated(op: Op) -> bool:
    """Whether a later tool will read the body of this box, as for twirling."""
    return isinstance(op.operation, BoxOp) and bool(op.operation.annotations)


def pins_wires(op: Op) -> bool:
    """Whether it matters on which wires the operation finds its qubits: a directive that may save
    a state, an annotated box, an early exit from a loop, or control flow around one of those."""
    if op.spelling:
        return False
    if is_annotated(op) or isinstance(op.operation, BreakLoopOp | ContinueLoopOp):
        return True
    is_directive = op.is_directive and op.qubits > 0 and not op.is_barrier
    return is_directive or any(map(pinning_names, op.bodies))


def pinning_names(ops: Ops) -> set[str]:
    return {op.name for op in ops.counts if pins_wires(op)}


def between_boxes(ops: Ops) -> Array:
    """Which operations are gates that lead from one annotated box to another.

    Twirling carries Paulis along them, and knows only some spellings of a Clifford.
    """
    if "box" not in ops.names:
        return np.zeros(len(ops), dtype=bool)

    def after_a_box(items: Iterable[tuple[Op, tuple[int, ...]]]) -> Array:
        reached, found = set[int](), []
        for op, wires in items:
            found.append(not reached.isdisjoint(wires) or _holds_box(op))
            reached.update(wires if found[-1] else ())
        return np.array(found)

    return (
        ops.each(lambda op: bool(op.spelling)) & after_a_box(ops) & after_a_box([*ops][::-1])[::-1]
    )


def _holds_box(op: Op) -> bool:
    return is_annotated(op) or any(_holds_box(each) for body in op.bodies for each in body.counts)
