"""Linear algebra over GF(2). Matrices come and go as boolean arrays and are packed in between."""

from __future__ import annotations

import numpy as np

from ..jit.kernels import Array, array, kernel


def pack(matrix: Array) -> Array:
    """Each row as 64-bit words: column j is bit ``j % 64`` of word ``j // 64``."""
    rows, columns = matrix.shape
    padded = np.zeros((rows, 64 * max(1, -(-columns // 64))), dtype=bool)
    padded[:, :columns] = matrix
    return np.packbits(padded, axis=1, bitorder="little").view(np.int64)


def unpack(words: Array, columns: int) -> Array:
    octets = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(octets, axis=1, count=columns, bitorder="little").view(bool)


def row_basis(matrix: Array) -> tuple[Array, Array]:
    """The earliest rows that span the matrix, and every row's coordinates in them.

    ``coordinates @ matrix[basis] == matrix``. Both are read off the reduced transpose.
    """
    words = pack(matrix.T)
    pivots = np.empty(len(matrix), dtype=np.int64)
    rank = _reduce(words, pivots)
    return pivots[:rank], unpack(words[:rank], len(matrix)).T


def rank(matrix: Array) -> int:
    return len(row_basis(matrix)[0])


def express(rows: Array, basis: Array) -> Array:
    """The X with ``X @ basis == rows``, for independent ``basis`` rows that span ``rows``."""
    return row_basis(np.vstack([basis, rows]))[1][len(basis) :]


def inverse(matrix: Array) -> Array:
    return express(np.eye(len(matrix), dtype=bool), matrix)


def apply_gates(gates: Array, matrix: Array) -> Array:
    """The matrix after ``row[target] ^= row[control]`` for each gate in turn."""
    words = pack(matrix)
    _add_rows(words, np.array(gates, dtype=np.int64, order="C").reshape(-1, 2))
    return unpack(words, matrix.shape[1])


def matrix_of(gates: Array, size: int) -> Array:
    return apply_gates(gates, np.eye(size, dtype=bool))


@kernel(array(2), array(2))
def _add_rows(words: Array, gates: Array) -> None:
    for gate in range(len(gates)):
        control, target = gates[gate, 0], gates[gate, 1]
        for word in range(words.shape[1]):
            words[target, word] ^= words[control, word]


@kernel(array(2), array(1))
def _reduce(words: Array, pivots: Array) -> int:
    """Gauss-Jordan elimination in place. Returns the rank, and that many pivot columns."""
    rows, width = words.shape
    found = 0
    for column in range(len(pivots)):
        home, bit = column >> 6, 1 << (column & 63)
        pivot = found
        while pivot < rows and not words[pivot, home] & bit:
            pivot += 1
        if pivot == rows:
            continue
        for word in range(width):
            words[found, word], words[pivot, word] = words[pivot, word], words[found, word]
        for row in range(rows):
            if row != found and words[row, home] & bit:
                for word in range(width):
                    words[row, word] ^= words[found, word]
        pivots[found] = column
        found += 1
    return found
