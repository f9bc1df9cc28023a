"""What each wire's Paulis are, signs included, when seen from the start of a Clifford circuit."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...jit.kernels import Array
from .local import MINUS, X, Y, Z

# i**phase times the X of each qubit in the first set of bits, times the Z of each in the second.
Pauli = tuple[int, int, int]


class Tableau:
    def __init__(self, bits: Iterable[int]) -> None:
        """Wire w starts as the qubit with this bit. Wires that never meet may share one."""
        units = [1 << bit for bit in bits]
        self._xs: list[Pauli] = [(unit, 0, 0) for unit in units]
        self._zs: list[Pauli] = [(0, unit, 0) for unit in units]

    @classmethod
    def of(cls, gates: Array, size: int) -> Tableau:
        tableau = cls(range(size))
        for a, b, p, q in gates.tolist():
            if a == b:
                tableau.turn(a, p)
            else:
                tableau.entangle(a, b, p, q)
        return tableau

    def image(self, wire: int, axis: int) -> Pauli:
        if axis & 3 == Y:
            x, z, phase = _product(self._xs[wire], self._zs[wire])
            phase += 1
        else:
            x, z, phase = (self._xs if axis & X else self._zs)[wire]
        return x, z, (phase + 2 if axis & MINUS else phase) & 3

    def is_negative(self, wire: int, axis: int) -> int:
        x, z, phase = self.image(wire, axis)
        return (phase - (x & z).bit_count()) >> 1 & 1

    def turn(self, wire: int, frame: int) -> None:
        self._xs[wire], self._zs[wire] = self.image(wire, frame & 7), self.image(wire, frame >> 3)

    def entangle(self, a: int, b: int, p: int, q: int) -> None:
        xs, zs, onto_a, onto_b = self._xs, self._zs, self.image(b, q), self.image(a, p)
        if p & Z:
            xs[a] = _product(xs[a], onto_a)
        if p & X:
            zs[a] = _product(zs[a], onto_a)
        if q & Z:
            xs[b] = _product(xs[b], onto_b)
        if q & X:
            zs[b] = _product(zs[b], onto_b)

    def symplectic(self) -> Array:
        """Without signs: the rows are the X of each wire and then its Z, and so are the columns."""
        size = len(self._xs)
        length = -(-2 * size // 8)
        rows = (x | z << size for x, z, _ in (*self._xs, *self._zs))
        octets = np.frombuffer(b"".join(row.to_bytes(length, "little") for row in rows), np.uint8)
        bits = np.unpackbits(octets.reshape(-1, length), axis=1, count=2 * size, bitorder="little")
        return bits.view(bool)


def _product(left: Pauli, right: Pauli) -> Pauli:
    phase = left[2] + right[2] + 2 * (left[1] & right[0]).bit_count()
    return left[0] ^ right[0], left[1] ^ right[1], phase & 3
