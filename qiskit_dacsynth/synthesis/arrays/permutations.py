"""A permutation of strings as X gates under controls, by the method of Miller, Maslov and Dueck."""

from __future__ import annotations

import numpy as np

from ...jit.kernels import Array
from ..clifford.local import PAULI_MATRIX, X
from .parts import Gate, ones

_WORK = 6000  # strings, in all the tries

_Flip = tuple[int, int]  # a mask of the controls, and the target


def permutation_gates(images: Array) -> list[Gate]:
    """The cheapest of some tries, each with the qubits in another order, and some negated."""
    qubits, rng = len(images).bit_length() - 1, np.random.default_rng(0)
    bits, tries = np.arange(len(images))[:, None] >> np.arange(qubits) & 1, []
    for _ in range(1 + _WORK // len(images)):
        order, negated = rng.permutation(qubits).tolist(), int(rng.integers(len(images)))
        strings = bits @ (1 << np.array(order, dtype=np.int64)) ^ negated
        found = _flips(np.argsort(strings)[images[strings]])
        tries.append(
            [
                Gate(
                    {order[k]: ~negated >> order[k] & 1 for k in ones(mask)},
                    order[target],
                    PAULI_MATRIX[X],
                )
                for mask, target in found
            ]
        )
    return min(tries, key=lambda gates: sum(each.cost for each in gates))


def _flips(images: Array) -> list[_Flip]:
    """Each string in turn is brought home, by gates at the end or at the start."""
    maps, found = [images.copy(), np.argsort(images)], (list[_Flip](), list[_Flip]())
    for string in range(len(images)):
        if maps[0][string] == string:
            continue
        ways = [_way_home(int(each[string]), string) for each in maps]
        side = min(
            (0, 1), key=lambda k: sum(max(6 * mask.bit_count() - 5, 0) for mask, _ in ways[k])
        )
        for mask, target in ways[side]:
            maps[side] ^= (maps[side] & mask == mask) << target
        maps[1 - side] = np.argsort(maps[side])
        found[side].extend(ways[side])
    return [*found[1], *found[0][::-1]]


def _way_home(now: int, home: int) -> list[_Flip]:
    """Each gate takes the fewest controls that spare all strings below ``home``."""
    way = []
    for target in (*ones(home & ~now), *ones(now & ~home)):
        mask = 0
        for bit in ones(now & ~(1 << target))[::-1]:
            mask |= (mask < home) << bit
        way.append((mask, target))
        now ^= 1 << target
    return way
