"""Rewriting all the Clifford gates of a circuit."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...circuit.meaning import make_gate
from ...circuit.metrics import metrics_of
from ...circuit.ops import Op, Ops
from ...circuit.special import between_boxes
from ...device.pairs import decay_cost, error_cost, readout_costs
from ...rewrite.pauli.anneal import Annealer
from ...rewrite.pauli.blocks import Answers, BlockRewriter
from ...rewrite.pauli.frames import Framed
from ...rewrite.pauli.operators import OperatorSearch
from ...rewrite.pauli.race import SWEEPS, Entrant, winners
from ...rewrite.pauli.setting import Setting
from ...warm_up import CLIFFORDS
from ..cnot.rewriter import CnotRewriter
from ..rewriter import Constraints, Rewriter, Rewritten, without_rates
from .draft import Draft, timed
from .gate_set import choose_gate_set
from .opening import Body, open_gates

_BLOCK_SHARE = 0.3  # of a time limit


class Origin(NamedTuple):
    """Where an entrant comes from."""

    draft: Draft
    model: Framed  # with signs: what the result must equal
    before: dict[str, int]
    place: int = 0  # of its circuit, among several


@dataclass
class CliffordRewriter(Rewriter):
    kernels = CLIFFORDS

    splits_gates: bool = False  # a general one-qubit gate may become three rotations
    effort_share: float = 1.0
    merges_rotations: bool = False

    @property
    def sweeps(self) -> float:
        return SWEEPS[self.options.effort] * self.effort_share

    def rewrite_flat(self, ops: Ops, constraints: Constraints) -> Rewritten:
        with self.runner.off_the_clock():
            drafts, before = self.read(ops, constraints), metrics_of(ops)
        objective, tally = self.options.objective, Counter[str]()
        # The frame hides the one-qubit gates that depth() counts, so it gets several guesses.
        guesses = ("cx_depth", "depth") if objective == "depth" else (objective,)
        # The CNOT search adds no one-qubit gate, and its blocks fill whole layers of T gates.
        has_t_layers = before["t_count"] > 0 and not self.splits_gates
        suits_cnots = objective == "depth" or not drafts or has_t_layers
        tries_cnots = suits_cnots and any(op.name == "cx" for op in ops.counts)
        parts, results = len(guesses) + tries_cnots, [Rewritten.unchanged(ops, before)]
        if tries_cnots:
            with self.runner.share(1 / parts if drafts else 1), self.runner.silenced():
                results.append(cnots := self._rewrite_cnots(ops, constraints, before, tally))
            if cnots.has_changed and drafts:  # its result is another way to read the input
                drafts += [
                    replace(d, moved=cnots.final) for d in self.read(cnots.ops, constraints)[:1]
                ]
        answers: Answers = {}  # a block is the same for each guess
        for number, guess in enumerate(guesses if drafts else (), tries_cnots):
            with self.runner.share(1 / (parts - number)):
                annealer = Annealer(self.runner, self.rng, tally)
                entrants = self._enter(drafts, before, guess, annealer, answers)
                has_figure = guess == objective and objective in ("cx_depth", "cx_count")
                report = self.runner.reporter(number / parts, 1 / parts, has_figure)
                heard = None if constraints.is_body else report
                winner = next(winners(entrants, annealer, self.sweeps, heard, fills_time=True))
            results.append(_finished(winner))
        best = min(results, key=lambda result: self._rank(result, constraints))
        self.count_wins(tally, best.has_changed)
        return best

    def rewrite_best(
        self, given: Sequence[tuple[Ops, Constraints]], shares: Sequence[float]
    ) -> Iterator[tuple[int, Rewritten]]:
        """Of several circuits, the place of the one that a short search favours, and its rewrite;
        then, if asked, those of the runners-up. Nothing if none of them can change."""
        objective, annealer = self.options.objective, Annealer(self.runner, self.rng, self.tally)
        entrants = []
        for place, (ops, constraints) in enumerate(given):
            with self.runner.share(1 / len(given)):
                drafts = self.read(ops, constraints.within(ops))
                own = self._enter(drafts, {}, objective, annealer, {}, place) if drafts else []
                entrants += [replace(each, share=shares[place]) for each in own]
        field = winners(entrants, annealer, self.sweeps, self.runner.report, True, cool_share=0)
        while entrants:
            with self.runner.share(self.main_share(given[0][0])):
                if (winner := next(field, None)) is None:
                    return
            place = winner.tag.place
            yield place, self.with_better_bodies(_finished(winner), given[place][1])

    def read(self, ops: Ops, constraints: Constraints) -> list[Draft]:
        """The ways to read the circuit, of which there are none if nothing can change."""
        if (gates := choose_gate_set(ops, self.device, constraints.physical)) is None:
            return []
        trusted = {*constraints.trusted_angles, *self.device.unbound_angles(ops)}
        ops = ops.substituted(_held, between_boxes(ops))[0] if "box" in ops.names else ops
        ops = open_gates(ops, gates, self.splits_gates, self.merges_rotations)
        sizes = {len(op.two_qubit.entanglers) for op in ops.counts if op.two_qubit}
        if not sizes and not (gates.pair_rotation and any(op.pauli_rotation for op in ops.counts)):
            return []
        draft = Draft(ops, gates, replace(constraints, trusted_angles=trusted), self.splits_gates)
        has_swaps = max(sizes, default=0) > (2 if gates.iswaps else 1)
        return [draft, replace(draft, keeps_swaps=True)] if has_swaps else [draft]

    def _enter(
        self,
        drafts: list[Draft],
        before: dict[str, int],
        objective: str,
        annealer: Annealer,
        answers: Answers,
        place: int = 0,
    ) -> list[Entrant[Origin]]:
        """Each draft as it is, and the first with its blocks synthesized whole."""
        first = drafts[0].reading.circuit
        settings = [replace(self._setting(d, objective), t_bound=first.t_depth) for d in drafts]
        entries = [
            (d, d.reading.circuit, d.reading.circuit, s)
            for d, s in zip(drafts, settings, strict=True)
        ]
        search = OperatorSearch(annealer, settings[0].graph, settings[0].counts_gates)
        with self.runner.share(_BLOCK_SHARE):
            blocks = BlockRewriter(search, self.sweeps, answers=answers)
            whole = blocks.rewrite(first, drafts[0].is_zero)
        # A new block may link T gates into a longer chain.
        if whole is not None and whole.t_depth <= settings[0].t_bound:
            # Known zeros change the operator. Without them the input itself is the check.
            entries.append((drafts[0], whole, whole if blocks.used_zeros else first, settings[0]))
        return [
            Entrant.of(timed(circuit, objective), setting, Origin(draft, model, before, place))
            for draft, circuit, model, setting in entries
        ]

    def _setting(self, draft: Draft, objective: str) -> Setting:
        setting, noise, constraints = draft.setting(objective), self.device.noise, draft.constraints
        if objective != "depth":
            setting = replace(setting, most_volume=constraints.most_volume)
        if not noise.is_calibrated:
            return setting
        gates = draft.ops.take(draft.ops.each(lambda op: op.spelling is not None))
        return replace(
            setting,
            readout=None if setting.graph is None else readout_costs(noise, constraints.physical),
            read_out=[draft.moved[w] if draft.moved else w for w in constraints.read_out],
            decay_cost=decay_cost(noise, len(np.unique(gates.wires)))
            if objective == "error"
            else None,
            most_error=error_cost(noise, constraints.most_error),
        )

    def _rank(self, result: Rewritten, constraints: Constraints) -> tuple[float, ...]:
        """Only the number of two-qubit gates breaks ties."""
        after, physical = result.after, constraints.physical
        if after["t_depth"] > result.before["t_depth"]:
            return (math.inf,)  # through a T gate that the search cannot see, as a labelled one
        is_over = after["cx_depth"] * after["cx_count"] > constraints.most_volume
        if self.options.objective != "error":
            return is_over, after[self.options.objective], after["cx_count"]
        read = [result.final[wire] if result.final else wire for wire in constraints.read_out]
        placed = result.ops.read_out(read).moved(physical, Ops(max(physical) + 1, 0))
        return is_over, round(self.device.noise.budget(placed).loss, 12), after["cx_count"]

    def _rewrite_cnots(
        self, ops: Ops, constraints: Constraints, before: dict[str, int], tally: Counter[str]
    ) -> Rewritten:
        options = replace(self.options, objective=without_rates(self.options.objective))
        rewriter = CnotRewriter(options, self.runner, self.rng, self.device, minds_errors=True)
        result = rewriter.rewrite_flat(ops, constraints)
        tally += rewriter.tally
        return replace(result, before=before, after=metrics_of(result.ops))


def _finished(winner: Entrant[Origin]) -> Rewritten:
    draft, model, before, _ = winner.tag
    return draft.finish(winner.scored.circuit, model, before)


def _held(op: Op) -> Body | None:
    """A gate with Qiskit's object is not looked into."""
    if op.spelling is None or not op.is_plain:
        return None
    return [(replace(op, operation=make_gate(*op.spelling)), range(op.width))], 0.0
