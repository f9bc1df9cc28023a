"""DaCSynth (section 3): zero the two off-diagonal blocks, then treat the halves side by side."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...gf2.algebra import apply_gates, express, inverse, row_basis
from ...jit.kernels import Array
from ...runner import Stop
from ..circuit import CnotCircuit, as_gates, inverse_transpose, invert, join_gates
from ..goal import Goal
from ..greedy.search import GreedySearch
from ..schedule import depth_of
from .beam import zero_greedily
from .blossom import zero_by_blossom
from .flips import heaviest_line, zero_by_flips
from .tiles import zero_by_tiles
from .words import zero_large_block

VARIANTS = 4  # a matrix, its inverse and their transposes give different circuits

_MOST_GREEDY_WIRES = 22  # up to here the greedy search beats dividing further
_MOST_BLOSSOM_LINES = 32  # NetworkX takes too long beyond
_MOST_PIVOTED_LINES = 256
_ZEROING_SHARE = 0.15  # of a sub-problem's work, for each of its two blocks


@dataclass
class DivideAndConquer:
    """One of the methods ``dac``, ``dac-words``, ``dac-blocks`` and ``dac-flips``."""

    method: str
    rng: np.random.Generator
    stop: Stop
    cost: str | None = None
    use_blossom: bool = False

    def synthesize(self, matrix: Array, work: float, variant: int = 0) -> CnotCircuit:
        if variant & 2:
            return inverse_transpose(self.synthesize(inverse(matrix).T, work, variant & 1))
        # Gates that reduce a matrix to a permutation compute its inverse.
        start = matrix if variant & 1 else inverse(matrix)
        gates = self._reduce(start, work)
        circuit = CnotCircuit(gates, apply_gates(gates, start).argmax(axis=0), self.method)
        return invert(circuit) if variant & 1 else circuit

    @property
    def _searches(self) -> bool:
        return self.method in ("dac", "dac-words")

    def _reduce(self, matrix: Array, work: float) -> Array:
        """Row operations that take the matrix to a permutation."""
        size, half = len(matrix), (len(matrix) + 1) // 2
        if np.count_nonzero(matrix) == size:
            return as_gates([])
        if self._searches and size <= _MOST_GREEDY_WIRES and not self.stop.is_due():
            search = GreedySearch(inverse(matrix), Goal.alone(size), self.rng, self.stop, self.cost)
            search.scout(work / 8, 2 * size)
            if search.best is not None:
                search.deepen(work, search.best.depth + 1)
                return search.best.gates
        top, coordinates = row_basis(matrix[:, :half])
        bottom = np.setdiff1d(np.arange(size), top)
        below = coordinates[bottom]
        if self._searches and half <= _MOST_PIVOTED_LINES:
            _pivot_to_sparsest(below, top, bottom)
        first = np.concatenate([top, bottom])[self.zero(below, work * _ZEROING_SHARE)]
        matrix = apply_gates(first, matrix)
        above = express(matrix[top, half:], matrix[bottom, half:])
        second = np.concatenate([bottom, top])[self.zero(above, work * _ZEROING_SHARE)]
        matrix = apply_gates(second, matrix)
        work *= 0.5 - _ZEROING_SHARE
        upper = top[self._reduce(matrix[top, :half], work)]
        lower = bottom[self._reduce(matrix[bottom, half:], work)]
        return join_gates([first, second, upper, lower])

    def zero(self, block: Array, work: float) -> Array:
        """CNOTs that zero the block, by the convention of ``flips``."""
        if self.method == "dac-flips":
            return zero_by_flips(block, self.stop)
        if self.method == "dac-blocks":
            return zero_by_tiles(block, self.rng, self.stop)
        search = zero_large_block if self.method == "dac-words" else zero_greedily
        ways = [search(block, work, self.rng, self.stop)]
        if self.use_blossom and max(block.shape) <= _MOST_BLOSSOM_LINES and not self.stop.is_due():
            ways.append(zero_by_blossom(block, self.stop))
        depths = [depth_of(gates, sum(block.shape)) for gates in ways]
        if heaviest_line(block) < min(depths):  # which also keeps the bound of dac-flips
            return zero_by_flips(block, self.stop)
        return ways[int(np.argmin(depths))]


def _pivot_to_sparsest(block: Array, top: Array, bottom: Array) -> None:
    """Trade top wires for bottom ones while that removes ones. It costs no gate.

    A pivot on entry (i, j) adds row i, all but its entry j, to the other rows with a one at j.
    """
    for _ in range(len(block)):
        ones = block.astype(np.float32)
        change = ones @ (1 - 2 * ones).T @ ones + ones.sum(axis=1)[:, None] + ones.sum(axis=0) - 1
        row, column = divmod(int(np.argmin(change * ones)), block.shape[1])
        if change[row, column] * ones[row, column] >= 0:
            return
        added, changed = block[row].copy(), block[:, column].copy()
        added[column] = changed[row] = False
        block[changed] ^= added
        top[column], bottom[row] = bottom[row], top[column]
