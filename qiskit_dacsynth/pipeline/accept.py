"""The only way out of a pipeline."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..circuit.special import is_annotated, pins_wires
from .candidate import Candidate
from .run import Run


def choose(stock: Candidate, candidates: Iterable[Candidate], run: Run) -> Candidate:
    """The best candidate that is accepted. Stock's result wins ties, and is the fallback."""
    objective = run.policy.options.objective
    ranked = sorted([stock, *candidates], key=lambda each: each.metrics.key(objective))
    return next(each for each in ranked if each is stock or accept(each, stock, run))


def accept(candidate: Candidate, stock: Candidate, run: Run) -> bool:
    """Whether the candidate has each good property that stock's result has."""
    policy = run.policy
    fault = _cannot_run(candidate, stock, run) or _breaks_form(candidate, stock, run)
    if not fault and not (
        candidate.metrics.is_no_worse_than(
            stock.metrics, policy.options.objective, policy.bounds_volume
        )
        and _keeps_habits(candidate, stock, run)
    ):
        return False
    if fault := fault or _failed_step(candidate):
        run.reject(fault)
    return not fault


def _cannot_run(candidate: Candidate, stock: Candidate, run: Run) -> str | None:
    device, ours, theirs = run.policy.device, candidate.ops, stock.ops
    # Qiskit lets some operations through that a basis does not list, such as measurements.
    unlisted = theirs.names - device.names
    if (misfit := device.misfit(ours, unlisted)) and not device.misfit(theirs, unlisted):
        return f"the target cannot run {misfit}"
    if risky := device.unbound_angles(ours) - device.unbound_angles(theirs):
        return f"the angle {next(iter(risky))} may leave the bounds of its gate"
    return None


def _breaks_form(candidate: Candidate, stock: Candidate, run: Run) -> str | None:
    if stock.ops.final_measurements.keys() - candidate.ops.final_measurements.keys():
        return "a final measurement is no longer final"
    if _filled_bits(candidate) != _filled_bits(stock):
        return "it fills other bits"
    if run.is_pinned and (candidate.places, _pins(candidate)) != (stock.places, _pins(stock)):
        return "a directive, an annotated box or an early exit finds its qubits elsewhere"
    return None


def _keeps_habits(candidate: Candidate, stock: Candidate, run: Run) -> bool:
    """What Qiskit's own passes may spoil in a candidate, through no fault of ours."""
    device, ops = run.device, candidate.ops
    if device is not run.policy.device and (
        device.misfit(ops, ops.names)
        or device.unbound_angles(ops) - device.unbound_angles(stock.ops)
    ):
        return False
    has_more_t = candidate.metrics.t_count > stock.metrics.t_count
    if candidate.metrics.dead_zeros or (has_more_t and run.policy.stock.is_clifford_t):
        return False
    if not run.may_move_all:
        moved = {end for begin, end in zip(*candidate.places, strict=True) if begin != end}
        if moved - set(ops.final_measurements.values()):
            return False
    # Qiskit's loop may stop after another turn than stock's, and leave other boxes.
    return not run.is_pinned or _boxes(candidate) == _boxes(stock)


def _failed_step(candidate: Candidate) -> str | None:
    faults = ((step.name, step.fault()) for step in candidate.steps)
    return next((f"after the step {name!r}, {fault}" for name, fault in faults if fault), None)


def _filled_bits(candidate: Candidate) -> Counter[Any]:
    counts = candidate.ops.counts.items()
    return Counter(op.clbits for op, uses in counts if op.is_measurement for _ in range(uses))


def _pins(candidate: Candidate) -> Counter[Any]:
    """Qiskit's stage may drop idle wires from control flow, so only directives list theirs."""
    ops = candidate.ops.with_bodies
    return Counter((op.name, on * op.is_directive) for _, op, on in ops.where(ops.each(pins_wires)))


def _boxes(candidate: Candidate) -> Counter[Any]:
    ops = candidate.ops.with_bodies
    boxes = ops.where(ops.each(is_annotated))
    return Counter((on, *sorted(op.operation.body.count_ops().items())) for _, op, on in boxes)
