"""The search over a whole circuit: rounds of sweeps, shared out among the workers."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from ..errors import VerificationError
from ..gf2.jit import Array
from ..options import Options
from ..runner import Runner
from ..synthesis.circuit import CnotCircuit, as_gates, inverse_permutation, is_identity
from ..synthesis.permutation import undo_permutation
from .blocks import BlockSearch
from .budget import BUDGETS, Budget
from .chunks import join, split
from .parities import SALT, ParityTable, first_fingerprints, trace_fingerprints, verify_circuit
from .rounds import Round
from .rows import CX, KIND, RESET, SOURCE, TIME, count_cnots, cx_rows, with_only_cnots_timed
from .stretch import Known, Rules, Stretch
from .timing import DEPTH, T_DEPTH, clock_after, new_clock

_LEAST_SPLIT_ROWS = 2500
_CHUNK_ROWS = 10_000
_MOST_WINDOW_GATES = 24  # in a long circuit, blocks up to this size are left to the windows
_SHALLOW = 60  # below this depth, never permuting may beat permuting and undoing it


class Outcome(NamedTuple):
    """Rows that leave output w on wire ``ends[w]``."""

    rows: Array
    ends: Array


@dataclass
class CircuitSearch:
    """Searches circuits with the same options and workers, and counts what wins."""

    options: Options
    runner: Runner
    rng: np.random.Generator
    tally: Counter[str] = field(default_factory=Counter)
    _is_body: bool = False

    def improve(self, rows: Array, is_zero: Array, rules: Rules, is_body: bool) -> Outcome | None:
        """A better circuit than the rows, checked, or ``None`` if none is found.

        A body of control flow reports no progress, and leaves spare time to the main circuit.
        """
        self._is_body = is_body
        start = self._stretch(rows, is_zero)
        if np.count_nonzero(rows[:, KIND] == CX) < (1 if start.known else 2):
            return None
        rules = replace(rules, depth=start.depth, t_depth=_t_depth(start))
        best, earlier_wins = start, self.tally.copy()
        efforts = [self.options.effort]
        is_timed = self.runner.is_timed and not is_body
        for effort in chain(("low", "medium"), repeat("high")) if is_timed else efforts:
            best = self._cycle(best, rules, BUDGETS[effort])
            if self.runner.stop.is_due() or not (best.rows[:, KIND] == CX).any():
                break
        compared = 1 if rules.counts_gates else 2  # only CNOT count breaks ties
        if best.key(rules)[:compared] >= start.key(rules)[:compared]:
            earlier_wins["seen"] = self.tally["seen"]
            self.tally = earlier_wins
            return None
        verify_circuit(rows, best.rows, best.ends, is_zero)
        if _t_depth(best) > rules.t_depth:
            raise VerificationError("the T-depth of a rewritten circuit")
        improved = best.rows.copy()
        kept = improved[:, KIND] != CX
        improved[kept, TIME] = rows[improved[kept, SOURCE], TIME]
        return Outcome(improved, best.ends)

    def _stretch(self, rows: Array, is_zero: Array) -> Stretch:
        known = None
        has_zeros = is_zero.any() or (rows[:, KIND] == RESET).any()
        if has_zeros and self.options.ancilla_method != "direct":
            known = Known(ParityTable.at_start(is_zero), first_fingerprints(is_zero, SALT))
        if self.options.objective == "cx_depth":
            rows = with_only_cnots_timed(rows)
        clock = new_clock(len(is_zero))
        return Stretch(rows, clock, clock, np.arange(len(is_zero)), known)

    def _cycle(self, start: Stretch, rules: Rules, budget: Budget) -> Stretch:
        """The best of the start and of one run through the budget."""
        if not rules.homing:
            return self._anneal(start, rules, budget, (0, 1))
        pinned = replace(rules, homing=False, pinned=True)
        best = _bring_home(self._anneal(start, rules, budget, (0, 0.6)))
        third = budget.third()
        # Only the last blocks of a long circuit have changed.
        polish = third if len(best.rows) < _CHUNK_ROWS else third.without_blocks()
        best = self._anneal(best, pinned, polish, (0.6, 0.8))
        if best.depth < _SHALLOW or best.key(pinned) >= start.key(pinned):
            unmoved = self._anneal(start, pinned, third, (0.8, 1))
            best = min(unmoved, best, key=lambda stretch: stretch.key(pinned))
        return best

    def _anneal(
        self, start: Stretch, rules: Rules, budget: Budget, span: tuple[float, float]
    ) -> Stretch:
        """Rounds of falling heat. ``span`` is their share of the progress that is reported."""
        options, stop = self.options, self.runner.stop
        if options.method == "auto" and options.ancilla_method in ("auto", "direct"):
            least_gates = int(np.clip(len(start.rows) // 20, 5, _MOST_WINDOW_GATES))
        else:
            budget, least_gates = budget.without_windows(), 1 if start.known else 2
        blocks = BlockSearch(
            options.method,
            options.cost,
            options.ancilla_method,
            stop,
            least_gates,
            budget.block_work,
        )
        present, best, last_gain = start, start, -1
        for number, heats in enumerate(budget.heats(len(start.rows), start.wires).tolist()):
            if stop.is_due() or number - last_gain > budget.patience:
                break
            # Blocks use known zeros only going forwards, and those save the most.
            backwards = number % 2 == 1 and not (start.known and number == 1)
            plan = Round(
                rules, blocks if number < budget.block_rounds else None, heats, backwards, stop
            )
            present, found = self._share_out(plan, present)
            if found.key(rules) < best.key(rules):
                best, last_gain = found, number
            if not self._is_body:
                done = span[0] + (span[1] - span[0]) * (number + 1) / budget.rounds
                figure = count_cnots(best.rows) if rules.counts_gates else best.depth
                self.runner.report(done, None if rules.homing else figure)
        return best

    def _share_out(self, plan: Round, whole: Stretch) -> tuple[Stretch, Stretch]:
        """Run a round on chunks of a long circuit, or several times on a short one.

        Returns the circuit to go on from, and the best one seen.
        """
        size, chunks = len(whole.rows), [whole]
        if size >= _LEAST_SPLIT_ROWS:
            count = 2 * -(-size // (2 * max(_CHUNK_ROWS, 40 * whole.wires)))
            chunks = split(whole, count, plan.rules.t_depth, self.rng)
        if len(chunks) > 1:
            # No chunk knows what the others will do to the permutation.
            plan = replace(plan, rules=replace(plan.rules, homing=False))
        replicas = self.runner.workers if self.runner.is_timed else 2
        parts = chunks if len(chunks) > 1 else [whole] * replicas
        seeds = self.rng.integers(1 << 62, size=len(parts)).tolist()
        tasks = [partial(plan.run, part, seed) for part, seed in zip(parts, seeds, strict=True)]
        work = plan.work_per_row * size / len(chunks)
        # The first chunk is short, like the last. Started together, they fill one worker.
        *results, first = self.runner.run([*tasks[1:], tasks[0]], work)
        results.insert(0, first)
        if len(chunks) > 1:
            for result in results:
                self.tally += result.tally
            joined = join(whole, [result.last for result in results])
            return joined, joined
        winner = min(results, key=lambda result: result.best.key(plan.rules))
        self.tally += winner.tally
        return winner.last, winner.best


def _t_depth(stretch: Stretch) -> int:
    return int(clock_after(stretch.rows, stretch.front)[T_DEPTH].max())


def _bring_home(stretch: Stretch) -> Stretch:
    """Undo the permutation with swaps at the end, where they link no T gates."""
    if is_identity(stretch.ends):
        return stretch
    outputs = None
    if stretch.known is not None:
        fingerprints = stretch.known.fingerprints.copy()
        trace_fingerprints(stretch.rows, fingerprints, SALT)
        outputs = fingerprints[stretch.ends]
    finishes = clock_after(stretch.rows, stretch.front)[DEPTH]
    swaps = undo_permutation(CnotCircuit(as_gates([]), stretch.ends, ""), finishes, outputs)
    rows = np.concatenate([stretch.rows, cx_rows(swaps.gates)])
    return stretch.rewritten(rows, inverse_permutation(stretch.ends))
