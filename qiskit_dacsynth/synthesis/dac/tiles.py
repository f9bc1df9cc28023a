"""Zeroing a block in 6 x 6 tiles (section 3.1), in at most four layers for six columns.

Three layers of row and column operations take any tile to a partial permutation, and one layer
of flips removes that. Tiles that share no wire are treated side by side. See ``zero_flips`` for
the convention on wires.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...gf2.algebra import rank
from ...jit.kernels import Array
from ...runner import Stop
from ..circuit import as_gates, join_gates
from ..classic.all_layers import all_layers, apply_every_layer, find_keys, matrix_keys, row_masks
from .flips import zero_by_flips

TILE = 6
_MOST_GUESSES = 20_000

_Pair = tuple[int, int]


class Reduction(NamedTuple):
    """Operations that take a tile to a partial permutation, each as (line added, line changed)."""

    depth: int
    on_rows: list[_Pair]
    on_columns: list[_Pair]


def zero_by_tiles(block: Array, rng: np.random.Generator, stop: Stop) -> Array:
    block, (rows, columns) = block.copy(), block.shape
    tiles = -(-max(rows, columns) // TILE)
    parts = []
    for diagonal in range(tiles):
        depth = 0
        for top in range(0, rows, TILE):
            stop.check()
            left = (top // TILE + diagonal) % tiles * TILE
            tile = block[top : top + TILE, left : left + TILE]
            if not tile.any():
                continue
            depth, on_rows, on_columns = reduce_tile(tile, rng, enough=depth)
            for source, target in on_rows:
                block[top + target] ^= block[top + source]
            for source, target in on_columns:
                block[:, left + target] ^= block[:, left + source]
            wires = np.r_[left : left + tile.shape[1], columns + top : columns + top + len(tile)]
            parts += [columns + top + as_gates(on_rows), left + as_gates(on_columns)[:, ::-1]]
            parts.append(wires[zero_by_flips(tile, stop)])
            tile[:] = False
    return join_gates(parts)


def reduce_tile(tile: Array, rng: np.random.Generator, enough: int = 0) -> Reduction:
    """A reduction of least depth, or of depth ``enough`` if that is more.

    R B C is a partial permutation exactly when the nonzero rows of R B are distinct rows of the
    inverse of C. So the search tries each R and looks the rows up.
    """
    height, width = tile.shape
    tile_rank = rank(tile)
    for depth in range(enough, 3):
        found = _look_up(row_masks(tile), _words(height, depth), width, tile_rank, depth)
        if found is not None:
            return found
    # The paper's search shows that depth 3 always suffices, and a random first layer soon hits.
    words, batch = _words(height, 2), 4096
    for _ in range(_MOST_GUESSES):
        on_rows, on_columns = (all_layers(n)[rng.integers(len(all_layers(n)))] for n in tile.shape)
        moved = tile.copy()
        for source, target in on_rows:
            moved[target] ^= moved[source]
        for source, target in on_columns:
            moved[:, target] ^= moved[:, source]
        sample = rng.integers(len(words.rows), size=min(batch, len(words.rows)))
        some = _Words(words.rows[sample], words.layers[sample])
        found = _look_up(row_masks(moved), some, width, tile_rank, 2)
        if found is not None:
            return Reduction(3, [*on_rows, *found.on_rows], [*on_columns, *found.on_columns])
    return Reduction(3, [], [])  # flips alone still zero the tile, in up to two layers more


class _Words(NamedTuple):
    """Matrices as row masks, each with the layers that make it."""

    rows: Array
    layers: Array

    def gates(self, index: int) -> list[_Pair]:
        layers = all_layers(self.rows.shape[1])
        return [gate for layer in self.layers[index] for gate in layers[layer]]


@cache
def _words(size: int, depth: int) -> _Words:
    """Every matrix of at most this depth, the shallow ones first."""
    if depth == 0:
        return _Words(row_masks(np.eye(size, dtype=bool))[None], np.zeros((1, 0), dtype=np.int64))
    shorter = _words(size, depth - 1)
    rows = apply_every_layer(shorter.rows).reshape(-1, size)
    chosen = np.sort(np.unique(matrix_keys(rows), return_index=True)[1])
    before, layer = divmod(chosen, len(all_layers(size)))
    return _Words(rows[chosen], np.column_stack([shorter.layers[before], layer]))


def _row_set_keys(rows: Array) -> Array:
    """The set of each matrix's nonzero rows, as a bit for each possible row."""
    return np.bitwise_or.reduce(np.int64(1) << rows.astype(np.int64), axis=-1) & ~1


@cache
def _row_sets(size: int, count: int, depth: int) -> tuple[Array, Array]:
    """Every set of ``count`` rows of a matrix of this depth, sorted, and that matrix's index."""
    subsets = np.array(list(combinations(range(size), count)), dtype=np.int64)
    keys, first = np.unique(_row_set_keys(_words(size, depth).rows[:, subsets]), return_index=True)
    return keys, first // len(subsets)


def _look_up(masks: Array, words: _Words, width: int, count: int, depth: int) -> Reduction | None:
    sums = np.zeros(1, dtype=np.uint8)
    for mask in masks:
        sums = np.concatenate([sums, sums ^ mask])
    rows = sums[words.rows]
    independent = np.flatnonzero(np.count_nonzero(rows, axis=1) == count)
    keys, makers = _row_sets(width, count, depth)
    places = find_keys(keys, _row_set_keys(rows[independent]))
    hits = np.flatnonzero(places >= 0)
    if not len(hits):
        return None
    # Multiplying on the right by a CNOT's matrix adds the target's column to the control's.
    on_columns = [(t, c) for c, t in _words(width, depth).gates(makers[places[hits[0]]])]
    return Reduction(depth, words.gates(independent[hits[0]]), on_columns)
