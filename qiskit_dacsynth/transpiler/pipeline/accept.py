"""The only way out of a pipeline."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..forms import is_annotated, is_measurement, is_sealed
from ..steps import with_bodies
from .candidate import Candidate
from .equality import differs
from .run import Run


def choose(stock: Candidate, candidates: Iterable[Candidate], run: Run) -> Candidate:
    """The best candidate that is accepted. Stock's result wins ties, and is the fallback."""
    objective = run.policy.options.objective
    ranked = sorted([stock, *candidates], key=lambda each: each.figures.key(objective))
    return next(each for each in ranked if each is stock or accept(each, stock, run))


def accept(candidate: Candidate, stock: Candidate, run: Run) -> bool:
    """Whether the candidate has each good property that stock's result has."""
    fault = _cannot_run(candidate, stock) or _breaks_form(candidate, stock, run)
    is_no_worse = candidate.figures.is_no_worse_than(stock.figures, run.policy.options.objective)
    # Qiskit's own loop may stop after another turn than stock's, and leave other boxes.
    if not fault and not (
        is_no_worse and (not run.is_sealed or _boxes(candidate) == _boxes(stock))
    ):
        return False
    if fault := fault or _means_otherwise(candidate, run):
        run.reject(fault)
    return not fault


def _cannot_run(candidate: Candidate, stock: Candidate) -> str | None:
    device, ours, theirs = candidate.device, candidate.listing.steps, stock.listing.steps
    # Qiskit lets some operations through that a basis does not list, such as measurements.
    unlisted = set(stock.dag.count_ops()) - device.names
    if (misfit := device.misfit(ours, unlisted)) and not device.misfit(theirs, unlisted):
        return f"the target cannot run {misfit}"
    if risky := device.unbound_angles(ours) - device.unbound_angles(theirs):
        return f"the angle {next(iter(risky))} may leave the bounds of its gate"
    return None


def _breaks_form(candidate: Candidate, stock: Candidate, run: Run) -> str | None:
    if _final_bits(stock) - _final_bits(candidate):
        return "a final measurement is no longer final"
    if _filled_bits(candidate) != _filled_bits(stock):
        return "it fills other bits"
    if run.is_sealed and (candidate.places, _seals(candidate)) != (stock.places, _seals(stock)):
        return "a directive, an annotated box or an early exit finds its qubits elsewhere"
    return None


def _means_otherwise(candidate: Candidate, run: Run) -> str | None:
    origin = candidate.origin
    if origin is None or run.policy.stock.config.approximation_degree != 1:
        return None
    return (
        "it is another operator"
        if differs(candidate, origin, run.policy.zeros(candidate))
        else None
    )


def _final_bits(candidate: Candidate) -> set[Any]:
    tail = candidate.head_and_tail[1]
    return {step.operation.cargs for step in tail if is_measurement(step)}


def _filled_bits(candidate: Candidate) -> Counter[Any]:
    others = (step for step in candidate.listing.steps if not step.name)
    return Counter(step.operation.cargs for step in others if is_measurement(step))


def _seals(candidate: Candidate) -> Counter[Any]:
    """Qiskit's stage may drop idle wires from control flow, so only directives list theirs."""
    steps = (step for step in with_bodies(candidate.listing.steps) if not step.name)
    return Counter(
        (step.operation_name, step.qubits if step.is_directive else ())
        for step in steps
        if is_sealed(step.operation.op)
    )


def _boxes(candidate: Candidate) -> Counter[Any]:
    steps = (step for step in with_bodies(candidate.listing.steps) if not step.name)
    boxes = (step for step in steps if is_annotated(step.operation.op))
    return Counter(
        (box.qubits, *sorted(box.operation.op.body.count_ops().items())) for box in boxes
    )
