"""Symmetries of a matrix, such as those of a cipher's circulant or Hadamard layer.

Making each move together with its mirror images keeps a matrix symmetric. That shrinks the search
by a large power, and the shallowest circuits often are symmetric.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...jit.kernels import Array

_MOST_ORDER = 16


def find_symmetries(matrix: Array) -> list[Array]:
    """Row and column orders, each pair a 2 x n array, that leave the matrix as it is."""
    column_at = {column.tobytes(): place for place, column in enumerate(matrix.T)}
    weights, found = matrix.sum(axis=1), {}
    for rows in _regular_orders(len(matrix)):
        if np.array_equal(weights[rows], weights):
            places = [column_at.get(column.tobytes(), -1) for column in matrix[rows].T]
            if -1 not in places:
                found[rows.tobytes()] = np.array([rows, np.argsort(places)])
    return list(found.values())


def draw_group(symmetries: list[Array], rng: np.random.Generator) -> Array:
    """The group that one or two of the symmetries generate, as 2 x order x n, identity first."""
    size = symmetries[0].shape[1]
    generators = [symmetries[i] for i in rng.integers(len(symmetries), size=rng.integers(1, 3))]
    members = [np.tile(np.arange(size), (2, 1))]
    known = {members[0].tobytes()}
    for member in members:  # grows until it is closed
        for generator in generators:
            product = np.take_along_axis(generator, member, axis=1)
            if product.tobytes() not in known and len(members) < _MOST_ORDER:
                known.add(product.tobytes())
                members.append(product)
    return np.stack(members, axis=1)


def _regular_orders(size: int) -> Iterator[Array]:
    """Rotations of equal words, and of the bits within them; and exchanges of aligned halves."""
    wires = np.arange(size)
    for word in range(1, size):
        if size % word == 0:
            yield (wires + word) % size
            width = size // word
            yield wires - wires % width + (wires + 1) % width
        if word & (word - 1) == 0:
            for mask in (word, 3 * word):
                if (wires ^ mask).max() < size:
                    yield wires ^ mask
