"""How much work each effort gives a circuit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...jit.kernels import Array

_TYPICAL_ROWS, _TYPICAL_WIRES = 1000, 20
_LEAST_SWEEP_SHARE = 0.04


@dataclass(frozen=True)
class Budget:
    rounds: int
    block_rounds: int  # the first rounds start with a sweep of blocks
    block_work: float  # for each gate of a block, times the root of its width
    window_sweeps: int  # in all, for a typical circuit

    @property
    def patience(self) -> int:
        """The search ends after this many rounds in a row without gain."""
        return max(3, self.rounds // 3)

    def third(self) -> Budget:
        return Budget(max(1, self.rounds // 3), 2, self.block_work, self.window_sweeps // 3)

    def without_blocks(self) -> Budget:
        return replace(self, block_rounds=0)

    def without_windows(self) -> Budget:
        return replace(self, rounds=max(1, min(self.rounds, self.block_rounds)), window_sweeps=0)

    def temperatures(self, rows: int, wires: int) -> Array:
        """For each round, the temperature of each sweep of windows, falling from 1 to 0.

        Long circuits get fewer sweeps to save time, and narrow ones because they settle sooner.
        """
        share = np.clip((_TYPICAL_ROWS / max(rows, 1)) ** 0.5, _LEAST_SWEEP_SHARE, 1)
        share *= np.clip(wires / _TYPICAL_WIRES, 0.3, 1)
        sweeps = (
            max(1, round(self.window_sweeps * share / self.rounds)) if self.window_sweeps else 0
        )
        return np.linspace(0, 1, self.rounds * sweeps)[::-1].reshape(self.rounds, sweeps)


BUDGETS = {
    "low": Budget(2, 2, 1e3, 32),
    "medium": Budget(8, 6, 3e3, 320),
    "high": Budget(24, 10, 2e4, 3000),
}
