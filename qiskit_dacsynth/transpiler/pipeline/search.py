"""The step that races the routed circuits, and rewrites the one that promises the most."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..pauli_rows.rewriter import CliffordRewriter
from .candidate import Candidate
from .finish import finish
from .run import Run

# Of a pass's sweeps, for one circuit and for a race.
_FINAL_SHARE = {"low": (0.6, 1), "medium": (1, 0.9), "high": (1, 1)}
_HOPELESS = 4  # times the least two-qubit depth


def search(
    field: Sequence[Candidate], stock: Candidate, run: Run, effort_share: float
) -> list[Candidate]:
    """Qiskit's two-qubit resynthesis turns Cliffords into general angles, so we go first."""
    policy, objective = run.policy, run.policy.options.objective
    error = stock.figures.most_error(objective)
    angles = policy.device.unbound_angles(stock.listing.steps)
    if policy.stock.is_clifford_t:  # there, translation ends only in the optimization stage
        field = [replace(each, origin=None) for each in finish(field, run)] or [stock]
    field = _promising(field)
    # A race has searched its winner already, and one of its starts has merged the rotations.
    share = effort_share * _FINAL_SHARE[policy.options.effort][len(field) > 1]
    rewriter = run.rewriter(policy.device, objective, share, merges_rotations=len(field) == 1)
    given = [
        (
            each.dag,
            replace(policy.terms(each), most_error=error, trusted_angles=angles),
            each.listing,
        )
        for each in field
    ]
    can_race = len(field) > 1 and objective != "depth"
    if (
        can_race
        and isinstance(rewriter, CliffordRewriter)
        and (won := rewriter.rewrite_best(given))
    ):
        return [field[won[0]].after(won[1])]
    best = min(range(len(field)), key=lambda place: field[place].figures.key(objective))
    return [field[best].after(rewriter.rewrite(*given[best]))]


def _promising(field: Sequence[Candidate]) -> Sequence[Candidate]:
    if len(field) == 1:
        return field
    field = [each for each in field if not each.figures.account.dead] or field
    # Seeds that find a perfect layout give the same circuit.
    alike = {
        (*each.figures.key("depth"), each.figures.account.pair_error): each for each in field[::-1]
    }
    field = list(alike.values())[::-1]
    least = min(each.figures.cx_depth for each in field)
    return [each for each in field if each.figures.cx_depth <= _HOPELESS * least]
