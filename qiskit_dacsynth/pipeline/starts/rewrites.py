"""Rewrites of a circuit before routing. Each can help much or hurt: only routing tells."""

from __future__ import annotations

from collections.abc import Iterator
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
from .start import Start

# A long circuit that loses half of its gates, as a Pauli evolution does, has more to lose.
_LONG, _SECOND_EFFORT = 2000, 0.2


class _Recipe(NamedTuple):
    objective: str
    keeps_pairs: bool = False


def rewrites(
    given: Candidate, run: Run, effort_share: float, is_final: bool = False
) -> Iterator[Start]:
    """Those that differ from the given circuit, which has been through stock's init stage.

    Args:
        is_final: Whether no search of ours follows.
    """
    policy, runner = run.policy, run.runner
    if policy.device.has_gates:
        # The search folds two-qubit rotations back into one gate.
        rotations = {each.name for each in policy.device.natives.pair_rotations}
        given = unrolled(given, policy.stock, policy.device.names - rotations) or given
    objective = without_rates(policy.options.objective)
    # Few two-qubit layers may come with more one-qubit ones than stock has.
    recipes = [_Recipe(each) for each in dict.fromkeys([objective, *["depth"] * is_final])]
    if policy.is_routed:
        recipes = [_Recipe("cx_depth", keeps_pairs=True)]
        if policy.may_route:
            recipes += [_Recipe("cx_count"), _Recipe("cx_depth")]
            yield from _for_a_line(given, run, effort_share)
    for number, recipe in enumerate(recipes):
        if runner.stop.is_due():
            break
        device = Device(coupling_map=_own_pairs(given)) if recipe.keeps_pairs else Device()
        start = given
        with runner.share(1 / (len(recipes) - number)), runner.silenced():
            for share in effort_share, _SECOND_EFFORT:
                rewriter = run.rewriter(device, recipe.objective, share)
                result = rewriter.rewrite(start.ops, constraints := run.constraints(start))
                start, gates = (
                    start.after("rewrite", result, constraints),
                    result.before["cx_count"],
                )
                if is_final or gates < _LONG or gates <= 2 * result.after["cx_count"]:
                    break
        if start is not given:
            yield Start(start)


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
        path = run.healthy_path(given.ops.qubits) if run.policy.may_lay_out else None
        yield Start(candidate, path, 1 if path is None else 0)


def _own_pairs(given: Candidate) -> CouplingMap:
    """The pairs that the circuit uses already, which bring no new swap."""
    used = {(a, b) for a, b in given.ops.pairs.tolist()}
    return as_coupling_map(Graph.of(given.ops.qubits, sorted(used)).both_ways())
