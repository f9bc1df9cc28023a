"""Rewrites of a circuit before routing. Each can help much or hurt, and only routing tells which."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.transpiler import CouplingMap, PassManager, TranspilerError
from qiskit.transpiler.passes import BasisTranslator, HighLevelSynthesis, UnitarySynthesis

from ...rewrite.clifford.anneal import Annealer
from ...rewrite.clifford.blocks import BlockRewriter
from ...rewrite.clifford.operators import OperatorSearch
from ...runner import Runner
from ..clifford.meaning import STANDARD_GATES
from ..clifford.rewriter import CliffordRewriter
from ..device import Device
from .branches import Branch
from .policy import Policy

_OPEN_GATES = {"cx", *(name for name, gate in STANDARD_GATES.items() if gate.num_qubits == 1)}


class Start(NamedTuple):
    branch: Branch
    is_line: bool = False  # made for its qubits to lie along a path, in their order


class _Recipe(NamedTuple):
    objective: str
    keeps_pairs: bool


@dataclass
class Starts:
    policy: Policy
    runner: Runner
    rng: np.random.Generator
    effort_share: float
    tally: Counter[str] = field(default_factory=Counter)

    def rewrites_of(self, given: Branch) -> Iterator[Start]:
        """Those that differ from the given circuit, which has been through stock's init stage."""
        policy, branch = self.policy, self._unrolled(given)
        recipes = [_Recipe(policy.options.objective, False)]
        if policy.is_routed:
            recipes = [_Recipe("cx_depth", True)]
            if policy.may_route:
                recipes += [_Recipe("cx_count", False), _Recipe("cx_depth", False)]
                if not policy.only_cnots and (line := self._for_a_line(branch)):
                    yield Start(line, is_line=True)
        for number, recipe in enumerate(recipes):
            if self.runner.stop.is_due():
                break
            device = Device(coupling_map=_own_pairs(branch)) if recipe.keeps_pairs else Device()
            options = replace(policy.options, objective=recipe.objective)
            rewriter = policy.rewriter(self.runner, self.rng, device, options)
            if isinstance(rewriter, CliffordRewriter):
                rewriter.effort_share = self.effort_share
            with self.runner.share(1 / (len(recipes) - number)), self.runner.silenced():
                result = rewriter.rewrite(branch.dag, policy.terms(branch))
            self.tally += rewriter.tally
            if result.has_changed:
                yield Start(branch.after(result))

    def _unrolled(self, branch: Branch) -> Branch:
        """With every gate that the target lacks opened up. Stock leaves that for later."""
        policy, library = self.policy, SessionEquivalenceLibrary
        if not policy.device.has_gates:
            return branch
        basis = sorted(_OPEN_GATES | policy.device.names)
        arguments = policy.arguments
        passes = [
            UnitarySynthesis(
                ["u", "cx"],
                method=arguments["unitary_synthesis_method"],
                plugin_config=arguments["unitary_synthesis_plugin_config"],
                min_qubits=2,
            ),
            HighLevelSynthesis(
                arguments["hls_config"],
                equivalence_library=library,
                basis_gates=basis,
                qubits_initially_zero=arguments["qubits_initially_zero"],
            ),
            BasisTranslator(library, basis),
        ]
        try:
            return branch.through(PassManager(passes))
        except TranspilerError:  # the stock stages will open it, or say why they cannot
            return branch

    def _for_a_line(self, branch: Branch) -> Branch | None:
        """With each large Clifford block synthesized for a line of its qubits."""
        rewriter = self.policy.rewriter(self.runner, self.rng, Device())
        assert isinstance(rewriter, CliffordRewriter)
        drafts, before = rewriter.read(branch.dag, self.policy.terms(branch))
        if not drafts:
            return None
        draft, search = drafts[0], OperatorSearch(Annealer(self.runner, self.rng, self.tally), None)
        blocks = BlockRewriter(search, rewriter.sweeps * self.effort_share, on_a_line=True)
        whole = blocks.rewrite(draft.reading.circuit, draft.is_zero)
        return whole and branch.after(draft.finish(whole.without_signs(), whole, before))


def _own_pairs(branch: Branch) -> CouplingMap:
    """The pairs that the circuit uses already, which bring no new swap."""
    dag, pairs = branch.dag, CouplingMap()
    used = {
        tuple(dag.find_bit(qubit).index for qubit in node.qargs) for node in dag.two_qubit_ops()
    }
    for wire in range(dag.num_qubits()):
        pairs.add_physical_qubit(wire)
    for a, b in sorted(used | {pair[::-1] for pair in used}):
        pairs.add_edge(a, b)
    return pairs
