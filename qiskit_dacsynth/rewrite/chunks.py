"""Cutting a long circuit across time into chunks that can be rewritten side by side."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from .cutting import cut
from .parities import SALT, trace_fingerprints
from .rows import relabel
from .stretch import Known, Stretch
from .timing import T_DEPTH, clock_after


def split(whole: Stretch, count: int, t_depth: int, rng: np.random.Generator) -> list[Stretch]:
    """Chunks that make ``count`` equal shares, cut between blocks at places that vary by call.

    The first and the last chunk are one share together. Each chunk is timed as if the others
    stayed as they are. T-levels cannot be left to chance, so each cut fixes them, halfway between
    the earliest and the latest that they could be.
    """
    order, spans = cut(whole.rows, whole.wires)
    rows = whole.rows[order]
    wished = (np.arange(count) + rng.uniform(0.2, 0.8)) * len(rows) / count
    starts = np.append(spans[:, 0], len(rows))
    cuts = np.unique([0, *starts[np.searchsorted(starts, wished)], len(rows)])
    pieces = [rows[start:end] for start, end in pairwise(cuts.tolist())]
    fronts, rears = [whole.front], [whole.rear]
    for piece, opposite in zip(pieces, reversed(pieces), strict=True):
        fronts.append(clock_after(piece, fronts[-1]))
        rears.append(clock_after(opposite[::-1], rears[-1]))
    rears.reverse()
    for front, rear in zip(fronts[1:-1], rears[1:-1], strict=True):
        front[T_DEPTH] = (front[T_DEPTH] + t_depth - rear[T_DEPTH]) // 2
        rear[T_DEPTH] = t_depth - front[T_DEPTH]
    chunks, known = [], whole.known
    for piece, front, rear in zip(pieces, fronts, rears[1:], strict=False):
        chunks.append(Stretch(piece, front, rear, np.arange(whole.wires), known))
        if known is not None:
            known = Known(known.table.copy(), known.fingerprints.copy())
            known.table.advance(piece)
            trace_fingerprints(piece, known.fingerprints, SALT)
    return chunks


def join(whole: Stretch, chunks: list[Stretch]) -> Stretch:
    """The whole with its chunks replaced, each renamed to where the last one left its outputs."""
    place, pieces = np.arange(whole.wires), []
    for chunk in chunks:
        pieces.append(relabel(chunk.rows, place))
        place = place[chunk.ends]
    return whole.rewritten(np.concatenate(pieces), place)
