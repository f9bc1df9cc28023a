"""What Clifford synthesis is asked for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...jit.kernels import Array
from .gates import inverted
from .tableau import Tableau


@dataclass(frozen=True)
class Isometry:
    """A Clifford up to Pauli gates, on inputs of which some are known to be zero."""

    images: Array  # of each input's X and then of each Z: the outputs' X bits, then their Z bits
    is_zero: Array

    @classmethod
    def of(cls, gates: Array, is_zero: Array) -> Isometry:
        return cls(Tableau.of(inverted(gates), len(is_zero)).symplectic(), is_zero)

    @property
    def size(self) -> int:
        return len(self.is_zero)

    def choi_stabilizers(self) -> tuple[Array, Array]:
        """The X and the Z parts for the state of the outputs, and then of a qubit that is entangled
        with each input that is not zero."""
        size, data = self.size, np.flatnonzero(~self.is_zero)
        rows = np.concatenate([data, size + np.arange(size)])
        outputs, inputs = self.images[rows], np.eye(2 * size, dtype=bool)[rows]
        xs = np.hstack([outputs[:, :size], inputs[:, data]])
        return xs, np.hstack([outputs[:, size:], inputs[:, size + data]])

    def linear_map(self) -> Array | None:
        """Its matrix over GF(2), if CNOTs alone make it."""
        n = self.size
        mixes = self.images[:n, n:].any() or self.images[n:, :n].any()
        return None if mixes else self.images[:n, :n].T.copy()
