"""The starts of the preset. Each is a function from a candidate to a few others."""

from __future__ import annotations

from collections.abc import Iterator

from ...circuit.meaning import STANDARD_GATES
from ...circuit.merging import merge_rotations
from ..candidate import Candidate
from ..run import Run
from ..synthesis_options import SYNTHESIZED
from .formulas import as_terms, in_given_order
from .hamiltonians import reordered_terms
from .layers import free_layers
from .rewrites import rewrites
from .start import Start
from .states import prepared_states

_REWRITE_EFFORT = 0.05  # of the sweeps, for each rewrite before routing
_LEAST_MERGED = 0.05  # of the rotations


def starts_of(given: Candidate, initialised: Candidate, run: Run) -> Iterator[Start]:
    """``given`` is the pipeline's input, and ``initialised`` what stock's init stage made of it."""
    policy, names = run.policy, given.ops.names
    has_objects = not names <= {*STANDARD_GATES, "measure", "barrier", "reset"}
    plain = given.if_through(policy.with_plugins.stages("init")) if has_objects else initialised
    if plain is None:
        return
    if has_objects or (policy.is_routed and policy.may_route):
        yield Start(plain)
    is_open = policy.may_route or not policy.is_routed
    if is_open and not (policy.only_cnots or policy.stock.is_clifford_t):
        if ordered := in_given_order(given, run):
            yield Start(ordered)
        # Stock's init stage hides rotations in unitaries, but no object is synthesized twice.
        source = given if names.isdisjoint((*SYNTHESIZED, "unitary")) else plain
        if terms := as_terms(source, run):
            yield from reordered_terms(terms, run)
            yield from free_layers(terms, run)
            opened = terms.as_ladders()
            yield from prepared_states(opened, run)
            merged, share = merge_rotations(opened.ops)
            if share > _LEAST_MERGED:
                plain = opened.changed("merge", merged)  # which the rewrites improve on
                yield Start(plain)
    if policy.is_routed or policy.only_cnots or policy.options.objective == "depth":
        yield from rewrites(plain, run, _REWRITE_EFFORT)
