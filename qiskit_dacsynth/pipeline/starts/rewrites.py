"""The forms of the input as starts, and their rewrites. Only routing tells which of those help."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit.transpiler import CouplingMap

from ...device.gates import Device
from ...device.pairs import as_coupling_map
from ...passes.clifford.rewriter import CliffordRewriter
from ...passes.rewriter import without_rates
from ...rewrite.pauli.anneal import Annealer
from ...rewrite.pauli.blocks import BlockRewriter
from ...rewrite.pauli.operators import OperatorSearch
from ...synthesis.coupled.graph import Graph
from ..candidate import Candidate
from ..meaning.spelling import unrolled
from ..run import Run
from .start import Source, Start, with_merged_rotations

_EFFORT = 0.025  # of the sweeps
# A long circuit that loses half of its gates, as a Pauli evolution does, has more to lose.
_LONG, _SECOND_EFFORT = 2000, 0.2


class _Recipe(NamedTuple):
    objective: str
    keeps_pairs: bool = False


def with_objects(source: Source) -> Iterator[Start]:
    """With our circuits for its vectors and matrices, and no other change."""
    yield Start(source.merged or source.ladders or source.plain)


def library_gates(source: Source) -> Iterator[Start]:
    for ladders in source.library:
        yield Start((merged := with_merged_rotations(ladders)) or ladders)
        # Rewrites help an adder, whose rotations merge, and only spoil a tree.
        if merged and source.run.policy.is_routed:
            yield from (each._replace(routings=1 / 3) for each in rewrites(merged, source.run))


def given_forms(source: Source) -> Iterator[Start]:
    """The circuit as it is, for other routings than stock's; and with its rotations merged."""
    policy = source.run.policy
    if source.arrays and not source.in_given_order:
        return iter(())
    is_new = source.has_objects or (policy.is_routed and policy.may_route and not source.is_tight)
    # The search merges too, but cannot where stock has hidden rotations in unitaries.
    is_kept = is_new and (source.merged is None or "unitary" in source.plain.ops.names)
    forms = [source.plain if is_kept else None, source.merged, source.in_given_order]
    return map(Start, filter(None, forms))


def short_rewrites(source: Source) -> Iterator[Start]:
    for given in filter(None, [source.merged or source.plain, source.in_given_order]):
        yield from rewrites(given, source.run)


def for_a_line(source: Source) -> Iterator[Start]:
    return _for_a_line(_unrolled(source.merged or source.plain, source.run), source.run, _EFFORT)


def final_rewrites(given: Candidate, run: Run, effort_share: float) -> Iterator[Start]:
    """Those after which no search of ours follows."""
    given = _unrolled(given, run)
    if run.policy.is_routed and run.policy.may_route:
        yield from _for_a_line(given, run, effort_share)
    # Few two-qubit layers may come with more one-qubit ones than stock has.
    yield from rewrites(given, run, [effort_share], ["depth"])


def rewrites(
    given: Candidate,
    run: Run,
    efforts: Sequence[float] = (_EFFORT, _SECOND_EFFORT),
    more_objectives: Sequence[str] = (),
) -> Iterator[Start]:
    """Those that differ from the given circuit."""
    policy, runner, given = run.policy, run.runner, _unrolled(given, run)
    objectives = dict.fromkeys([without_rates(policy.options.objective), *more_objectives])
    recipes = list(map(_Recipe, objectives))
    if policy.is_routed:
        recipes = [_Recipe("cx_depth", keeps_pairs=True)]
        recipes += [_Recipe("cx_count"), _Recipe("cx_depth")] * policy.may_route
    for number, recipe in enumerate(recipes):
        if runner.stop.is_due():
            break
        device = Device(coupling_map=_own_pairs(given)) if recipe.keeps_pairs else Device()
        start = given
        with runner.share(1 / (len(recipes) - number)), runner.silenced():
            for share in efforts:
                rewriter = run.rewriter(device, recipe.objective, share)
                result = rewriter.rewrite(start.ops, constraints := run.constraints(start))
                start = start.after("rewrite", result, constraints)
                if result.before["cx_count"] < max(_LONG, 2 * result.after["cx_count"] + 1):
                    break
        if start is not given:
            yield Start(start)


def _unrolled(given: Candidate, run: Run) -> Candidate:
    if not (device := run.policy.device).has_gates:
        return given
    # The search folds two-qubit rotations back into one gate.
    rotations = {each.name for each in device.natives.pair_rotations}
    return unrolled(given, run.policy.stock, device.names - rotations) or given


def _for_a_line(given: Candidate, run: Run, effort_share: float) -> Iterator[Start]:
    """With each large Clifford block synthesized for a line of its qubits."""
    rewriter = run.rewriter(Device(), "cx_depth", effort_share)
    if not isinstance(rewriter, CliffordRewriter):
        return
    if not (drafts := rewriter.read(given.ops, constraints := run.constraints(given))):
        return
    draft, search = drafts[0], OperatorSearch(Annealer(run.runner, run.rng, run.tally), None)
    blocks = BlockRewriter(search, rewriter.sweeps, on_a_line=True)
    if whole := blocks.rewrite(draft.reading.circuit, draft.is_zero):
        candidate = given.after("line", draft.finish(whole.without_signs(), whole, {}), constraints)
        path = run.live_path(given.ops.qubits) if run.policy.may_lay_out else None
        yield Start(candidate, path, 1 if path is None else 0)


def _own_pairs(given: Candidate) -> CouplingMap:
    """The pairs that the circuit uses already, which bring no new swap."""
    used = {(a, b) for a, b in given.ops.pairs.tolist()}
    return as_coupling_map(Graph.of(given.ops.qubits, sorted(used)).both_ways())
