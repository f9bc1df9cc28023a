"""The greedy search (section 4): which trials it runs, and how it spends its budget."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ...gf2.algebra import inverse
from ...gf2.planes import to_planes
from ...jit.kernels import Array, record
from ...runner import Stop
from ..circuit import CnotCircuit, as_gates
from ..finish import best_of, finish
from ..goal import ARRIVAL, TAIL, Goal, kernel_mask
from . import moves
from .beam import beam_search
from .symmetry import draw_group, find_symmetries
from .workspace import RUN, Problem, allocate

# Weights of the rows of A, its columns, its inverse's columns and its inverse's rows; then the
# exponent, and whether moves are ranked by both axes, as the paper's logarithmic costs need.
NAMED_COSTS = {
    "h_sum": (1, 1, 0, 0, 1, 0),
    "H_sum": (1, 1, 1, 1, 1, 0),
    "h_prod": (1, 0, 0, 0, 0, 1),
    "H_prod": (1, 0, 0, 1, 0, 1),
    "square": (1, 1, 1, 1, 2, 0),
}
# With no cost named: mixtures, as (exponent, both axes), and then the named costs. Concave costs
# finish lines one by one, which a dense matrix needs; convex ones keep a sparse one level.
_FOR_DENSE = ((0, 1), (0.5, 1), (0.25, 1), (0.5, 0), (1, 0), (1.5, 1), (0, 0), (1.5, 0), (2, 1))
_FOR_SPARSE = ((1.5, 1), (2, 1), (1, 0), (1.5, 0), (0.5, 0), (0.5, 1), (0, 1), (0, 0), (2.5, 1))
_MOST_SPARSE_DENSITY = 0.3
_MOST_BEAM = 1000
_MOST_INSISTENCE = 5e8
_LEAST_SYMMETRY_WORK = 2e7
_CALL_WORK = 2e5  # spent in Python around each call of the kernel
_CHILDREN = 4
_TRIALS_PER_CALL = 64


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
        self._costs = np.array([NAMED_COSTS[cost]] if cost else self._promising_costs(), float)
        self._matrix = matrix
        self._record = np.full(len(self._costs), math.inf)
        self._trial_work = 0.0

    def scout(self, work: float, limit: int) -> None:
        """Try each cost once without a beam, while the work lasts."""
        choices = np.arange(len(self._costs))
        styles = self._draw_styles(choices)
        styles[0, [moves.NOISE, moves.FLOOR]] = 0  # regular matrices need the plain ranking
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
        while work > self._trial_work + _CALL_WORK and not self._stop.is_due():
            work = min(work, self._stop.work_left())
            widest = min(whole / 8, work) / (1.7 * self._trial_work + 1)
            beam = int(np.clip(widest * self._rng.uniform(0.3, 1), 1, _MOST_BEAM))
            ranking = np.argsort(self._record, kind="stable")
            places = self._rng.geometric(0.35, _TRIALS_PER_CALL) - 1
            choices = ranking[places % len(ranking)]
            share, group = whole / 3, None
            if whole > _LEAST_SYMMETRY_WORK and self._symmetries:
                share = whole / 24
                if self._rng.random() < 0.75:
                    # A symmetric search is small, so many narrow trials suit it.
                    group = draw_group(self._symmetries, self._rng)
                    beam = 2 + int(beam ** self._rng.random()) // 4
                    choices = self._rng.choice(ranking[: len(_FOR_DENSE)], _TRIALS_PER_CALL)
            styles = self._draw_styles(choices)
            _, spent = self._run(choices, styles, beam, limit, min(work, share), group)
            work -= spent + _CALL_WORK

    def _promising_costs(self) -> list[tuple[float, ...]]:
        weight = self._planes[:, -1].mean()
        is_sparse = weight < _MOST_SPARSE_DENSITY * self._size and not self._gate_by_gate
        costs: list[tuple[float, ...]] = [
            (1, 1, 1, 1, *mixture) for mixture in (_FOR_SPARSE if is_sparse else _FOR_DENSE)
        ]
        costs += [NAMED_COSTS[name] for name in ("square", "H_prod", "h_prod", "h_sum")]
        can_cross = weight < 60 + self._size / 16  # ranking by both axes takes time for each one
        return [cost for cost in costs if can_cross or not cost[moves.CROSS]]

    @cached_property
    def _symmetries(self) -> list[Array]:
        is_plain = self._goal.allowed is None and not self._goal.timing.any()
        return find_symmetries(self._matrix) if is_plain and not self._gate_by_gate else []

    def _draw_styles(self, choices: Array) -> Array:
        draws = self._rng.random((7, len(choices)))
        timing = self._goal.timing
        spread = max(np.ptp(timing[ARRIVAL]), np.ptp(timing[TAIL]))
        styles = np.zeros((len(choices), moves.STYLE_SIZE))
        styles[:, : self._costs.shape[1]] = self._costs[choices]
        styles[:, moves.NOISE] = 0.3 * draws[0] ** 2
        styles[:, moves.SKIP] = 0.9 if self._gate_by_gate else 0.15 + 0.45 * draws[1]
        styles[:, moves.FLOOR] = np.maximum(draws[2] - 0.8, 0)
        if self._goal.exact:
            steering = draws[3] if self._goal.allowed is not None else 2 * draws[3] - 0.7
            styles[:, moves.HOME] = np.maximum(steering, 0) * 2 ** styles[:, moves.EXPONENT]
        if not self._gate_by_gate:
            lead = np.minimum(np.ceil(draws[4] ** 2 * (4 + self._size / 2)), spread)
            styles[:, moves.LEAD] = np.where(draws[5] < 0.75, lead, 0)
        styles[:, moves.MIRRORED_STEPS] = 1 + draws[6] * (self.best.depth if self.best else 16)
        styles[:, moves.LAYER_SIZE] = 1 if self._gate_by_gate else self._size
        return styles

    def _run(
        self,
        choices: Array,
        styles: Array,
        beam: int,
        limit: int,
        work: float,
        group: Array | None = None,
    ) -> tuple[int, float]:
        goal = self._goal
        problem = Problem(
            self._planes,
            np.tile(np.arange(self._size), (2, 1, 1)) if group is None else group,
            np.array(goal.timing),
            np.array(goal.weights),
            kernel_mask(goal.allowed),
        )
        steps = int(limit) + 2 * int(styles[:, moves.LEAD].max()) + 1
        layer_size = min(self._size // 2, int(styles[0, moves.LAYER_SIZE]))
        space = allocate(self._size, self._planes.shape[1] - 1, beam + 1, steps, layer_size)
        run = record(
            RUN,
            children=1 if beam == 1 else _CHILDREN,
            limit=limit,
            exact=goal.exact,
            budget=max(work, 1),
            counter=self._rng.integers(1 << 62),
            best_score=math.inf,
        )
        scores = np.empty(len(styles))
        trials = beam_search(problem, *space, run, styles, scores, self._stop.halt)
        np.minimum.at(self._record, choices[:trials], scores[:trials])
        if np.isfinite(scores[:trials]).any():
            ending = space[-1]
            gates = as_gates(ending.best_gates[: run["best_count"].item()])
            found = finish(CnotCircuit(gates, ending.best_permutation, "greedy"), goal)
            self.best = best_of([self.best, found], goal)
        return trials, run["work"].item()
