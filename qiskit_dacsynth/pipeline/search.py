"""The step that races the routed circuits, and rewrites the one that promises the most."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..passes.clifford.rewriter import CliffordRewriter
from .candidate import Candidate
from .clifford_t import in_t_gates
from .finish import finish
from .run import Run

# Of a pass's sweeps, for one circuit and for a race.
_FINAL_SHARE = {"low": (0.45, 1), "medium": (1, 1.15), "high": (1, 1)}


def search(
    field: Sequence[Candidate], stock: Candidate, run: Run, effort_share: float
) -> Iterator[Candidate]:
    """The winner, rewritten; and then, each when it is asked for, the runners-up.

    Qiskit's two-qubit resynthesis turns Cliffords into general angles, so we go first.
    """
    policy, objective = run.policy, run.policy.options.objective
    bounds: dict[str, Any] = {
        "most_error": stock.metrics.most_error(objective),
        "trusted_angles": run.device.unbound_angles(stock.ops),
    }
    if policy.bounds_volume and not stock.metrics.budget.dead:
        bounds["most_volume"] = stock.metrics.volume
    if policy.stock.is_clifford_t:  # there, translation ends only in the optimization stage
        merged = field if policy.only_cnots else [in_t_gates(each, run) or each for each in field]
        field = finish(merged, run) or [stock]
    # A race has searched its winner already.
    share = effort_share * _FINAL_SHARE[policy.options.effort][len(field) > 1]
    share *= policy.diligence if len(field) > 1 else 1
    rewriter = run.rewriter(run.device, objective, share, merges_rotations=True)
    given = [(each.ops, replace(run.constraints(each), **bounds)) for each in field]
    has_raced, can_race = False, len(field) > 1 and objective not in ("depth", "t_depth")
    if can_race and isinstance(rewriter, CliffordRewriter):
        for place, result in rewriter.rewrite_best(given, [each.search_share for each in field]):
            has_raced = True
            yield field[place].after("search", result, given[place][1])
    order = sorted(range(len(field)), key=lambda place: field[place].metrics.key(objective))
    for place in () if has_raced else order:
        rewriter = run.rewriter(run.device, objective, share * field[place].search_share, True)
        yield field[place].after("search", rewriter.rewrite(*given[place]), given[place][1])
