"""The starts of the preset. Each is a function from a candidate to a few others."""

from __future__ import annotations

from collections.abc import Iterator

from ...meaning import STANDARD_GATES
from ...plugins.settings import SYNTHESIZED
from ..candidate import Candidate
from ..run import Run
from .formulas import open_formulas, reordered_formulas
from .layers import free_layers
from .merged import merged_rotations
from .rewrites import rewrites
from .start import Start
from .states import prepared_states

_REWRITE_EFFORT = 0.05  # of the sweeps, for each rewrite before routing


def starts_of(given: Candidate, run: Run) -> Iterator[Start]:
    """``given`` is the pipeline's input."""
    policy, names = run.policy, set(given.dag.count_ops())
    if (plain := given.if_through(policy.with_plugins.stages("init"))) is None:
        return
    has_objects = not names <= {*STANDARD_GATES, "measure", "barrier"}
    if has_objects or (policy.is_routed and policy.may_route):
        yield Start(plain)
    is_open = policy.may_route or not policy.is_routed
    if is_open and not (policy.only_cnots or policy.stock.is_clifford_t):
        yield from reordered_formulas(given, run)
        # Stock's init stage hides rotations in unitaries, but no object is synthesized twice.
        source = given if names.isdisjoint((*SYNTHESIZED, "unitary")) else plain
        if opened := open_formulas(source, run):
            yield from prepared_states(opened.candidate, run)
            yield from free_layers(opened, run)
            for start in merged_rotations(opened.candidate):
                yield start
                plain = start.candidate  # which the rewrites improve on
    if policy.is_routed or policy.only_cnots or policy.options.objective == "depth":
        yield from rewrites(plain, run, _REWRITE_EFFORT)
