"""Unitaries that CNOT and X gates can make."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit.kernels import Array

_TOLERANCE = 1e-10


class AffineMap(NamedTuple):
    """The unitary that takes state x to state ``matrix @ x + offset``, times a phase."""

    matrix: Array
    offset: Array
    phase: float


def as_affine_map(unitary: Array) -> AffineMap | None:
    """Guess the map from the images of zero and of the unit states, then check every entry."""
    states = np.arange(len(unitary))
    bits = np.arange(len(unitary).bit_length() - 1)  # little-endian, as Qiskit's matrices are
    offset = int(np.abs(unitary[:, 0]).argmax())
    columns = np.abs(unitary[:, 1 << bits]).argmax(axis=0) ^ offset
    images = offset ^ np.bitwise_xor.reduce((states[:, None] >> bits & 1) * columns, axis=1)
    phase = float(np.angle(unitary[offset, 0]))
    error = np.array(unitary, dtype=complex)
    error[images, states] -= np.exp(1j * phase)
    if not np.abs(error).max() <= _TOLERANCE:
        return None
    return AffineMap(columns >> bits[:, None] & 1, offset >> bits & 1, phase)
