"""What each wire holds, as an affine parity of the inputs and of fresh variables.

A CNOT adds parities, an X adds a constant, a diagonal gate keeps them, a reset makes one zero and
anything else starts a fresh variable on its wires. Wires that start in zero hold the zero parity.
"""

from __future__ import annotations

import numpy as np

from ...errors import VerificationError
from ...gf2.algebra import row_basis
from ...gf2.bits import scramble
from ...jit.kernels import INT, Array, array, kernel
from ..rows import CX, FLIP, KIND, RESET, SOURCE, T_GATE, A, B

SALT = 1  # of the fingerprints that the search sees

MOST_TABLE_WIRES = 6144  # a table takes memory quadratic in the width; fingerprints do not

_CONSTANT = 1


class ParityTable:
    """Exact parities, as integers with a bit for each variable, for the ancilla methods."""

    def __init__(self, values: list[int], variables: int) -> None:
        self._values, self._variables = values, variables

    @classmethod
    def at_start(cls, is_zero: Array) -> ParityTable:
        variables = np.cumsum(~is_zero).tolist()
        values = [0 if zero else 1 << bit for zero, bit in zip(is_zero, variables, strict=True)]
        return cls(values, variables[-1] + 1)

    def copy(self) -> ParityTable:
        return ParityTable(list(self._values), self._variables)

    def advance(self, rows: Array) -> None:
        values, most_variables = self._values, 4 * len(self._values) + 1024
        for kind, a, b in rows[rows[:, KIND] > T_GATE, KIND : B + 1].tolist():
            if kind == CX:
                values[b] ^= values[a]
            elif kind == FLIP:
                values[a] ^= _CONSTANT
            elif kind == RESET:
                values[a] = 0
            else:
                for wire in {a, b}:
                    values[wire] = 1 << self._variables
                    self._variables += 1
                if self._variables > most_variables:
                    self._forget_variables()

    def of(self, wires: Array) -> Array:
        """The wires' parities as a table, over the variables that they use."""
        table = self._unpack([self._values[wire] for wire in wires.tolist()])
        return table[:, table.any(axis=0)]

    def _unpack(self, values: list[int]) -> Array:
        size = self._variables // 8 + 1
        octets = np.frombuffer(b"".join(v.to_bytes(size, "little") for v in values), dtype=np.uint8)
        return np.unpackbits(octets.reshape(-1, size), axis=1, bitorder="little").view(bool)

    def _forget_variables(self) -> None:
        """Keep only independent columns, so that long circuits do not widen the table for ever."""
        table = self._unpack([_CONSTANT, *self._values])
        used = np.flatnonzero(table.any(axis=0))
        kept = used[row_basis(table[:, used].T)[0]]
        octets = np.packbits(table[1:, kept], axis=1, bitorder="little")
        self._values[:] = [int.from_bytes(row.tobytes(), "little") for row in octets]
        self._variables = len(kept)


def first_fingerprints(is_zero: Array, salt: int) -> Array:
    """Parities in brief: each variable is 128 random bits, and so is each sum of variables."""
    words = np.random.default_rng(salt).integers(-(1 << 63), 1 << 63, (len(is_zero), 2))
    return np.where(is_zero[:, None], 0, words)


@kernel(array(2), array(2), INT)
def trace_fingerprints(rows: Array, values: Array, salt: int) -> Array:
    """Move ``values`` past the rows. Returns what each row finds on its two wires."""
    seen = np.empty((len(rows), 2, 2), dtype=np.int64)
    for row in range(len(rows)):
        kind, a, b = rows[row, KIND], rows[row, A], rows[row, B]
        for word in range(2):
            seen[row, 0, word], seen[row, 1, word] = values[a, word], values[b, word]
            name = (salt << 48) + 4 * (rows[row, SOURCE] + 1) + word
            if kind == CX:
                values[b, word] ^= values[a, word]
            elif kind == FLIP:
                values[a, word] ^= scramble((salt << 48) + word)
            elif kind == RESET:
                values[a, word] = 0
            elif kind > T_GATE:
                values[a, word], values[b, word] = scramble(name), scramble(name + 2)
    return seen


def verify_circuit(before: Array, after: Array, ends: Array, is_zero: Array) -> None:
    """Raise unless every other operation sees the same parities, and so do the outputs.

    Each rewrite has had its own exact check. This one covers the reordering and splicing too.
    """
    salt = SALT + 1
    accounts = []
    for rows, outputs in ((before, np.arange(len(ends))), (after, ends)):
        values = first_fingerprints(is_zero, salt)
        seen = trace_fingerprints(rows, values, salt)
        seen[rows[:, KIND] == FLIP] = 0  # an X gate moves freely past targets
        others = np.flatnonzero(rows[:, KIND] != CX)
        others = others[np.argsort(rows[others, SOURCE])]
        accounts.append((rows[others, SOURCE], seen[others], values[outputs]))
    if not all(map(np.array_equal, *accounts)):
        raise VerificationError("a rewritten circuit")
