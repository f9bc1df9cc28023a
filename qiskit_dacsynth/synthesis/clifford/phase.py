"""The global phase of a Clifford circuit that leaves the zero state as it is.

The state is kept in the CH form of Bravyi et al. (Quantum 3, 181): a phase, times a circuit C of
S, CZ and CNOT, times Hadamards on some qubits, times a basis state. On top of that each wire has a
frame that is applied only as far as the next entangler needs, since a Hadamard takes
quadratic time.
"""

from __future__ import annotations

import numpy as np

from ...errors import VerificationError
from ...gf2.algebra import pack
from ...gf2.bits import lowest_bit, popcount
from ...jit.kernels import Array, array, kernel, subroutine
from .gates import inversion_eighths, inverted, join
from .local import EIGHTHS, HADAMARD, IDENTITY, MINUS, PULLED, S_DAGGER, X, Z

# Planes of C. Seen from before it, Z on wire w is the Zs of G[w], and X is the Xs of F[w], then
# the Zs of M[w], times i ** quarters[w].
_G, _F, _M = range(3)
# Lines of bits: the basis state, the Hadamards, and where two basis states differ without and
# with a Hadamard.
_STATE, _HADAMARDS, _PLAIN, _TURNED = range(4)


def phase_between(first: Array, second: Array, size: int) -> int:
    """In eighths of a turn, how far the first circuit is ahead of the second on the zero state."""
    units = pack(np.eye(size, dtype=bool))
    planes, lines = np.array([units, units, 0 * units]), np.zeros((4, units.shape[1]), np.int64)
    quarters, frames = np.zeros(size, dtype=np.int64), np.full(size, IDENTITY, dtype=np.int64)
    gates = join(first, inverted(second))
    eighths = _simulate(gates, planes, quarters, lines, frames, np.array([PULLED, EIGHTHS]))
    if lines[[_STATE, _HADAMARDS]].any():
        raise VerificationError("the global phase")
    return (eighths - inversion_eighths(second)) % 8


@subroutine
def _add_z(planes: Array, onto: int, source: int) -> None:
    for word in range(planes.shape[2]):
        planes[_M, onto, word] ^= planes[_G, source, word]


@subroutine
def _fold(planes: Array, quarters: Array, lines: Array, pivot: int, twist: int) -> None:
    """Put gates at the start of C after which two basis states differ only at the pivot.

    Those are CNOTs from the pivot and CZs with it, or, if it has a Hadamard, CNOTs onto it. With
    ``twist``, an S on the pivot goes before them.
    """
    home, shift = pivot >> 6, pivot & 63
    is_turned = lines[_HADAMARDS, home] >> shift & 1
    for wire in range(planes.shape[1]):
        has_x, has_g = (
            -(planes[_F, wire, home] >> shift & 1),
            -(planes[_G, wire, home] >> shift & 1),
        )
        has_m, to_g, to_m, crossed = -(planes[_M, wire, home] >> shift & 1), 0, 0, 0
        for word in range(planes.shape[2]):
            plain, turned = lines[_PLAIN, word], lines[_TURNED, word]
            to_g ^= planes[_G, wire, word] & plain
            to_m ^= planes[_M, wire, word] & plain
            crossed ^= planes[_F, wire, word] & turned
            planes[_F, wire, word] ^= plain & has_x
            planes[_G, wire, word] ^= turned & has_g & -is_turned
            planes[_M, wire, word] ^= turned & (has_m if is_turned else has_x)
        parity = popcount(crossed) & 1
        if is_turned:
            planes[_F, wire, home] ^= parity << shift
            has_x ^= -parity
        else:
            planes[_G, wire, home] ^= (popcount(to_g) & 1) << shift
            planes[_M, wire, home] ^= (popcount(to_m) & 1 ^ parity) << shift
            quarters[wire] += 2 * parity & has_x
        planes[_M, wire, home] ^= (twist & has_x) << shift
        quarters[wire] -= twist & has_x


@subroutine
def _hadamard(planes: Array, quarters: Array, lines: Array, wire: int) -> int:
    """H is (Z + X) / √2, which makes two basis states of one. Returns the phase, in eighths."""
    z_sign = x_sign = 0
    plain = turned = -1
    for word in range(planes.shape[2]):
        g, f, m = planes[_G, wire, word], planes[_F, wire, word], planes[_M, wire, word]
        state, hadamards = lines[_STATE, word], lines[_HADAMARDS, word]
        z_sign += popcount(g & ~hadamards & state)
        x_sign += popcount(m & ~hadamards & state ^ f & hadamards & (m ^ state))
        lines[_STATE, word] = state ^ g & hadamards
        lines[_PLAIN, word], lines[_TURNED, word] = f & ~hadamards, (g ^ m) & hadamards
        plain = 64 * word + lowest_bit(f & ~hadamards) if f & ~hadamards else plain
        turned = 64 * word + lowest_bit((g ^ m) & hadamards) if (g ^ m) & hadamards else turned
    # The state is now |t> + i ** gap |u>, and the lines hold t and where u differs from it.
    gap, eighths = quarters[wire] + 2 * (z_sign + x_sign) & 3, 4 * z_sign
    pivot = plain if plain >= 0 else turned
    if pivot < 0:
        return eighths + 2 - gap
    home, bit = pivot >> 6, 1 << (pivot & 63)
    if lines[_STATE, home] & bit:  # let t be the one that is zero at the pivot
        for word in range(planes.shape[2]):
            lines[_STATE, word] ^= lines[_PLAIN, word] | lines[_TURNED, word]
        gap, eighths = -gap & 3, eighths + 2 * gap
    lines[_PLAIN, home] &= ~bit
    lines[_TURNED, home] &= ~bit
    _fold(planes, quarters, lines, pivot, gap & 1)
    if plain < 0 and gap & 1:
        gap, eighths = gap ^ 2, eighths + 2 - gap
    else:
        lines[_HADAMARDS, home] ^= bit
    lines[_STATE, home] |= bit & -(gap >> 1)
    return eighths


@kernel(array(2), array(3), array(1), array(2), array(1), array(3))
def _simulate(
    gates: Array, planes: Array, quarters: Array, lines: Array, frames: Array, tables: Array
) -> int:
    """Run the gates, and then each wire's frame. Returns the phase, in eighths."""
    eighths = 0
    for index in range(len(gates) + len(frames)):
        a, b, p, q = index - len(gates), -1, Z, Z
        if index < len(gates):
            a, b, p, q = gates[index, 0], gates[index, 1], gates[index, 2], gates[index, 3]
        if a == b:
            frames[a], eighths = tables[0, frames[a], p], eighths + tables[1, frames[a], p]
            continue
        for side in range(1 if b < 0 else 2):
            wire, wanted = b if side else a, q if side else p
            while frames[wire] != IDENTITY if b < 0 else tables[0, frames[wire], wanted] & 3 != Z:
                axis, undone = tables[0, frames[wire], wanted], HADAMARD
                if axis == X or axis == MINUS | Z:
                    eighths += _hadamard(planes, quarters, lines, wire)
                else:
                    _add_z(planes, wire, wire)
                    quarters[wire], undone = quarters[wire] - 1, S_DAGGER
                eighths += tables[1, undone, frames[wire]]
                frames[wire] = tables[0, undone, frames[wire]]
        if b >= 0:
            _add_z(planes, a, b)
            _add_z(planes, b, a)
            # A minus on one axis puts a Z on the other wire.
            minus_a, minus_b = tables[0, frames[a], p] >> 2, tables[0, frames[b], q] >> 2
            quarters[a] += 2 * minus_b
            quarters[b] += 2 * minus_a
            eighths += 4 * (minus_a & minus_b)
    return eighths
