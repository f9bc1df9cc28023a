"""The step that moves a routed circuit to where the device loses the least."""

from __future__ import annotations

from collections.abc import Sequence

from ..steps import Listing, moved
from .candidate import Candidate
from .finish import finish
from .run import Run

_BEAM = {"low": 150, "medium": 300, "high": 1000}
_MOST_WEIGHT = 4
_FINAL_BEAM = 8  # times as wide


def place(
    candidates: Sequence[Candidate], stock: Candidate, run: Run, is_final: bool = False
) -> list[Candidate]:
    """``is_final`` says that no search follows."""
    policy = run.policy
    if run.is_sealed or not (policy.may_lay_out and policy.device.noise.is_calibrated):
        return list(candidates)
    most_error = stock.figures.most_error(policy.options.objective)
    return [_placed(each, run, most_error, is_final) for each in candidates]


def _placed(candidate: Candidate, run: Run, most_error: float, is_final: bool) -> Candidate:
    dag, (steps, wires), device = candidate.dag, candidate.listing, run.policy.device
    if not candidate.layouts.is_applied or dag.num_qubits() != device.size:
        return candidate
    account = candidate.figures.account
    # Better readout must not be bought with more two-qubit error than stock has.
    weight = 1 + min(3 * (account.pair_error / most_error) ** 6, _MOST_WEIGHT)
    width = _BEAM[run.policy.options.effort] * (_FINAL_BEAM if is_final else 1)
    places = run.placer.best_places(steps, account, width, weight)
    if places is None:
        return candidate
    there = dag.copy_empty_like(vars_mode="drop")
    there.global_phase = 0
    there.compose(dag, qubits=[dag.qubits[qubit] for qubit in places], clbits=dag.clbits)
    listing = Listing(moved(steps, [*places, *range(len(places), wires)]), wires)
    placed = candidate.replaced(there, places, places, listing)
    if device.is_one_way and device.misfit(listing.steps, also=dag.count_ops()):
        if (turned := placed.if_through(run.policy.stock.stages("translation"))) is None:
            return candidate
        if not is_final:  # the search absorbs the new gates, and needs the rotations unmerged
            return turned
        placed, *_ = *finish([turned], run), turned

    def rank(each: Candidate) -> tuple[float, ...]:
        own = each.figures.account
        return len(own.dead), max(own.pair_error, most_error), own.loss

    # Waits change with the gates' durations, which the search for a place does not follow.
    return min(placed, candidate, key=rank)
