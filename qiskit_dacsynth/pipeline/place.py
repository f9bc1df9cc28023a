"""The step that moves a routed circuit to where the device loses the least."""

from __future__ import annotations

from collections.abc import Iterable

from .candidate import Candidate
from .finish import finish
from .run import Run

_BEAM = {"low": 150, "medium": 300, "high": 1000}
_FINAL_BEAM = 8  # times as wide


def place(
    candidates: Iterable[Candidate], stock: Candidate, run: Run, is_final: bool = False
) -> Iterable[Candidate]:
    """``is_final`` says that no search follows."""
    policy = run.policy
    if run.is_pinned or not (policy.may_lay_out and policy.device.noise.is_calibrated):
        return candidates
    most_error = stock.metrics.most_error(policy.options.objective)
    return (_placed(each, run, most_error, is_final) for each in candidates)


def _placed(candidate: Candidate, run: Run, most_error: float, is_final: bool) -> Candidate:
    ops, device = candidate.ops, run.policy.device
    if not candidate.layouts.is_applied or ops.qubits != device.size:
        return candidate
    budget = candidate.metrics.budget
    width = _BEAM[run.policy.options.effort] * (_FINAL_BEAM if is_final else 1)
    places = run.placer.best_places(
        candidate.metrics.as_run, budget, width, candidate.borrowed_wires
    )
    if places is None:
        return candidate
    layouts = candidate.layouts.moved(ops.blank.qubits, places, places)
    placed = candidate.changed("place", ops.moved(places), layouts)
    if device.is_one_way and device.misfit(placed.ops, also=ops.names):
        if (turned := placed.if_through(run.policy.stock.stages("translation"))) is None:
            return candidate
        if not is_final:  # the search absorbs the new gates, and needs the rotations unmerged
            return turned
        placed, *_ = *finish([turned], run), turned

    def rank(each: Candidate) -> tuple[float, ...]:
        own = each.metrics.budget
        return len(own.dead), max(own.pair_error, most_error), own.loss

    # Waits change with the gates' durations, which the search for a place does not follow.
    return min(placed, candidate, key=rank)
