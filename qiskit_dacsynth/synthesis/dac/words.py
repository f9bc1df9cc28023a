"""Zeroing a large block by words, in O(m / log m) layers.

The columns are split into groups of a few wires, and each row needs one word, a sum of those
wires, from each group. A wire shows a word until no row wants it any more, then absorbs another
wire of its group to show a word that is still wanted. The column wires are not restored. This is
Jiang et al.'s idea inside DaCSynth's frame. See ``zero_flips`` for the convention on wires.
"""

from __future__ import annotations

import math

import numpy as np

from ...gf2.bits import popcount
from ...jit.kernels import Array, array, kernel, subroutine
from ...runner import Stop
from ..circuit import join_gates
from ..schedule import depth_of
from .beam import zero_greedily
from .flips import block_after
from .matching import match_in_order, sort_falling

_THINNING_LAYERS = 2
_LEAST_SIZE = 72  # below this the greedy zeroing always wins


def zero_large_block(block: Array, work: float, rng: np.random.Generator, stop: Stop) -> Array:
    """Zero the block by words, or greedily where that can win and does."""
    size, columns = max(block.shape), block.shape[1]
    if size < _LEAST_SIZE:
        return zero_greedily(block, work, rng, stop)
    # The first greedy layers remove several ones a gate, which no word does.
    thinning = zero_greedily(block, work / 4, rng, stop, most_layers=_THINNING_LAYERS)
    remainder = block_after(thinning, block)
    gates = join_gates([thinning, zero_by_words(remainder, stop)])
    if size > 100 and remainder.mean() > min(0.25, 100 / size):
        return gates
    depth = depth_of(gates, size + columns)
    greedy = zero_greedily(block, work, rng, stop, most_layers=depth)
    return gates if block_after(greedy, block).any() else greedy


def zero_by_words(block: Array, stop: Stop) -> Array:
    rows, columns = block.shape
    # A group of k wires serves every row once, and spends about three slots on each word.
    bits = min(range(1, 9), key=lambda k: (rows + 3 * 2**k) / k)
    # Columns are dealt out in turn: a narrow last group would hold up all the others.
    groups = max(1, columns // bits)
    bits = -(-columns // groups)
    slot_of = np.arange(columns) % groups * bits + np.arange(columns) // groups
    padded = np.zeros((rows, groups * bits), dtype=np.int64)
    padded[:, slot_of] = block
    wanted = (padded.reshape(rows, groups, bits) << np.arange(bits)).sum(axis=2).T
    # The rows that want word w of group g are takers[starts[g, w]:][:counts[g, w]].
    takers = np.argsort(wanted, axis=1, kind="stable").ravel()
    counts = np.array([np.bincount(words, minlength=1 << bits) for words in wanted])
    starts = (np.cumsum(counts) - counts.ravel()).reshape(counts.shape)
    counts[:, 0] = 0
    wires_of = np.tile(np.arange(1 << bits), (groups, 1))
    shown = np.tile(1 << np.arange(bits), groups)
    row_load = (wanted > 0).sum(axis=0)
    layers = []
    while row_load.any():
        stop.check()
        layers.append(_next_layer(takers, starts, counts, wires_of, shown, row_load))
    wire_of = np.arange(len(shown) + rows) - len(shown) + columns
    wire_of[slot_of] = np.arange(columns)
    return wire_of[join_gates(layers)]


@subroutine
def _choose_absorption(
    counts: Array, wires_of: Array, shown: Array, busy: int, may_detour: bool
) -> int:
    """The best step for a spent wire of one group, as ``partner << 8 | wire``, or -1.

    ``wires_of[word]`` marks the wires whose sum is the word, so each step takes one wire off it.
    Near words come first, then those with many takers; a partner with takers loses a layer.
    """
    best, choice = -math.inf, -1
    for word in range(1, len(counts)):
        distance = popcount(wires_of[word])
        if counts[word] == 0 or distance < 2 or (distance > 2 and not may_detour):
            continue
        idle = wires_of[word] & ~busy
        for wire in range(len(shown)):
            if idle >> wire & 1 and counts[shown[wire]] == 0:
                for partner in range(len(shown)):
                    if partner != wire and idle >> partner & 1:
                        merit = counts[word] - 1e6 * distance + 4 * (counts[shown[partner]] == 0)
                        if merit > best:
                            best, choice = merit, partner << 8 | wire
    return choice


@kernel(array(1), array(2), array(2), array(2), array(1), array(1))
def _next_layer(
    takers: Array, starts: Array, counts: Array, wires_of: Array, shown: Array, row_load: Array
) -> Array:
    """Let spent wires move on, and match the rows to the others. Updates all but ``starts``."""
    groups, columns, rows = len(counts), len(shown), len(row_load)
    bits = columns // groups
    gates = np.empty((columns, 2), dtype=np.int64)
    spans = np.empty((columns, 2), dtype=np.int64)
    mates = np.empty((7, max(rows, columns)), dtype=np.int64)
    order, urgency = mates[5], mates[6]
    size = serving = 0
    for group in range(groups):
        first, busy, group_load = group * bits, 0, 0
        words = shown[first : first + bits]
        while True:
            # Only a lone step may head for a distant word: two could undo each other for ever.
            choice = _choose_absorption(counts[group], wires_of[group], words, busy, busy == 0)
            if choice < 0:
                break
            wire, partner = choice & 0xFF, choice >> 8
            words[wire] ^= words[partner]
            for word in range(counts.shape[1]):
                wires_of[group, word] ^= (wires_of[group, word] >> wire & 1) << partner
            gates[size, 0], gates[size, 1] = first + partner, first + wire
            size += 1
            busy |= 1 << wire | 1 << partner
            if counts[group, words[wire]] == 0:
                break
        for word in range(counts.shape[1]):
            group_load += counts[group, word] + 2 * (counts[group, word] > 0)
        for wire in range(bits):
            start, count = starts[group, words[wire]], counts[group, words[wire]]
            if count and not busy >> wire & 1:
                spans[first + wire, 0], spans[first + wire, 1] = start, start + count
                sort_falling(takers[start : start + count], row_load)
                order[serving], urgency[first + wire] = first + wire, group_load + count
                serving += 1
    sort_falling(order[:serving], urgency)
    match_in_order(order[:serving], spans, takers, mates)
    for column in range(columns):
        row = mates[0, column]
        if row >= 0:
            for index in range(spans[column, 0], spans[column, 1]):
                if takers[index] == row:
                    takers[index] = takers[spans[column, 1] - 1]
            counts[column // bits, shown[column]] -= 1
            row_load[row] -= 1
            gates[size, 0], gates[size, 1] = column, columns + row
            size += 1
    return gates[:size]
