"""The greedy search (section 4): which trials it runs, and how it spends its budget."""

from __future__ import annotations

import math

import numpy as np

from ..gf2.algebra import inverse
from ..gf2.jit import Array
from ..gf2.planes import to_planes
from ..runner import Stop
from . import greedy_kernel as kernel
from .circuit import CnotCircuit, as_gates
from .finish import best_of, finish
from .goal import ARRIVAL, TAIL, Goal

# Weights of the rows of A, its columns, its inverse's columns and its inverse's rows; then the
# exponent, and whether moves are ranked by both axes, as the paper's logarithmic costs need.
NAMED_COSTS = {
    "h_sum": (1, 1, 0, 0, 1, 0),
    "H_sum": (1, 1, 1, 1, 1, 0),
    "h_prod": (1, 0, 0, 0, 0, 1),
    "H_prod": (1, 0, 0, 1, 0, 1),
    "square": (1, 1, 1, 1, 2, 0),
}
# With no cost named: the mixtures that win most often, and then the named costs.
_ALL_COSTS = np.array(
    [(1, 1, 1, 1, exponent, cross) for cross in (1, 0) for exponent in (0, 0.5, 1)]
    + [(1, 1, 1, 1, 0.25, 1), (1, 1, 1, 1, 2, 1)]
    + [NAMED_COSTS[name] for name in ("square", "H_prod", "h_prod", "h_sum")]
)
_MOST_CROSSED_WIRES = 200  # ranking by both axes takes cubic time
_MOST_BEAM = 1000
_MOST_INSISTENCE = 5e8
_CHILDREN = 4
_TRIALS_PER_CALL = 64
_NO_MASK = np.zeros((0, 0), dtype=bool)


class GreedySearch:
    """Trials on one matrix. Narrow ones come first; the costs that did well get wider beams."""

    def __init__(
        self,
        matrix: Array,
        goal: Goal,
        rng: np.random.Generator,
        stop: Stop,
        cost: str | None = None,
        gate_by_gate: bool = False,
    ) -> None:
        """With ``gate_by_gate``, each step is one gate, not a layer: that minimises the count."""
        self.best: CnotCircuit | None = None
        self._planes = to_planes(matrix, inverse(matrix).T)
        self._size, self._goal, self._rng, self._stop = len(matrix), goal, rng, stop
        self._gate_by_gate = gate_by_gate
        self._costs = _ALL_COSTS if cost is None else np.array([NAMED_COSTS[cost]])
        if cost is None and self._size > _MOST_CROSSED_WIRES:
            self._costs = self._costs[self._costs[:, kernel.CROSS] == 0]
        self._record = np.full(len(self._costs), math.inf)
        self._trial_work = 0.0

    def scout(self, work: float, limit: int) -> None:
        """Try each cost once without a beam, while the work lasts."""
        choices = np.arange(len(self._costs))
        styles = self._draw_styles(choices)
        styles[0, [kernel.NOISE, kernel.FLOOR]] = 0  # regular matrices need the plain ranking
        trials, spent = self._run(choices, styles, 1, limit, work)
        self._trial_work = spent / max(trials, 1)

    def insist(self, work: float, limit: int) -> None:
        """Widen the beam until some trial converges, if one can."""
        for beam in (4, 16, 64):
            if self.best is None and beam * self._trial_work < max(work, _MOST_INSISTENCE):
                choices = np.arange(len(self._costs))
                self._run(choices, self._draw_styles(choices), beam, limit, work)

    def deepen(self, work: float, limit: int) -> None:
        """Spend the work on beams, each as wide as leaves room for several more."""
        whole = work
        while work > self._trial_work and not self._stop.is_due():
            work = min(work, self._stop.work_left())
            widest = min(whole / 8, work) / (1.7 * self._trial_work + 1)
            beam = int(np.clip(widest * self._rng.uniform(0.3, 1), 1, _MOST_BEAM))
            ranking = np.argsort(self._record, kind="stable")
            places = self._rng.geometric(0.35, _TRIALS_PER_CALL) - 1
            choices = ranking[places % len(ranking)]
            _, spent = self._run(choices, self._draw_styles(choices), beam, limit, min(work, whole / 3))
            work -= spent + 1e5

    def _draw_styles(self, choices: Array) -> Array:
        draws = self._rng.random((6, len(choices)))
        timing = self._goal.timing
        spread = max(np.ptp(timing[ARRIVAL]), np.ptp(timing[TAIL]))
        styles = np.zeros((len(choices), kernel.STYLE_SIZE))
        styles[:, : self._costs.shape[1]] = self._costs[choices]
        styles[:, kernel.NOISE] = 0.3 * draws[0] ** 2
        styles[:, kernel.SKIP] = 0.9 if self._gate_by_gate else 0.15 + 0.45 * draws[1]
        styles[:, kernel.FLOOR] = 0.3 * np.maximum(2 * draws[2] - 1, 0)
        if self._goal.exact:
            steering = draws[3] if self._goal.allowed is not None else 2 * draws[3] - 0.7
            styles[:, kernel.HOME] = np.maximum(steering, 0) * 2 ** styles[:, kernel.EXPONENT]
        if not self._gate_by_gate:
            lead = np.minimum(np.ceil(draws[4] ** 2 * (4 + self._size / 2)), spread)
            styles[:, kernel.LEAD] = np.where(draws[5] < 0.75, lead, 0)
        styles[:, kernel.LAYER_SIZE] = 1 if self._gate_by_gate else self._size
        return styles

    def _run(
        self, choices: Array, styles: Array, beam: int, limit: int, work: float
    ) -> tuple[int, float]:
        goal = self._goal
        gates, permutation, scores, spent = kernel.beam_search(
            self._planes,
            styles,
            beam,
            1 if beam == 1 else _CHILDREN,
            int(limit),
            float(max(work, 1)),
            np.array(goal.timing),
            np.array(goal.weights),
            _NO_MASK if goal.allowed is None else np.array(goal.allowed, order="C"),
            bool(goal.exact),
            int(goal.max_gates),
            int(self._rng.integers(1 << 62)),
            self._stop.halt,
        )
        np.minimum.at(self._record, choices[: len(scores)], scores)
        if np.isfinite(scores).any():
            found = finish(CnotCircuit(as_gates(gates), permutation, "greedy"), goal)
            self.best = best_of([self.best, found], goal)
        return len(scores), spent
