"""The step that races the routed circuits, and rewrites the one that promises the most."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ..device.pairs import readout_prices
from ..forms import is_measurement
from ..pauli_rows.rewriter import CliffordRewriter
from .candidate import Candidate
from .finish import finish
from .run import Run

_HOPELESS = 4  # times the least two-qubit depth


def search(
    field: Sequence[Candidate], stock: Candidate, run: Run, effort_share: float
) -> list[Candidate]:
    """Qiskit's two-qubit resynthesis turns Cliffords into general angles, so we go first."""
    policy, objective = run.policy, run.policy.options.objective
    rewriter = run.rewriter(policy.device, objective, effort_share)
    error = stock.figures.most_error(objective)
    angles = policy.device.unbound_angles(stock.listing.steps)
    if policy.stock.is_clifford_t:  # there, translation ends only in the optimization stage
        field = [replace(each, origin=None) for each in finish(field, run)] or [stock]
    field = _promising(field)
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
    least = min(each.figures.cx_depth for each in field)
    return [each for each in field if each.figures.cx_depth <= _HOPELESS * least]
