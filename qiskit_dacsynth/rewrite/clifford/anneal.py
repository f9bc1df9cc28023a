"""Rounds of window sweeps in a Pauli frame, at falling heat, shared out among the workers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ...gf2.jit import Array
from ...runner import Runner
from ..chunks import draw_cuts, run_chunks
from ..rows import count_cnots
from ..timing import DEPTH, clock_after, new_clock
from .frames import Framed, gates_of
from .pieces import TUNE, Setting, join, split, sweep

_PIECE_GATES = 4000
_WORK_PER_GATE = 1500  # in one sweep
_MOST_ROUND_WORK = 2e8  # of one piece, so that Ctrl-C and the time limit are heard


Report = Callable[[float, int], None]  # hears the share done, and the best figure


class Scored(NamedTuple):
    """Circuits compare by their keys, of which the least is the best."""

    key: tuple[float, float]
    circuit: Framed
    price: float  # of its two-qubit gates


@dataclass
class Annealer:
    runner: Runner
    rng: np.random.Generator
    tally: Counter[str] = field(default_factory=Counter)

    def anneal(
        self,
        start: Scored,
        setting: Setting,
        sweeps: int,
        report: Report | None = None,
    ) -> Scored:
        """The best circuit seen, the start among them."""
        present = best = start
        gates = start.circuit.entanglers
        affordable = _MOST_ROUND_WORK / _WORK_PER_GATE / min(max(gates, 1), _PIECE_GATES)
        per_round = 2 * int(np.clip(min(sweeps / 60, affordable / 2), 1, TUNE["round"]))
        rounds = max(1, round(sweeps / per_round))
        heats = np.linspace(1, 0, rounds * per_round).reshape(rounds, per_round) ** TUNE["power"]
        for number in range(rounds):
            if self.runner.stop.is_due() or not present.circuit.entanglers:
                break
            present = self._round(present, setting, heats[number])
            best = min(best, present, key=lambda scored: scored.key)
            if report is not None:
                report((number + 1) / rounds, round(best.key[0]))
        return best

    def _round(self, whole: Scored, setting: Setting, heats: Array) -> Scored:
        """Sweep the pieces of a long circuit, or a short one twice over and take the better."""
        rows, gates = whole.circuit.rows, whole.circuit.entanglers
        if gates < TUNE["split"]:
            pieces = split(rows, [], setting) * 2
        else:
            count = 2 * -(-gates // (2 * max(_PIECE_GATES, 20 * whole.circuit.wires)))
            pieces = split(
                rows, draw_cuts(len(rows), count, self.rng).astype(int).tolist(), setting
            )
        seeds = self.rng.integers(1 << 62, size=len(pieces)).tolist()
        tasks = [
            partial(sweep, each, setting, heats, seed)
            for each, seed in zip(pieces, seeds, strict=True)
        ]
        work = _WORK_PER_GATE * len(heats) * min(gates, _PIECE_GATES)
        swept = run_chunks(self.runner, tasks, work)
        for piece in swept:
            self.tally.update(seen=piece.seen, window=piece.improved)
        results = [
            score(
                join(whole.circuit, group, setting),
                setting,
                whole.price + sum(piece.price_change for piece in group),
            )
            for group in ([swept] if len(swept) > 2 else [[piece] for piece in swept])
        ]
        return min(results, key=lambda scored: scored.key)


def score(circuit: Framed, setting: Setting, price: float | None = None) -> Scored:
    if price is None:
        price = _price_of(circuit, setting) + count_cnots(circuit.rows) - circuit.entanglers
    depth = clock_after(circuit.rows, new_clock(circuit.wires))[DEPTH].max(initial=0)
    price = round(price, 6)
    key = (count_cnots(circuit.rows), depth) if setting.counts_gates else (depth, price)
    return Scored((float(key[0]), float(key[1])), circuit, price)


def _price_of(circuit: Framed, setting: Setting) -> float:
    if setting.graph is None:
        return circuit.entanglers
    prices = setting.graph.both_ways().prices
    return sum(prices.get((a, b), 1.0) for a, b in gates_of(circuit.rows)[:, :2].tolist())
