"""The starts of the preset: circuits that are equal to the input, and may end shallower."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...circuit.merging import merge_rotations
from ..candidate import Candidate
from ..run import Run
from ..synthesis_options import SYNTHESIZED
from .dense import with_dense_blocks
from .formulas import as_terms, in_given_order
from .hamiltonians import reordered_terms
from .layers import free_layers
from .library.borrowing import with_library_gates
from .rewrites import rewrites
from .start import Start
from .states import prepared_states
from .unroll import has_only_standard_gates, unwrapped

_REWRITE_EFFORT = 0.025  # of the sweeps, for each rewrite before routing
_LEAST_MERGED = 0.05  # of the rotations
_CLEAR_LEAD = 0.55  # of the depth of stock's routing: no rewrite catches up with such a start
_HOPELESS = 4  # times the two-qubit gates of another way to write the library gates
_OBJECTS = {*SYNTHESIZED, "unitary"}


def starts_of(
    given: Candidate, initialised: Candidate, routed: Candidate, run: Run
) -> Iterator[Start]:
    """``given`` is the pipeline's input, and the other two are what stock has made of it."""
    policy, plain = run.policy, initialised
    if not has_only_standard_gates(given):
        given = replace(given, form=unwrapped(given.to_dag(), run.device.names))
    if has_objects := not _OBJECTS.isdisjoint(given.ops.names):
        plain = given.if_through(policy.with_plugins.stages("init")) or initialised
    is_worth_routing = has_objects or (policy.is_routed and policy.may_route)
    if (
        (policy.is_routed and not policy.may_route)
        or policy.only_cnots
        or policy.stock.is_clifford_t
    ):
        yield from [Start(plain)] * is_worth_routing
        yield from _rewrites(plain, run)
        return
    least = len(plain.ops.pairs)
    for built in with_library_gates(given, run):
        if terms := as_terms(built, run):
            opened = _merged(terms.as_ladders())
            least = min(least, len(opened.ops.pairs))
            yield Start(opened, share=LIBSHARE)
            yield from _rewrites(opened, run) if LIBREW else ()
    if len(plain.ops.pairs) > _HOPELESS * least:
        return
    if ordered := in_given_order(given, run):
        yield Start(ordered)
    # Stock's init stage hides rotations in unitaries, but no object is synthesized twice.
    terms = as_terms(plain if has_objects else given, run)
    plains, is_settled = (
        [plain] * is_worth_routing,
        policy.is_routed and not routed.layouts.is_routed,
    )
    if terms:
        yield from reordered_terms(terms, run)
        for start in free_layers(terms, run):
            is_settled |= start.candidate.metrics.cx_depth < _CLEAR_LEAD * routed.metrics.cx_depth
            yield start
        opened = terms.as_ladders()
        yield from prepared_states(opened, run)
        if (dense := with_dense_blocks(opened)) and (blocks := as_terms(dense, run)):
            yield Start(_merged(blocks.candidate), share=LIBSHARE)
        if (merged := _merged(opened)) is not opened:
            # The search merges too, but cannot where stock has hidden rotations in unitaries.
            plains = [*plains * ("unitary" in plain.ops.names), plain := merged]
    yield from map(Start, plains)
    yield from () if is_settled else _rewrites(plain, run)


LIBSHARE, LIBREW = 2, True


def _merged(opened: Candidate) -> Candidate:
    merged, share = merge_rotations(opened.ops)
    return opened.changed("merge", merged) if share > _LEAST_MERGED else opened


def _rewrites(given: Candidate, run: Run) -> Iterator[Start]:
    """Where there is no routing, the search of the routed circuit does the same."""
    policy = run.policy
    if policy.is_routed or policy.only_cnots or policy.options.objective == "depth":
        yield from rewrites(given, run, _REWRITE_EFFORT)
