"""One attempt at one matrix: a named method, or those that can win at its size and density."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..gf2.algebra import inverse
from ..jit.kernels import Array
from ..runner import Stop
from .circuit import CnotCircuit, as_gates
from .classic.optimal import MOST_WIRES, optimal
from .classic.triangular import gauss, greedy_lu, kutin
from .dac.divide import VARIANTS, DivideAndConquer
from .finish import best_of, finish
from .goal import NO_LIMIT, Goal
from .greedy.search import GreedySearch

UNSEEDED_METHODS = ("optimal", "kutin", "gauss")  # a second attempt gives the same circuit

_LEAST_WORDS_WIRES = 144
_MOST_SMALL_WIRES = 22  # the greedy search wins on any matrix up to here
_MOST_SMALL_DEPTH = 17  # and on any that is this shallow
_MOST_DENSE_GREEDY_WIRES = 56  # it never converges on a dense one beyond here
_MOST_COUNTING_WIRES = 300  # the gate-by-gate search scans all pairs for every gate
_MOST_LU_WIRES = 200
_RESTART_WORK = 1e6  # for each wire: more adds little to one run of DaCSynth


@dataclass(frozen=True)
class Attempt:
    """A share of a search, which can be sent to another thread or process."""

    method: str
    cost: str | None
    work: float
    seed: int
    stop: Stop
    number: int = 0  # attempts at the same matrix start from different variants of it
    thorough: bool = False  # whether slow methods that seldom win get their turn
    depth_to_beat: int = NO_LIMIT
    count_to_beat: int = NO_LIMIT

    def part(self, share: float, rng: np.random.Generator) -> Attempt:
        """An attempt at a sub-problem, with some of this one's work."""
        return replace(
            self,
            work=self.work * share,
            seed=int(rng.integers(1 << 62)),
            depth_to_beat=NO_LIMIT,
            count_to_beat=NO_LIMIT,
        )

    def solve(self, matrix: Array, goal: Goal) -> CnotCircuit | None:
        """The best circuit found that keeps the goal's rules, if there is one."""
        rng = np.random.default_rng(self.seed)
        if self.method == "optimal":
            return best_of([finish(optimal(matrix, goal.exact), goal)], goal)
        is_permutation = np.count_nonzero(matrix) == len(matrix)
        if is_permutation and (goal.allowed is None or matrix.diagonal().all()):
            label = "greedy" if self.method == "auto" else self.method
            no_gates = CnotCircuit(as_gates([]), matrix.argmax(axis=1), label)
            return best_of([finish(no_gates, goal)], goal)
        if self.method == "auto":
            return self._auto(matrix, goal, rng)
        if self.method == "greedy":
            return self._greedy_alone(matrix, goal, rng)
        if self.method == "greedy-lu":
            return self._greedy_lu(matrix, goal, rng, self.work)
        if self.method in ("gauss", "kutin"):
            circuit = (gauss if self.method == "gauss" else kutin)(matrix, self.stop)
            return best_of([finish(circuit, goal)], goal)
        return self._dac(self.method, matrix, goal, rng, self.work)

    def _auto(self, matrix: Array, goal: Goal, rng: np.random.Generator) -> CnotCircuit | None:
        size = len(matrix)
        if goal.allowed is not None:  # no other method can keep to a device's pairs
            return self._greedy_alone(matrix, goal, rng)
        found: list[CnotCircuit | None] = []
        if size <= MOST_WIRES and not goal.timing.any():
            found.append(optimal(matrix, goal.exact))
        greedy = self._scout(matrix, goal, rng) if _greedy_can_converge(matrix) else None
        scouted = greedy.best if greedy else None
        known = min(self.depth_to_beat, scouted.depth if scouted else NO_LIMIT)
        greedy_share = 1.0 if scouted else 0.0
        # DaCSynth seldom gets under n / 2 layers, so with little work to spend it is not asked to.
        is_poor = self.work < _RESTART_WORK * size / 10
        if known > max(_MOST_SMALL_DEPTH, size / (2 if is_poor else 4)):
            method = "dac-words" if size >= _LEAST_WORDS_WIRES else "dac"
            divided = self._dac(method, matrix, goal, rng, 0) if scouted else None
            if scouted and divided:
                # More work helps the greedy search more, so it may start a little behind.
                ratio = goal.figure(scouted) / goal.figure(divided)
                greedy_share = float(np.clip((1.2 - ratio) * 5, 0, 1))
            found.append(divided)
            if greedy_share < 1:
                work = self.work * (1 - greedy_share)
                found.append(self._dac(method, matrix, goal, rng, work))
            if (self.thorough or goal.counts_gates) and size <= _MOST_LU_WIRES and not is_poor:
                found.append(self._greedy_lu(matrix, goal, rng, self.work / 10))
        elif greedy and not scouted:
            greedy_share = 1.0
        if greedy:
            greedy.deepen(self.work * greedy_share, self._limit(greedy, size, goal))
            found.append(greedy.best)
        if self.thorough and size <= _MOST_SMALL_WIRES and not goal.counts_gates:
            counting = GreedySearch(matrix, goal, rng, self.stop, self.cost, gate_by_gate=True)
            counting.scout(self.work / 20, size * size)
            found.append(counting.best)
        return best_of(found, goal)

    def _scout(self, matrix: Array, goal: Goal, rng: np.random.Generator) -> GreedySearch:
        size = len(matrix)
        search = GreedySearch(matrix, goal, rng, self.stop, self.cost, _counts_gates(goal, size))
        search.scout(self.work / 10, self._limit(search, size, goal))
        return search

    def _greedy_alone(
        self, matrix: Array, goal: Goal, rng: np.random.Generator
    ) -> CnotCircuit | None:
        search = self._scout(matrix, goal, rng)
        if search.best is None and self.depth_to_beat == NO_LIMIT:
            search.insist(self.work, len(matrix) ** 2 if goal.counts_gates else 4 * len(matrix) + 8)
        search.deepen(self.work, self._limit(search, len(matrix), goal))
        return search.best

    def _greedy_lu(
        self, matrix: Array, goal: Goal, rng: np.random.Generator, work: float
    ) -> CnotCircuit | None:
        circuit = greedy_lu(matrix, work, rng, self.stop, self.cost, goal.counts_gates)
        return best_of([finish(circuit, goal)], goal)

    def _limit(self, search: GreedySearch, size: int, goal: Goal) -> int:
        """The cut-off in steps. It is loose, since reordering shortens a circuit afterwards."""
        if _counts_gates(goal, size):
            found = len(search.best.gates) if search.best else size * size // 2 + size
            return min(found, self.count_to_beat) + 2
        found = search.best.depth if search.best else size + 8
        return int(1.25 * min(found, self.depth_to_beat)) + 2

    def _dac(
        self, method: str, matrix: Array, goal: Goal, rng: np.random.Generator, work: float
    ) -> CnotCircuit | None:
        searches = method in ("dac", "dac-words")
        restarts = max(1, int(work / (_RESTART_WORK * len(matrix)))) if searches else 1
        best = None
        for restart in range(restarts):
            use_blossom = self.thorough and restart == 0 and work > 0
            solver = DivideAndConquer(method, rng, self.stop, self.cost, use_blossom)
            circuit = solver.synthesize(matrix, work / restarts, (self.number + restart) % VARIANTS)
            best = best_of([best, finish(circuit, goal)], goal)
            if self.stop.is_due():
                break
        return best


def _counts_gates(goal: Goal, size: int) -> bool:
    return goal.counts_gates and size <= _MOST_COUNTING_WIRES


def _greedy_can_converge(matrix: Array) -> bool:
    if len(matrix) <= _MOST_DENSE_GREEDY_WIRES:
        return True
    return abs(matrix.mean() - 0.5) > 0.03 or abs(inverse(matrix).mean() - 0.5) > 0.03
