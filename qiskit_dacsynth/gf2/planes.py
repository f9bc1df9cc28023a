"""Matrices packed for searching, each beside its transpose.

``planes[p, word, line]`` is one word of one row of plane ``p``, and plane ``p ^ 1`` is the
transpose of plane ``p``. The last "word" of a line is its weight. Lines are the inner axis so
that comparing one line with all the others is a vector loop.
"""

from __future__ import annotations

import numpy as np

from ..jit.kernels import Array, subroutine
from .algebra import pack
from .bits import drop_lowest, lowest_bit, popcount, scramble


def to_planes(*matrices: Array) -> Array:
    """Each matrix followed by its transpose, padded with zeros to a common square."""
    size = max(matrices[0].shape)
    square = np.zeros((2 * len(matrices), size, size), dtype=bool)
    for index, matrix in enumerate(matrices):
        square[2 * index, : matrix.shape[0], : matrix.shape[1]] = matrix
        square[2 * index + 1] = square[2 * index].T
    words = pack(square.reshape(-1, size)).reshape(len(square), size, -1)
    weights = np.bitwise_count(words.view(np.uint64)).sum(axis=2, keepdims=True, dtype=np.int64)
    return np.ascontiguousarray(np.concatenate([words, weights], axis=2).transpose(0, 2, 1))


@subroutine
def entry(planes: Array, plane: int, line: int, index: int) -> int:
    return (planes[plane, index >> 6, line] >> (index & 63)) & 1


@subroutine
def add_line(planes: Array, plane: int, source: int, target: int) -> None:
    """Add one line to another, keeping the transpose and the weights up to date."""
    words = planes.shape[1] - 1
    home, shift = target >> 6, target & 63
    weight = 0
    for word in range(words):
        bits = planes[plane, word, source]
        planes[plane, word, target] ^= bits
        weight += popcount(planes[plane, word, target])
        while bits:
            crossing = 64 * word + lowest_bit(bits)
            bits = drop_lowest(bits)
            changed = planes[plane ^ 1, home, crossing] ^ (1 << shift)
            planes[plane ^ 1, home, crossing] = changed
            planes[plane ^ 1, words, crossing] += 2 * ((changed >> shift) & 1) - 1
    planes[plane, words, target] = weight


@subroutine
def count_overlaps(planes: Array, plane: int, line: int, overlaps: Array) -> None:
    """How many ones the line shares with each line of its plane."""
    for other in range(planes.shape[2]):
        overlaps[other] = 0
    for word in range(planes.shape[1] - 1):
        bits = planes[plane, word, line]
        if bits:
            for other in range(planes.shape[2]):
                overlaps[other] += popcount(bits & planes[plane, word, other])


@subroutine
def copy_planes(source: Array, target: Array) -> None:
    for index in range(source.size):
        target.flat[index] = source.flat[index]


@subroutine
def fingerprint(planes: Array) -> float:
    """A number in [0, 1) that tells matrices apart, whatever the order of their rows."""
    digest = 0
    for word in range(planes.shape[1] - 1):
        for line in range(planes.shape[2]):
            digest += scramble(planes[0, word, line] ^ word) & 0xFFFFFFFF
    return (digest & 0xFFFFFF) / 0x1000000
