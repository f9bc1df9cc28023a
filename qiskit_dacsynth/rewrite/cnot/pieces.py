"""A piece of a circuit with what surrounds it, and the rules that every rewrite keeps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...jit.kernels import Array
from ...synthesis.circuit import inverse_permutation
from ...synthesis.coupled.graph import Graph
from ...synthesis.schedule import ALONE, CONTROL, TARGET, compact_order
from ..cutting import cut
from ..rows import ANCHOR, CX, FLIP, KIND, PHASE, TIME, A, B, count_cnots, relabel
from ..seams import clocks_around, draw_cuts
from ..timing import DEPTH, T_DEPTH, clock_after, look_ahead
from .parities import SALT, ParityTable, trace_fingerprints

PIECE_ROWS = 10_000


@dataclass(frozen=True)
class Rules:
    """What a rewrite may do."""

    counts_gates: bool  # CNOT count comes before depth
    pinned: bool = False  # every output stays on its wire
    restores_order: bool = False  # outputs may move, but have to be brought back in the end
    graph: Graph | None = None  # implies pinned
    t_depth: int = 0  # of the input

    @property
    def weights(self) -> Array:
        """How a block or a window is scored: see ``synthesis.goal``."""
        if self.counts_gates:
            return np.array((0, 0.02, 1, 0.5))
        return np.array((0.2, 1, 0.12, 0.5))

    @cached_property
    def live_graph(self) -> Graph | None:
        """The pairs that new CNOTs may use."""
        return self.graph and self.graph.alive()


@dataclass(frozen=True)
class Known:
    """The parities on the wires, where some may be dependent."""

    table: ParityTable | None  # for the blocks, unless the circuit is too wide
    fingerprints: Array

    def after(self, rows: Array) -> Known:
        table, fingerprints = self.table and self.table.copy(), self.fingerprints.copy()
        if table is not None:
            table.advance(rows)
        trace_fingerprints(rows, fingerprints, SALT)
        return Known(table, fingerprints)


@dataclass(frozen=True)
class Piece:
    """Rows whose outputs may have moved: output w now ends on wire ``ends[w]``."""

    rows: Array
    front: Array  # the clock before the rows
    rear: Array  # the longest paths after them, by present wire
    ends: Array
    known: Known | None = None

    @property
    def wires(self) -> int:
        return len(self.ends)

    @property
    def depth(self) -> int:
        return int((clock_after(self.rows, self.front) + self.rear)[DEPTH].max())

    def key(self, rules: Rules) -> tuple[int, int]:
        """Lower is better."""
        depth, cnots = self.depth, count_cnots(self.rows)
        if rules.restores_order:  # about what the swaps will add
            home = np.arange(self.wires)
            moved = int((self.ends != home).sum())
            depth += 3 * (moved > 0) + 2 * bool((self.ends[self.ends] != home).any())
            cnots += 2 * moved
        return (cnots, depth) if rules.counts_gates else (depth, cnots)

    def rewritten(self, rows: Array, moved_to: Array) -> Piece:
        """With other rows, which leave on wire ``moved_to[w]`` what ended on wire w."""
        rear = np.ascontiguousarray(self.rear[:, inverse_permutation(moved_to)])
        return replace(self, rows=rows, rear=rear, ends=moved_to[self.ends])

    def backwards(self, sweep: Callable[[Piece], Piece]) -> Piece:
        """Apply a sweep from the last row to the first. Nothing is known to be zero that way."""
        mirror = Piece(
            self.rows[::-1].copy(), self.rear, self.front, inverse_permutation(self.ends)
        )
        swept = sweep(mirror)
        # The sweep moved the inputs. Renaming every wire puts them back, and moves the outputs.
        new_name = np.empty_like(self.ends)
        new_name[swept.ends] = mirror.ends
        return self.rewritten(relabel(swept.rows[::-1], new_name), new_name)


def split(whole: Piece, count: int, t_depth: int, rng: np.random.Generator) -> list[Piece]:
    """Pieces that make ``count`` equal shares, cut between blocks."""
    order, spans = cut(whole.rows, whole.wires)
    rows = whole.rows[order]
    wished = draw_cuts(len(rows), count, rng)
    starts = np.append(spans[:, 0], len(rows))
    cuts = np.unique([0, *starts[np.searchsorted(starts, wished)], len(rows)])
    parts = [rows[start:end] for start, end in pairwise(cuts.tolist())]
    clocks = clocks_around(parts, whole.front, whole.rear, t_depth)
    pieces, known = [], whole.known
    for part, (front, rear) in zip(parts, clocks, strict=True):
        pieces.append(Piece(part, front, rear, np.arange(whole.wires), known))
        known = known and known.after(part)
    return pieces


def join(whole: Piece, pieces: list[Piece]) -> Piece:
    """The whole with its pieces replaced, each renamed to where the last one left its outputs."""
    place, parts = np.arange(whole.wires), []
    for piece in pieces:
        parts.append(relabel(piece.rows, place))
        place = place[piece.ends]
    return whole.rewritten(np.concatenate(parts), place)


def reschedule(piece: Piece) -> Piece:
    """Let commuting gates fill gaps, the longest path first. The depth cannot rise.

    Gates commute only with those that have as many T gates after them, so no two T gates get
    linked and the T-depth cannot rise either.
    """
    ahead = look_ahead(piece.rows, piece.rear)[0][: len(piece.rows)]
    urgent_first = np.argsort(-ahead[:, DEPTH], kind="stable")
    rows = piece.rows[urgent_first]
    roles = _ROLES[rows[:, KIND]]
    roles += (roles != ALONE) * 2 * ahead[urgent_first, T_DEPTH, None]
    order = compact_order(rows[:, A : B + 1], roles, rows[:, TIME], piece.front[DEPTH])
    return replace(piece, rows=rows[order])


_ROLES = np.full((ANCHOR + 1, 2), ALONE)
_ROLES[[PHASE, CX, FLIP]] = (CONTROL, CONTROL), (CONTROL, TARGET), (TARGET, TARGET)
