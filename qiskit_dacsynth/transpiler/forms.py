"""Operations whose meaning is more than their matrix."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from qiskit.circuit import Barrier, BoxOp, BreakLoopOp, ContinueLoopOp, ControlFlowOp, Measure
from qiskit.dagcircuit import DAGCircuit

from .meaning import STANDARD_GATES
from .steps import Step

_ORDINARY = {*STANDARD_GATES, "measure", "barrier", "reset", "delay"}


def is_annotated(operation: Any) -> bool:
    """Whether a later tool will read the body of this box, as for twirling."""
    return isinstance(operation, BoxOp) and bool(operation.annotations)


def is_sealed(operation: Any) -> bool:
    """Whether it matters on which wires the operation finds its qubits: a directive that may save
    a state, an annotated box, an early exit from a loop, or control flow around one of those."""
    if is_annotated(operation) or isinstance(operation, BreakLoopOp | ContinueLoopOp):
        return True
    if isinstance(operation, ControlFlowOp):
        inner = (each for body in operation.blocks for each in body.data)
        return any(not each.is_standard_gate() and is_sealed(each.operation) for each in inner)
    is_directive = getattr(operation, "_directive", False) and operation.num_qubits > 0
    return bool(is_directive) and not isinstance(operation, Barrier)


def sealed_names(dag: DAGCircuit) -> set[str]:
    unusual = dag.count_ops(recurse=False).keys() - _ORDINARY
    nodes = dag.named_nodes(*unusual) if unusual else ()
    return {node.name for node in nodes if is_sealed(node.op)}


def between_boxes(steps: Sequence[Step]) -> set[int]:
    """The sources of the gates that lead from one annotated box to another.

    Twirling carries Paulis along them, and knows only some spellings of a Clifford.
    """

    def after_a_box(ordered: Iterable[Step]) -> set[int]:
        reached: set[int] = set()
        found = set()
        for step in ordered:
            if not reached.isdisjoint(step.wires) or (
                not step.name and _holds_box(step.operation.op)
            ):
                reached.update(step.wires)
                found.add(step.source)
        return found

    gates = {step.source for step in steps if step.name}
    return gates & after_a_box(steps) & after_a_box(reversed(steps))


def _holds_box(operation: Any) -> bool:
    bodies = operation.blocks if isinstance(operation, ControlFlowOp) else ()
    inner = (each.operation for body in bodies for each in body.data if each.is_control_flow())
    return is_annotated(operation) or any(map(_holds_box, inner))


def is_measurement(step: Step) -> bool:
    return (
        not step.name
        and step.operation.name == "measure"
        and isinstance(step.operation.op, Measure)
    )


def is_barrier(step: Step) -> bool:
    return step.is_directive and step.operation.name == "barrier"


def split_tail(steps: Sequence[Step]) -> tuple[list[Step], list[Step]]:
    """The steps up to the final measurements, and those with the barriers among them."""
    busy: set[int] = set()
    first = next((place for place, step in enumerate(steps) if not step[0]), len(steps))
    head, tail = [], []
    for step in reversed(steps[first:]):
        if (
            not step.name
            and busy.isdisjoint(step.wires)
            and (is_measurement(step) or is_barrier(step))
        ):
            tail.append(step)
        else:
            head.append(step)
            busy.update(step.wires)
    return [*steps[:first], *head[::-1]], tail[::-1]
