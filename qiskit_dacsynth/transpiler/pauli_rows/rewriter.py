"""Rewriting all the Clifford gates of a DAG."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit

from ...rewrite.pauli.anneal import Annealer
from ...rewrite.pauli.blocks import BlockRewriter
from ...rewrite.pauli.frames import Framed
from ...rewrite.pauli.operators import OperatorSearch
from ...rewrite.pauli.race import SWEEPS, Entrant, race
from ...rewrite.pauli.setting import Setting
from ...warm_up import CLIFFORDS
from ..cnot_rows.rewriter import CnotRewriter
from ..device.pairs import error_price, layer_price, readout_prices
from ..forms import between_boxes
from ..meaning import PAIR_AXES, two_qubit
from ..rewriter import Rewriter, Rewritten, Terms, without_rates
from ..steps import Listing, list_steps, measure_steps, moved
from .draft import Draft, timed
from .gate_set import choose_gate_set
from .opening import open_steps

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
    merges_rotations: bool = False

    @property
    def sweeps(self) -> float:
        return SWEEPS[self.options.effort] * self.effort_share

    def rewrite_flat(
        self, dag: DAGCircuit, terms: Terms, listing: Listing | None = None
    ) -> Rewritten:
        with self.runner.off_the_clock():
            listing = listing or list_steps(dag)
            drafts, before = self.read(dag, terms, listing)
        objective, tally = self.options.objective, Counter[str]()
        # The frame hides the one-qubit gates that depth() counts, so it gets several guesses.
        guesses = ("cx_depth", "depth") if objective == "depth" else (objective,)
        # The CNOT search adds no one-qubit gate, and its blocks fill whole layers of T gates.
        suits_cnots = (
            objective == "depth" or not drafts or (before["t_count"] and not self.splits_gates)
        )
        tries_cnots = bool(suits_cnots) and "cx" in dag.count_ops(recurse=False)
        parts, results = (
            len(guesses) + tries_cnots,
            [replace(Rewritten.unchanged(dag, before), listing=listing)],
        )
        if tries_cnots:
            with self.runner.share(1 / parts if drafts else 1), self.runner.silenced():
                results.append(self._rewrite_cnots(dag, terms, before, tally))
            if results[-1].has_changed and drafts:
                drafts += self._read_again(results[-1], terms)
        for number, guess in enumerate(guesses if drafts else (), tries_cnots):
            with self.runner.share(1 / (parts - number)):
                annealer = Annealer(self.runner, self.rng, tally)
                entrants = self.enter(drafts, before, guess, annealer)
                has_figure = guess == objective and objective in ("cx_depth", "cx_count")
                report = self.runner.reporter(number / parts, 1 / parts, has_figure)
                winner = race(
                    entrants, annealer, self.sweeps, None if terms.is_body else report, True
                )
            results.append(self.finish(winner))
        best = min(results, key=lambda result: self._rank(result, terms))
        self.count_wins(tally, best.has_changed)
        return best

    def rewrite_best(
        self, given: Sequence[tuple[DAGCircuit, Terms, Listing]]
    ) -> tuple[int, Rewritten] | None:
        """Of several DAGs, the place of the one that a short search favours, and its rewrite.

        ``None`` if none of them can change.
        """
        objective, annealer = self.options.objective, Annealer(self.runner, self.rng, self.tally)
        entrants = []
        for dag, terms, listing in given:
            with self.runner.share(1 / len(given)):
                drafts, before = self.read(dag, terms.within(dag), listing)
                entrants += self.enter(drafts, before, objective, annealer) if drafts else []
        if not entrants:
            return None
        with self.runner.share(self.main_share(given[0][0])):
            winner = race(entrants, annealer, self.sweeps, self.runner.report, fills_time=True)
        place = next(place for place, each in enumerate(given) if each[0] is winner.tag.draft.dag)
        return place, self.with_better_bodies(self.finish(winner), given[place][1])

    def read(
        self, dag: DAGCircuit, terms: Terms, listing: Listing
    ) -> tuple[list[Draft], dict[str, int]]:
        """The ways to read the DAG, of which there are none if nothing can change; its figures."""
        (steps, wires), names = listing, set(dag.count_ops())
        before = measure_steps(steps, wires)
        gates = choose_gate_set(steps, names, self.device, terms.physical)
        if gates is None:
            return [], before
        if "box" in names:  # a step with a node is not looked into
            steps, nodes = list_steps(dag).steps, list(dag.topological_op_nodes())
            held = between_boxes(steps)
            steps = [s._replace(node=nodes[s.source]) if s.source in held else s for s in steps]
        opening = open_steps(Listing(steps, wires), gates, self.splits_gates, self.merges_rotations)
        own = {step[:2] for step in opening.steps if len(step.wires) == 2 and step.node is None}
        sizes = {len(each.entanglers) for spelling in own if (each := two_qubit(*spelling))}
        if not sizes and not (gates.rotor and any(name in PAIR_AXES for name, _ in own)):
            return [], before
        trusted = {*terms.trusted_angles, *self.device.unbound_angles(steps)}
        terms = replace(terms, trusted_angles=trusted)
        draft = Draft(dag, opening.steps, wires, gates, terms, opening.phase)
        has_swaps = max(sizes, default=0) > (2 if gates.doubles else 1)
        return [draft, replace(draft, keeps_swaps=True)] if has_swaps else [draft], before

    def enter(
        self, drafts: list[Draft], before: dict[str, int], objective: str, annealer: Annealer
    ) -> list[Entrant[Origin]]:
        """Each draft as it is, and the first with its blocks synthesized whole."""
        t_bound = drafts[0].reading.circuit.t_depth
        settings = [replace(self._setting(each, objective), t_bound=t_bound) for each in drafts]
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

    def _setting(self, draft: Draft, objective: str) -> Setting:
        setting, noise, terms = draft.setting(objective), self.device.noise, draft.terms
        if not noise.is_calibrated:
            return setting
        active = len({wire for step in draft.steps if step.name for wire in step.wires})
        return replace(
            setting,
            readout=None if setting.graph is None else readout_prices(noise, terms.physical),
            layer_price=layer_price(noise, active) if objective == "error" else None,
            most_error=error_price(noise, terms.most_error),
        )

    def _rank(self, result: Rewritten, terms: Terms) -> tuple[float, ...]:
        """Only the number of two-qubit gates breaks ties."""
        if result.after["t_depth"] > result.before["t_depth"]:
            return (
                math.inf,
            )  # through a T gate that the search cannot see, such as a labelled one
        if self.options.objective != "error":
            return result.after[self.options.objective], result.after["cx_count"]
        steps, wires = result.listing or list_steps(result.dag)
        qubits = len(terms.physical)
        placed = moved(steps, [*terms.physical, *range(qubits, wires)])
        loss = self.device.noise.account(placed, max(terms.physical) + 1).loss
        return round(loss, 12), result.after["cx_count"]

    def _read_again(self, result: Rewritten, terms: Terms) -> list[Draft]:
        """The CNOT search's result as another way to read the input."""
        listing = result.listing or list_steps(result.dag)
        return [replace(d, moved=result.ends) for d in self.read(result.dag, terms, listing)[0][:1]]

    def _rewrite_cnots(
        self, dag: DAGCircuit, terms: Terms, before: dict[str, int], tally: Counter[str]
    ) -> Rewritten:
        options = replace(self.options, objective=without_rates(self.options.objective))
        rewriter = CnotRewriter(options, self.runner, self.rng, self.device, minds_errors=True)
        result = rewriter.rewrite_flat(dag, terms)
        tally += rewriter.tally
        listing = list_steps(result.dag)
        return replace(result, before=before, after=measure_steps(*listing), listing=listing)
