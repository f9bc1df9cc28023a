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
from .library.borrowing import Library
from .rewrites import rewrites
from .start import Start
from .states import prepared_states

_REWRITE_EFFORT = 0.025  # of the sweeps, for each rewrite before routing
_LEAST_MERGED = 0.05  # of the rotations
_CLEAR_LEAD = 0.6  # of stock's gates before routing, or of its depth after
_HOPELESS = 4  # times the two-qubit gates of another way to write the library gates
_OBJECTS = {*SYNTHESIZED, "unitary"}


def starts_of(
    given: Candidate, initialised: Candidate, routed: Candidate, run: Run
) -> Iterator[Start]:
    """``given`` is the pipeline's input, and the other two are what stock has made of it."""
    policy, plain = run.policy, initialised
    ops = run.speller.read(given.to_dag())
    flat = run.speller.opened(ops)[0]
    if any(map(run.speller.has_two_meanings, (*ops.counts, *flat.counts))):
        given, ops, flat = initialised, initialised.ops, initialised.ops
    written, given = replace(given, form=ops), replace(given, form=flat)
    if has_objects := not _OBJECTS.isdisjoint(given.ops.names):
        given = given.if_through([policy.synthesizer()]) or given
        plain = given.if_through(policy.stock.stages("init")) or initialised
    plains = [plain] * (has_objects or (policy.is_routed and policy.may_route))
    if (
        (policy.is_routed and not policy.may_route)
        or policy.only_cnots
        or policy.stock.is_clifford_t
    ):
        yield from (*map(Start, plains), *_rewrites(plain, run))
        return
    yield from (built := list(_library_starts(written, run)))
    if any(_gates(plain) > _HOPELESS * _gates(start.candidate) for start in built):
        return
    # Stock's init stage hides rotations in unitaries, but no object is synthesized twice.
    terms = as_terms(given, run)
    # Whether stock needs no swap, or a start is so far ahead that no rewrite will catch up.
    is_settled = policy.is_routed and not routed.layouts.is_routed
    if terms:
        for start in reordered_terms(terms, run):
            is_settled |= _gates(start.candidate) < _CLEAR_LEAD * _gates(plain)
            yield start
        for start in free_layers(terms, run):
            is_settled |= start.candidate.metrics.cx_depth < _CLEAR_LEAD * routed.metrics.cx_depth
            yield start
        opened = terms.as_ladders()
        yield from prepared_states(opened, run)
        if (dense := with_dense_blocks(opened, run.speller)) and (blocks := as_terms(dense, run)):
            yield Start(_merged(blocks.candidate))
        if (merged := _merged(opened)) is not opened:
            # The search merges too, but cannot where stock has hidden rotations in unitaries.
            plains = [*plains * ("unitary" in plain.ops.names), plain := merged]
    ordered = in_given_order(terms, run) if terms else []
    yield from (Start(each, share=1 if is_settled else 2) for each in [*plains, *ordered])
    for each in () if is_settled else (plain, *ordered):
        yield from _rewrites(each, run)


def _library_starts(given: Candidate, run: Run) -> Iterator[Start]:
    for built in Library(run).starts(given):
        if terms := as_terms(built, run):
            merged = _merged(opened := terms.as_ladders())
            yield Start(merged, share=3)  # it is short, and hangs on the luck of routing
            # Rewrites help an adder, whose rotations merge, and only spoil a tree.
            yield from () if merged is opened else _rewrites(merged, run)


def _gates(candidate: Candidate) -> int:
    return len(candidate.ops.pairs)


def _merged(opened: Candidate) -> Candidate:
    merged, share = merge_rotations(opened.ops)
    return opened.changed("merge", merged) if share > _LEAST_MERGED else opened


def _rewrites(given: Candidate, run: Run) -> Iterator[Start]:
    """Where there is no routing, the search of the routed circuit does the same."""
    policy = run.policy
    if policy.is_routed or policy.only_cnots or policy.options.objective == "depth":
        yield from rewrites(given, run, _REWRITE_EFFORT)
