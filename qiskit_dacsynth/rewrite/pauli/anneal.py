"""Rounds of window sweeps at a falling temperature, shared out among the workers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...jit.kernels import Array
from ...runner import Runner
from ...synthesis.coupled.graph import FLAT_COST
from ..rows import TIME, A, B, count_cnots
from ..seams import draw_cuts, run_pieces
from ..timing import DEPTH, clock_after, new_clock
from .frames import Framed, is_open_pair
from .pieces import Piece, join, split, sweep
from .setting import Setting

_COOLING = 1.25  # the power by which the temperature falls
_SETTLING, _MOST_GATE_PENALTY = (
    0.5,
    8,
)  # below this temperature, gates cost more while there are too many
_FLAT = 0.08  # after this share of its sweeps without any change, a search ends
_LEAST_SPLIT_GATES = 300
_ROUNDS, _MOST_ROUND_SWEEPS = 24, 48
_PIECE_GATES = 4000
_WORK_PER_GATE = 1500  # in one sweep
# Of one piece in a round: enough to pay for the joining, and little enough for Ctrl-C to be heard.
_ROUND_WORK = (2e7, 2e8)

Report = Callable[[float, int], None]  # hears the share done, and the best figure


class Scored(NamedTuple):
    """Circuits compare by their keys, of which the least is the best."""

    key: tuple[float, float]
    circuit: Framed
    cost: float  # of its two-qubit gates and its measurements
    error: float  # the part of that which is for the gates' errors
    is_over: bool  # its depth times its gates is above the bound

    @property
    def rank(self) -> tuple[bool, tuple[float, float]]:
        """The order at the end of a search, when it is too late to get below the bound."""
        return self.is_over, self.key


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
        gates = min(max(start.circuit.entanglers, 1), _PIECE_GATES)
        least, most = (work / _WORK_PER_GATE / gates for work in _ROUND_WORK)
        per_round = _even(min(max(sweeps / _ROUNDS, least), most, _MOST_ROUND_SWEEPS, sweeps / 3))
        rounds, flat = max(1, round(sweeps / per_round)), 0
        # A matrix has few layers, and may lose one after a long time without change.
        patience = math.inf if setting.only_cnots else _FLAT * sweeps + 24
        for number, temperatures in enumerate(
            _temperatures(rounds * per_round).reshape(rounds, -1)
        ):
            if self.runner.stop.is_due() or not present.circuit.entanglers or flat > patience:
                break
            earlier, present = present, self._round(present, setting, temperatures)
            flat = flat + per_round if present.key == earlier.key == best.key else 0
            best = min(best, present, key=lambda scored: scored.rank)
            if present.is_over or (
                present.error > setting.most_error and temperatures[0] < _SETTLING
            ):
                penalty = min(1.4 * setting.gate_penalty, _MOST_GATE_PENALTY)
                setting = replace(setting, gate_penalty=penalty)
            elif setting.gate_penalty > 1 and setting.most_error == math.inf:
                setting = replace(setting, gate_penalty=max(setting.gate_penalty / 1.2, 1))
            if report is not None:
                report((number + 1) / rounds, round(best.key[0]))
        return best

    def sprint(self, runs: Sequence[tuple[Scored, Setting, int]]) -> list[Scored]:
        """Short searches side by side, each from its start, for its number of sweeps."""
        work = _WORK_PER_GATE * max(start.circuit.entanglers * count for start, _, count in runs)
        if work > 3 * _ROUND_WORK[1] or self.runner.is_timed:
            return [self.anneal(*run) for run in runs]
        tasks = [
            partial(
                sweep,
                split(start.circuit, [], setting)[0],
                setting,
                _temperatures(_even(count)),
                self._seed(),
            )
            for start, setting, count in runs
        ]
        return [
            min(start, self._joined(start, [piece], setting), key=lambda scored: scored.key)
            for (start, setting, _), piece in zip(runs, self.runner.run(tasks, work), strict=True)
        ]

    def _round(self, whole: Scored, setting: Setting, temperatures: Array) -> Scored:
        """Sweep the pieces of a long circuit, or a short one twice over and take the better."""
        rows, gates = whole.circuit.rows, whole.circuit.entanglers
        if gates < _LEAST_SPLIT_GATES:
            pieces = split(whole.circuit, [], setting) * 2
        else:
            count = 2 * -(-gates // (2 * max(_PIECE_GATES, 20 * whole.circuit.wires)))
            cuts = draw_cuts(len(rows), count, self.rng).astype(int).tolist()
            pieces = split(whole.circuit, cuts, setting)
        tasks = [partial(sweep, piece, setting, temperatures, self._seed()) for piece in pieces]
        swept = run_pieces(
            self.runner, tasks, _WORK_PER_GATE * len(temperatures) * min(gates, _PIECE_GATES)
        )
        if gates < _LEAST_SPLIT_GATES:
            scores = [
                score(
                    replace(whole.circuit, rows=each.rows), setting, whole.cost + each.cost_change
                )
                for each in swept
            ]
            swept = [swept[min(range(len(swept)), key=lambda place: scores[place].key)]]
        return self._joined(whole, swept, setting)

    def _joined(self, whole: Scored, pieces: list[Piece], setting: Setting) -> Scored:
        for piece in pieces:
            self.tally.update(seen=piece.seen, window=piece.improved)
        cost = whole.cost + sum(piece.cost_change for piece in pieces)
        return score(join(whole.circuit, pieces, setting), setting, cost)

    def _seed(self) -> int:
        return int(self.rng.integers(1 << 62))


def _even(sweeps: float) -> int:
    """Sweeps go there and back."""
    return 2 * max(1, int(sweeps / 2))


def _temperatures(sweeps: int) -> Array:
    return np.linspace(1, 0, sweeps) ** _COOLING


def score(circuit: Framed, setting: Setting, cost: float | None = None) -> Scored:
    rows, gates, readout = circuit.rows, count_cnots(circuit.rows), 0.0
    if setting.readout is not None:
        readout = setting.readout[setting.measured_wires(circuit)].sum()
    cost = round(gates + _surcharge(circuit, setting) + readout if cost is None else cost, 6)
    depth = int(clock_after(rows, new_clock(circuit.wires))[DEPTH].max(initial=0))
    error = cost - readout - FLAT_COST * gates
    return Scored(
        setting.key(depth, gates, cost, error),
        circuit,
        cost,
        error,
        depth * gates > setting.most_volume,
    )


def _surcharge(circuit: Framed, setting: Setting) -> float:
    """What the gates cost more than typical ones."""
    if setting.graph is None:
        return 0.0
    gates, costs = circuit.rows[is_open_pair(circuit.rows)], setting.graph.costs
    keys = np.repeat(gates[:, A] * circuit.wires + gates[:, B], gates[:, TIME])
    keys, counts = np.unique(keys, return_counts=True)
    pairs = (divmod(key, circuit.wires) for key in keys.tolist())
    extras = [costs.get(pair, costs.get(pair[::-1], 1.0)) - 1 for pair in pairs]
    return float(counts @ extras)
