"""The starts of the preset, as a table of their families."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from .arrays.runs import dense_runs
from .hamiltonians import reordered_terms
from .layers import free_layers
from .rewrites import for_a_line, given_forms, library_gates, short_rewrites, with_objects
from .start import Source, Start
from .states import prepared_states
from .t_layers import t_layers

# How far ahead of stock a start must be, before routing in gates or after it in depth, so that a
# family cannot catch up.
_NEVER, _FAR, _CLEARLY = 0.0, 0.25, 0.6


class Family(NamedTuple):
    name: str
    applies: Callable[[Source], object]  # a cheap test
    build: Callable[[Source], Iterable[Start]]  # by steps that each have a check
    gives_way: float
    routings: float = 1.0  # its share of the effort: times the usual number,
    search: float = 1.0  # and times the usual sweeps, if it wins the race


def _builds_anew(source: Source) -> bool:
    return source.run.policy.builds_anew and not source.is_tight


def _has_terms(source: Source) -> bool:
    """On Clifford+T, only what is sure to stay exact is built."""
    return not source.run.policy.stock.is_clifford_t and source.terms is not None


def _counts_t_layers(source: Source) -> bool:
    return source.run.policy.options.objective == "t_depth" and source.terms is not None


def _may_reorder(source: Source) -> bool:
    return _has_terms(source) and not source.is_tight


def _may_save_swaps(source: Source) -> bool:
    """A rewrite cannot help where nearly every gate lies between general rotations."""
    if source.run.policy.options.objective == "t_depth" or not source.stock.layouts.is_routed:
        return False
    ops = (source.ladders or source.initialised).ops
    general = ops.each(lambda op: op.qubits == 1 and op.is_plain and not op.one_qubit).sum()
    return not (source.arrays and general > len(ops.pairs))


def _gains_from_rewrites(source: Source) -> bool:
    """Where there is no routing, the search of the routed circuit does the same."""
    policy = source.run.policy
    if policy.is_routed and policy.builds_anew:
        return _may_save_swaps(source)
    is_for_depth = policy.only_cnots or policy.options.objective == "depth"
    return (policy.is_routed or is_for_depth) and policy.options.objective != "t_depth"


FAMILIES = (
    Family("t_layers", _counts_t_layers, t_layers, _NEVER, search=0.4),
    Family("arrays", lambda source: source.arrays, with_objects, _NEVER, search=0.25),
    # A construction is short, and hangs on the luck of routing.
    Family("library", _builds_anew, library_gates, _NEVER, routings=3, search=0.6),
    Family("terms", _may_reorder, reordered_terms, _FAR, search=3),
    Family("layers", _may_reorder, free_layers, _FAR, search=0.5),
    Family("state", _has_terms, prepared_states, _FAR),
    Family("dense", _has_terms, dense_runs, _FAR),
    Family("plain", lambda _: True, given_forms, _FAR, routings=2),
    Family("line", _may_save_swaps, for_a_line, _CLEARLY),
    Family("rewrite", _gains_from_rewrites, short_rewrites, _CLEARLY),
)


def starts_of(source: Source) -> Iterator[Start]:
    """A family is left out if one that gives way less readily has a start far enough ahead."""
    leads: list[tuple[float, float]] = []
    for family in FAMILIES:
        is_beaten = any(max(lead, rank) < family.gives_way for lead, rank in leads)
        for start in () if is_beaten or not family.applies(source) else family.build(source):
            leads.append((_lead(start, source), family.gives_way))
            candidate = replace(start.candidate, start=family.name, search_share=family.search)
            yield Start(candidate, start.layout, start.routings * family.routings)


def _lead(start: Start, source: Source) -> float:
    ours = start.candidate
    if ours.layouts.is_applied:
        return ours.metrics.cx_depth / max(source.stock.metrics.cx_depth, 1)
    return len(ours.ops.pairs) / max(len(source.plain.ops.pairs), 1)
