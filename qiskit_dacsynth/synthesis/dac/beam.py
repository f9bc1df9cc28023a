"""Zeroing a block by layers of row operations, column operations and flips (section 3.2).

Each layer removes as many ones as it can, and a beam of blocks is carried from layer to layer.
See ``zero_flips`` for the convention on wires. A layer is stored as each wire's control.
"""

from __future__ import annotations

import math

import numpy as np

from ...gf2.bits import drop_lowest, lowest_bit, random_below
from ...gf2.planes import add_line, copy_planes, count_overlaps, fingerprint, to_planes
from ...jit.kernels import INT, Array, array, kernel, subroutine
from ...runner import Stop
from ..circuit import as_gates, join_gates
from ..layers import admit
from .matching import match_in_order, sort_falling

_IDLE, _CONTROLS = -1, -2  # a wire's entry in a layer when it is no target
_TURNS = 3  # times that one side's operations are chosen, given the other's
_LONGEST_CALL = 3e8  # work between two looks at the clock


def zero_greedily(
    block: Array, work: float, rng: np.random.Generator, stop: Stop, most_layers: float = math.inf
) -> Array:
    """CNOTs that zero the block, or the first ``most_layers`` layers of them."""
    size = max(block.shape)
    layer_work = 2000 + size * size * (9 + size / 32)
    layers_expected = 1 + min(most_layers, size / 3)
    children = max(1, int(min(work / layers_expected, _LONGEST_CALL) / layer_work))
    states = to_planes(block)[None]
    history: list[tuple[Array, Array]] = []
    while states[0, 0, -1].any() and len(history) < most_layers:
        if stop.is_due():
            children = 1
        beam = min(1 + children // 4, 500)
        grown, costs, parents, layers = _grow_beam(
            states, beam, children, int(rng.integers(1 << 62))
        )
        kept = np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]
        states = grown[kept]
        history.append((parents[kept], layers[kept]))
    slot, pairs = 0, []
    for parents, layers in reversed(history):
        targets = np.flatnonzero(layers[slot] >= 0)
        pairs.append(np.column_stack([layers[slot, targets], targets]))
        slot = parents[slot]
    padded = join_gates(reversed(pairs))  # the planes are square, whatever the block's shape
    return as_gates(np.where(padded >= size, padded - size + block.shape[1], padded))


@subroutine
def _weigh_pairs(planes: Array, side: int, gain: Array) -> None:
    """The ones that go when the lighter of two lines is added to the heavier, or 0."""
    weights = planes[side, planes.shape[1] - 1]
    for line in range(len(weights)):
        count_overlaps(planes, side, line, gain[line])
        own = weights[line]
        for other in range(len(weights)):
            gain[line, other] = max(2 * gain[line, other] - min(own, weights[other]), 0)
        gain[line, line] = 0


@subroutine
def _pair_lines(gain: Array, mate: Array, counter: Array) -> None:
    """Raise a pairing's gain by exchanging partners. An unpaired line is its own mate."""
    size = len(mate)
    first = random_below(counter, size)
    for visit in range(2 * size):
        line = (first + visit) % size
        old = mate[line]
        best, choice = gain[line, old], -1
        for other in range(size):
            if gain[line, other]:
                total = gain[line, other] - gain[other, mate[other]]
                if old != line and mate[other] != other:
                    total += gain[old, mate[other]]
                if total > best:
                    best, choice = total, other
        if choice >= 0:
            jilted = mate[choice]
            mate[old], mate[jilted] = old, jilted
            if old != line and jilted != choice and gain[old, jilted]:
                mate[old], mate[jilted] = jilted, old
            mate[line], mate[choice] = choice, line


@subroutine
def _add_pairs(planes: Array, side: int, mate: Array, layer: Array) -> None:
    """Apply the pairs that still remove ones."""
    size, words = len(mate), planes.shape[1] - 1
    weights = planes[side, words]
    for line in range(size):
        other = mate[line]
        if other <= line:
            continue
        source, target = (line, other) if weights[line] < weights[other] else (other, line)
        before = weights[target]
        add_line(planes, side, source, target)
        if weights[target] >= before:
            add_line(planes, side, source, target)
        elif side:  # adding a column to another is the CNOT that points the other way
            layer[source], layer[target] = target, _CONTROLS
        else:
            layer[size + target], layer[size + source] = size + source, _CONTROLS


@subroutine
def _flip_entries(
    planes: Array, layer: Array, spans: Array, neighbours: Array, mates: Array
) -> None:
    """Flip as many ones as the idle wires can, those in heavy rows and columns first."""
    size, words, order = planes.shape[2], planes.shape[1] - 1, mates[5]
    rows = edges = 0
    for row in range(size):
        if layer[size + row] == _IDLE:
            spans[row, 0] = edges
            for word in range(words):
                bits = planes[0, word, row]
                while bits:
                    neighbours[edges] = 64 * word + lowest_bit(bits)
                    edges += layer[neighbours[edges]] == _IDLE
                    bits = drop_lowest(bits)
            spans[row, 1], order[rows] = edges, row
            sort_falling(neighbours[spans[row, 0] : edges], planes[1, words])
            rows += 1
    sort_falling(order[:rows], planes[0, words])
    match_in_order(order[:rows], spans, neighbours, mates)
    for row in range(size):
        column = mates[0, row]
        if column >= 0:
            planes[0, column >> 6, row] ^= 1 << (column & 63)
            planes[1, row >> 6, column] ^= 1 << (row & 63)
            planes[0, words, row] -= 1
            planes[1, words, column] -= 1
            layer[size + row], layer[column] = column, _CONTROLS


@kernel(array(4), INT, INT, INT)
def _grow_beam(
    states: Array, beam: int, children: int, seed: int
) -> tuple[Array, Array, Array, Array]:
    """The best blocks one layer on, with their costs, parents and layers.

    Row and column operations change each other's gains (the paper's quadratic matching), so the
    two sides take turns to answer one another.
    """
    words, size = states.shape[2] - 1, states.shape[3]
    grown = np.empty((beam + 1, 2, words + 1, size), dtype=np.int64)
    costs = np.empty(beam + 1, dtype=np.float64)
    parents = np.empty(beam + 1, dtype=np.int64)
    layers = np.empty((beam + 1, 2 * size), dtype=np.int64)
    gain = np.empty((size, size), dtype=np.int64)
    mate = np.empty((2, size), dtype=np.int64)
    mates = np.empty((6, size), dtype=np.int64)
    spans = np.empty((size, 2), dtype=np.int64)
    neighbours = np.empty(size * size + 1, dtype=np.int64)
    counter = np.empty(1, dtype=np.int64)
    counter[0], spare = seed, 0
    for slot in range(beam + 1):
        costs[slot] = math.inf
    for number in range(children):
        parents[spare] = number % len(states)
        parent, child, layer = states[parents[spare]], grown[spare], layers[spare]
        side = random_below(counter, 2)
        for line in range(size):
            mate[0, line] = mate[1, line] = line
        copy_planes(parent, child)
        for turn in range(_TURNS):
            side ^= 1
            _weigh_pairs(child, side, gain)
            _pair_lines(gain, mate[side], counter)
            if turn < _TURNS - 1:
                copy_planes(parent, child)
                for wire in range(2 * size):
                    layer[wire] = _IDLE
            _add_pairs(child, side, mate[side], layer)
        _flip_entries(child, layer, spans, neighbours, mates)
        cost = fingerprint(child)
        for line in range(size):
            cost += child[0, words, line]
        spare = admit(costs, spare, cost)
    return grown, costs, parents, layers
