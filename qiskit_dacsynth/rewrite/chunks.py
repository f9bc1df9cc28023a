"""Cutting a long circuit across time into chunks that can be rewritten side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from ..gf2.jit import Array
from ..runner import Runner
from .cutting import cut
from .rows import relabel
from .stretch import Stretch
from .timing import T_DEPTH, clock_after

CHUNK_ROWS = 10_000

_Result = TypeVar("_Result")


def run_chunks(
    runner: Runner, tasks: Sequence[Callable[[], _Result]], work: float
) -> list[_Result]:
    """The first chunk is short, like the last. Started together, they fill one worker."""
    *results, first = runner.run([*tasks[1:], tasks[0]], work)
    return [first, *results]


def draw_cuts(rows: int, count: int, rng: np.random.Generator) -> Array:
    """Places that vary by call. The first and the last chunk make one of ``count`` equal shares."""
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


def split(whole: Stretch, count: int, t_depth: int, rng: np.random.Generator) -> list[Stretch]:
    """Chunks that make ``count`` equal shares, cut between blocks."""
    order, spans = cut(whole.rows, whole.wires)
    rows = whole.rows[order]
    wished = draw_cuts(len(rows), count, rng)
    starts = np.append(spans[:, 0], len(rows))
    cuts = np.unique([0, *starts[np.searchsorted(starts, wished)], len(rows)])
    pieces = [rows[start:end] for start, end in pairwise(cuts.tolist())]
    clocks = clocks_around(pieces, whole.front, whole.rear, t_depth)
    chunks, known = [], whole.known
    for piece, (front, rear) in zip(pieces, clocks, strict=True):
        chunks.append(Stretch(piece, front, rear, np.arange(whole.wires), known))
        known = known and known.after(piece)
    return chunks


def join(whole: Stretch, chunks: list[Stretch]) -> Stretch:
    """The whole with its chunks replaced, each renamed to where the last one left its outputs."""
    place, pieces = np.arange(whole.wires), []
    for chunk in chunks:
        pieces.append(relabel(chunk.rows, place))
        place = place[chunk.ends]
    return whole.rewritten(np.concatenate(pieces), place)
