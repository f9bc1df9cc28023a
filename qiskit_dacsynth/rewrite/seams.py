"""Where a long circuit is cut across time, into pieces that can be rewritten side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..jit.kernels import Array
from ..runner import Runner
from .timing import T_DEPTH, clock_after

_Result = TypeVar("_Result")


def run_pieces(
    runner: Runner, tasks: Sequence[Callable[[], _Result]], work: float
) -> list[_Result]:
    """The first piece is short, like the last. Started together, they fill one worker."""
    *results, first = runner.run([*tasks[1:], tasks[0]], work)
    return [first, *results]


def draw_cuts(rows: int, count: int, rng: np.random.Generator) -> Array:
    """Places that vary by call. The first and the last piece make one of ``count`` equal shares."""
    return (np.arange(count) + rng.uniform(0.2, 0.8)) * rows / count


def clocks_around(
    pieces: list[Array], front: Array, rear: Array, t_depth: int
) -> list[tuple[Array, Array]]:
    """The longest paths before and after each piece, if the others stay as they are.

    T-levels cannot be left to chance, so each cut fixes them, halfway between the earliest and
    the latest that they could be.
    """
    fronts, rears = [front], [rear]
    for piece, opposite in zip(pieces, reversed(pieces), strict=True):
        fronts.append(clock_after(piece, fronts[-1]))
        rears.append(clock_after(opposite[::-1], rears[-1]))
    rears.reverse()
    for before, after in zip(fronts[1:-1], rears[1:-1], strict=True):
        before[T_DEPTH] = (before[T_DEPTH] + t_depth - after[T_DEPTH]) // 2
        after[T_DEPTH] = t_depth - before[T_DEPTH]
    return list(zip(fronts, rears[1:], strict=False))
