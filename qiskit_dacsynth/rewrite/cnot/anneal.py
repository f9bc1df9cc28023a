"""Rounds of CNOT sweeps at falling temperature, shared out among the workers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...options import Options
from ...runner import Runner
from ..rows import count_cnots
from ..seams import run_pieces
from .blocks import BlockSearch
from .budget import Budget
from .pieces import PIECE_ROWS, Piece, Rules, join, split
from .rounds import Round

_LEAST_SPLIT_ROWS = 2500
_MOST_WINDOW_GATES = 24  # in a long circuit, blocks up to this size are left to the windows


@dataclass
class Annealing:
    """The search of one circuit, which counts what wins."""

    options: Options
    runner: Runner
    rng: np.random.Generator
    report: Callable[[float, int | None], None] | None
    tally: Counter[str] = field(default_factory=Counter)

    @property
    def uses_windows(self) -> bool:
        return self.options.method == "auto" and self.options.ancilla_method in ("auto", "direct")

    def anneal(
        self, start: Piece, rules: Rules, budget: Budget, span: tuple[float, float]
    ) -> Piece:
        """The best of the start and of all rounds. ``span`` is their share of the progress."""
        options, stop = self.options, self.runner.stop
        if self.uses_windows:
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
        for number, temperatures in enumerate(
            budget.temperatures(len(start.rows), start.wires).tolist()
        ):
            if stop.is_due() or number - last_gain > budget.patience:
                break
            # Blocks use known zeros only going forwards, and those save the most.
            backwards = number % 2 == 1 and not (start.known and number == 1)
            plan = Round(
                rules,
                blocks if number < budget.block_rounds else None,
                temperatures,
                backwards,
                stop,
            )
            present, found = self._share_out(plan, present)
            if found.key(rules) < best.key(rules):
                best, last_gain = found, number
            if self.report is not None:
                done = span[0] + (span[1] - span[0]) * (number + 1) / budget.rounds
                figure = count_cnots(best.rows) if rules.counts_gates else best.depth
                self.report(done, None if rules.restores_order else figure)
        return best

    def _share_out(self, plan: Round, whole: Piece) -> tuple[Piece, Piece]:
        """Run a round on pieces of a long circuit, or several times on a short one.

        Returns the circuit to go on from, and the best one seen.
        """
        size, pieces = len(whole.rows), [whole]
        if size >= _LEAST_SPLIT_ROWS:
            count = 2 * -(-size // (2 * max(PIECE_ROWS, 40 * whole.wires)))
            pieces = split(whole, count, plan.rules.t_depth, self.rng)
        if len(pieces) > 1:
            # No piece knows what the others will do to the permutation.
            plan = replace(plan, rules=replace(plan.rules, restores_order=False))
        replicas = self.runner.workers if self.runner.is_timed else 2
        parts = pieces if len(pieces) > 1 else [whole] * replicas
        seeds = self.rng.integers(1 << 62, size=len(parts)).tolist()
        tasks = [partial(plan.run, part, seed) for part, seed in zip(parts, seeds, strict=True)]
        results = run_pieces(self.runner, tasks, plan.work_per_row * size / len(pieces))
        if len(pieces) > 1:
            for result in results:
                self.tally += result.tally
            joined = join(whole, [result.last for result in results])
            return joined, joined
        winner = min(results, key=lambda result: result.best.key(plan.rules))
        self.tally += winner.tally
        return winner.last, winner.best
