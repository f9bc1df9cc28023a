"""What a plan for a vector or a matrix is made of: gates, and parts that are still to be solved.

A plan is right up to its global phase.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...jit.kernels import Array
from ..clifford.local import PAULI_MATRIX, X, Z

NEGLIGIBLE = 1e-10  # in norm


class Gate(NamedTuple):
    controls: dict[int, int]  # the value on which each fires
    target: int
    matrix: Array

    @property
    def cost(self) -> int:
        """About its number of CNOTs, with enough zeros."""
        is_flip = abs(np.trace(self.matrix)) < NEGLIGIBLE
        return max(6 * len(self.controls) - 4 - is_flip, 0)

    def moved(self, wires: Sequence[int]) -> Gate:
        controls = {wires[qubit]: value for qubit, value in self.controls.items()}
        return Gate(controls, wires[self.target], self.matrix)


@dataclass(frozen=True, eq=False)
class Part:
    """An isometry on wires that lie on a path in this order. The first is the least significant."""

    wires: Sequence[int]
    columns: Array
    sources: Array | None = None  # the states that they come from, if not the first basis states

    @property
    def inputs(self) -> Array:
        return np.eye(*self.columns.shape, dtype=complex) if self.sources is None else self.sources

    @property
    def is_state(self) -> bool:
        return self.sources is None and self.columns.shape[1] == 1

    @property
    def is_unitary(self) -> bool:
        return self.sources is None and self.columns.shape[0] == self.columns.shape[1]


Plan = list[Gate | Part]


def cnot(control: int, target: int) -> Gate:
    return Gate({control: 1}, target, PAULI_MATRIX[X])


def controlled_z(a: int, b: int) -> Gate:
    return Gate({a: 1}, b, PAULI_MATRIX[Z])


def flips(string: int, wires: Sequence[int]) -> Iterable[Gate]:
    return (Gate({}, wires[qubit], PAULI_MATRIX[X]) for qubit in ones(string))


def rotation(axis: int, angle: float, wire: int) -> Gate:
    half = angle / 2
    return Gate({}, wire, np.cos(half) * np.eye(2) - 1j * np.sin(half) * PAULI_MATRIX[axis])


def ones(string: int) -> list[int]:
    return [bit for bit in range(string.bit_length()) if string >> bit & 1]


def completed(columns: Array) -> Array:
    """A unitary that begins with these columns."""
    return np.hstack([columns, np.linalg.qr(columns, "complete")[0][:, columns.shape[1] :]])


def nearest_isometry(columns: Array) -> Array:
    left, _, right = np.linalg.svd(columns, full_matrices=False)
    return left @ right


def rank_of(sizes: Array) -> int:
    """How many of these falling sizes matter."""
    return int(np.count_nonzero(np.sqrt(np.cumsum(sizes[::-1] ** 2)) > NEGLIGIBLE))
