"""Rewriting all the Clifford gates of a DAG."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit

from ...rewrite.pauli.anneal import Annealer
from ...rewrite.pauli.blocks import BlockRewriter
from ...rewrite.pauli.frames import Framed
from ...rewrite.pauli.operators import OperatorSearch
from ...rewrite.pauli.race import HOPELESS, SWEEPS, Entrant, race
from ...warm_up import CLIFFORDS
from ..cnot_rows.rewriter import CnotRewriter
from ..meaning import two_qubit
from ..rewriter import Rewriter, Rewritten, Terms
from ..steps import list_steps, measure_steps, split_rotations
from .draft import Draft, timed
from .gate_set import choose_gate_set

_BLOCK_SHARE = 0.3  # of a time limit


class Origin(NamedTuple):
    """Where an entrant comes from."""

    draft: Draft
    model: Framed  # with signs: what the result must equal
    before: dict[str, int]


@dataclass
class CliffordRewriter(Rewriter):
    kernels = CLIFFORDS

    splits_gates: bool = False  # a general one-qubit gate may become three rotations
    effort_share: float = 1.0
    thrift: float = 1.0

    @property
    def sweeps(self) -> float:
        return SWEEPS[self.options.effort] * self.effort_share

    def rewrite_flat(self, dag: DAGCircuit, terms: Terms) -> Rewritten:
        with self.runner.off_the_clock():
            drafts, before = self.read(dag, terms)
        objective, tally = self.options.objective, Counter[str]()
        # The frame hides the one-qubit gates that depth() counts, so it gets several guesses.
        guesses = ("cx_depth", "depth") if objective == "depth" else (objective,)
        tries_cnots = (objective == "depth" or not drafts) and "cx" in dag.count_ops(recurse=False)
        found = []
        for number, guess in enumerate(guesses if drafts else ()):
            with self.runner.share(1 / (len(guesses) + tries_cnots - number)):
                annealer = Annealer(self.runner, self.rng, tally)
                entrants = self.enter(drafts, before, guess, annealer)
                span = number / (len(guesses) + tries_cnots), 1 / (len(guesses) + tries_cnots)
                report = (
                    None
                    if terms.is_body
                    else self.runner.reporter(*span, guess == objective != "depth")
                )
                winner = race(entrants, annealer, self.sweeps, report, fills_time=True)
            found.append(self.finish(winner))
        if tries_cnots:
            found.append(self._rewrite_cnots(dag, terms, before, tally))
        # Only the number of two-qubit gates breaks ties.
        results = [Rewritten.unchanged(dag, before), *found]
        best = min(
            (result for result in results if result.after["t_depth"] <= before["t_depth"]),
            key=lambda result: (result.after[objective], result.after["cx_count"]),
        )
        self.count_wins(tally, best.has_changed)
        return best

    def rewrite_best(self, given: Sequence[tuple[DAGCircuit, Terms]]) -> tuple[int, Rewritten]:
        """Of several DAGs, the place of the one that a short search favours, and its rewrite."""
        objective, annealer = self.options.objective, Annealer(self.runner, self.rng, self.tally)
        figures = [dag.depth(recurse=True) for dag, _ in given]
        entrants = []
        for (dag, terms), figure in zip(given, figures, strict=True):
            if figure <= HOPELESS * min(figures):
                with self.runner.share(1 / len(given)):
                    drafts, before = self.read(dag, terms)
                    entrants += self.enter(drafts, before, objective, annealer) if drafts else []
        if not entrants:
            place = figures.index(min(figures))
            return place, self.rewrite(*given[place])
        with self.runner.share(self.main_share(given[0][0])):
            winner = race(entrants, annealer, self.sweeps, self.runner.report, fills_time=True)
        place = next(place for place, (dag, _) in enumerate(given) if dag is winner.tag.draft.dag)
        return place, self.with_better_bodies(self.finish(winner), given[place][1])

    def read(self, dag: DAGCircuit, terms: Terms) -> tuple[list[Draft], dict[str, int]]:
        """The ways to read the DAG, of which there are none if nothing can change; its figures."""
        steps, wires = list_steps(dag)
        before = measure_steps(steps, wires)
        gates = choose_gate_set(steps, set(dag.count_ops()), self.device, terms.physical)
        own = {step[:2] for step in steps if step.node is None and len(step.wires) == 2}
        sizes = {len(each.entanglers) for spelling in own if (each := two_qubit(*spelling))}
        if gates is None or not sizes:
            return [], before
        draft = Draft(
            dag, split_rotations(steps) if self.splits_gates else steps, wires, gates, terms
        )
        return [draft, replace(draft, keeps_swaps=True)] if max(sizes) > 1 else [draft], before

    def enter(
        self, drafts: list[Draft], before: dict[str, int], objective: str, annealer: Annealer
    ) -> list[Entrant[Origin]]:
        """Each draft as it is, and the first with its blocks synthesized whole."""
        settings = [
            replace(draft.setting(objective == "cx_count"), thrift=self.thrift) for draft in drafts
        ]
        entrants = [
            Entrant.of(
                timed(draft.reading.circuit, objective),
                setting,
                Origin(draft, draft.reading.circuit, before),
            )
            for draft, setting in zip(drafts, settings, strict=True)
        ]
        search = OperatorSearch(annealer, settings[0].graph, settings[0].counts_gates)
        with self.runner.share(_BLOCK_SHARE):
            blocks = BlockRewriter(search, self.sweeps)
            whole = blocks.rewrite(drafts[0].reading.circuit, drafts[0].is_zero)
        # A new block may link T gates into a longer chain.
        if whole is not None and whole.t_depth <= settings[0].t_bound:
            # Known zeros change the operator. Without them the input itself is the check.
            model = whole if blocks.used_zeros else drafts[0].reading.circuit
            entrants.append(
                Entrant.of(timed(whole, objective), settings[0], Origin(drafts[0], model, before))
            )
        return entrants

    @staticmethod
    def finish(winner: Entrant[Origin]) -> Rewritten:
        draft, model, before = winner.tag
        return draft.finish(winner.scored.circuit, model, before)

    def _rewrite_cnots(
        self, dag: DAGCircuit, terms: Terms, before: dict[str, int], tally: Counter[str]
    ) -> Rewritten:
        """The CNOT search adds no one-qubit gate, and needs none from the target."""
        rewriter = CnotRewriter(self.options, self.runner, self.rng, self.device, minds_errors=True)
        result = rewriter.rewrite_flat(dag, terms)
        tally += rewriter.tally
        return replace(result, before=before, after=measure_steps(*list_steps(result.dag)))
