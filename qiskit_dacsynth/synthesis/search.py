"""Rounds of attempts at one problem: how much work each effort gives, and when to stop."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

from ..options import Options
from ..runner import Runner
from .circuit import CnotCircuit
from .classic.optimal import MOST_WIRES
from .finish import best_of
from .goal import Goal
from .portfolio import UNSEEDED_METHODS, Attempt

# By effort: the rounds, the attempts in each, and an attempt's work as a multiple of medium's.
_BUDGETS = {"low": (1, 1, 0.1), "medium": (1, 2, 1.0), "high": (3, 4, 45.0)}
_MOST_ATTEMPT_WORK = 4e9


def search(
    solve: Callable[..., CnotCircuit | None], goal: Goal, options: Options, runner: Runner
) -> CnotCircuit | None:
    """The best result of ``solve(attempt, goal=goal)`` over all attempts."""
    size = goal.timing.shape[1]
    rng, numbers = options.random_generator(), count()
    new_attempt = partial(Attempt, options.method, options.cost, thorough=options.effort == "high")
    best: CnotCircuit | None = None
    for done, attempts, work in _rounds(size, goal, options, runner):
        runner.report(done, None if best is None else goal.figure(best))
        tasks = [
            partial(solve, new_attempt(work, seed, runner.stop, next(numbers)), goal=goal)
            for seed in rng.integers(1 << 62, size=attempts).tolist()
        ]
        best = best_of([best, *runner.run(tasks, max(work, size**3))], goal)
        if runner.stop.is_due() or (best is not None and best.depth <= 1):
            break
    return best


def _rounds(
    size: int, goal: Goal, options: Options, runner: Runner
) -> Iterator[tuple[float, int, float]]:
    """For each round: the share done before it, its number of attempts, and the work of each."""
    work = min(1.2e5 * size**2, 1.1e7 * size**0.5, 1.3e8)  # at medium effort
    rounds, attempts, scale = _BUDGETS[options.effort]
    is_optimal = options.method == "auto" and size <= MOST_WIRES and not goal.counts_gates
    if is_optimal or options.method in UNSEEDED_METHODS:
        yield 0, 1, work * min(scale, 1)
    elif runner.is_timed:
        while True:
            yield 0, runner.workers, min(work, runner.stop.work_left())
            work = min(3 * work, _MOST_ATTEMPT_WORK)
    else:
        for number in range(rounds):
            yield number / rounds, attempts, min(scale * work, _MOST_ATTEMPT_WORK)
