"""One round of sweeps over one piece: the task that a worker gets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...runner import Stop
from .blocks import BlockSearch, BlockSweeper
from .pieces import Piece, Rules, reschedule
from .sweep import sweep_windows


class RoundResult(NamedTuple):
    last: Piece
    best: Piece
    tally: Counter[str]


@dataclass(frozen=True)
class Round:
    """At most one sweep of blocks, then one of windows for each temperature, there and back."""

    rules: Rules
    blocks: BlockSearch | None
    temperatures: list[float]
    backwards: bool
    stop: Stop

    @property
    def work_per_row(self) -> float:
        """A rough guess, which only decides where the round runs."""
        return 2e3 * len(self.temperatures) + (10 * self.blocks.work_per_gate if self.blocks else 0)

    def run(self, piece: Piece, seed: int) -> RoundResult:
        rng = np.random.default_rng(seed)
        tally: Counter[str] = Counter()
        sweeps: list[Callable[[Piece], Piece]] = [
            partial(sweep_windows, rules=self.rules, temperature=temperature, rng=rng, tally=tally)
            for temperature in self.temperatures
        ]
        if self.blocks is not None:
            sweeps.insert(0, BlockSweeper(self.blocks, self.rules, rng, tally).sweep)
        best, best_key = piece, piece.key(self.rules)
        for number, sweep in enumerate(sweeps):
            if self.stop.is_due():
                break
            if self.temperatures:  # a named method rewrites blocks, and nothing else
                sweep = partial(_then_reschedule, sweep)
            piece = piece.backwards(sweep) if (number + self.backwards) % 2 else sweep(piece)
            if (key := piece.key(self.rules)) <= best_key:
                best, best_key = piece, key
        return RoundResult(piece, best, tally)


def _then_reschedule(sweep: Callable[[Piece], Piece], piece: Piece) -> Piece:
    return reschedule(sweep(piece))
