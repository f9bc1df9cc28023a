"""Rewrites of a circuit before routing. Each can help much or hurt: only routing tells."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from qiskit.transpiler import CouplingMap, TranspilerError

from ...rewrite.pauli.anneal import Annealer
from ...rewrite.pauli.blocks import BlockRewriter
from ...rewrite.pauli.operators import OperatorSearch
from ...synthesis.coupled.graph import Graph
from ..device.gates import Device, as_coupling_map
from ..pauli_rows.rewriter import CliffordRewriter
from .branches import Branch
from .policy import Policy
from .stage import Run
from .unroll import unroller


class Start(NamedTuple):
    branch: Branch
    is_line: bool = False  # made for its qubits to lie along a path, in their order


class _Recipe(NamedTuple):
    objective: str
    keeps_pairs: bool


def rewrites_of(
    given: Branch, run: Run, effort_share: float, objective: str | None = None
) -> Iterator[Start]:
    """Those that differ from the given circuit, which has been through stock's init stage."""
    policy, runner, branch = run.policy, run.runner, _unrolled(given, run.policy)
    recipes = [_Recipe(objective or policy.options.objective, False)]
    if policy.is_routed:
        recipes = [_Recipe("cx_depth", True)]
        if policy.may_route:
            recipes += [_Recipe("cx_count", False), _Recipe("cx_depth", False)]
            if line := _for_a_line(branch, run, effort_share):
                yield Start(line, is_line=True)
    for number, recipe in enumerate(recipes):
        if runner.stop.is_due():
            break
        device = Device(coupling_map=_own_pairs(branch)) if recipe.keeps_pairs else Device()
        rewriter = policy.rewriter(
            runner, run.rng, device, recipe.objective, effort_share=effort_share
        )
        with runner.share(1 / (len(recipes) - number)), runner.silenced():
            result = rewriter.rewrite(branch.dag, policy.terms(branch))
        run.tally += rewriter.tally
        if result.has_changed:
            yield Start(branch.after(result))


def _unrolled(branch: Branch, policy: Policy) -> Branch:
    """With every gate that the target lacks opened up. Stock leaves that for later."""
    if not policy.device.has_gates:
        return branch
    try:
        return branch.through(unroller(policy.device.names, policy.arguments))
    except TranspilerError:  # the stock stages will open it, or say why they cannot
        return branch


def _for_a_line(branch: Branch, run: Run, effort_share: float) -> Branch | None:
    """With each large Clifford block synthesized for a line of its qubits."""
    rewriter = run.policy.rewriter(
        run.runner, run.rng, Device(), "cx_depth", effort_share=effort_share
    )
    if not isinstance(rewriter, CliffordRewriter):
        return None
    drafts, before = rewriter.read(branch.dag, run.policy.terms(branch))
    if not drafts:
        return None
    draft, search = drafts[0], OperatorSearch(Annealer(run.runner, run.rng, run.tally), None)
    whole = BlockRewriter(search, rewriter.sweeps, on_a_line=True).rewrite(
        draft.reading.circuit, draft.is_zero
    )
    if whole is None:
        return None
    return branch.after(draft.finish(whole.without_signs(), whole, before))


def _own_pairs(branch: Branch) -> CouplingMap:
    """The pairs that the circuit uses already, which bring no new swap."""
    dag = branch.dag
    used = {
        tuple(dag.find_bit(qubit).index for qubit in node.qargs) for node in dag.two_qubit_ops()
    }
    return as_coupling_map(Graph.of(dag.num_qubits(), sorted(used)).both_ways())
