"""The 24 Cliffords on one qubit, as small integers.

An *axis* is X, Z or Y, plus MINUS for its negative. A *frame* is a Clifford M, written as the two
axes that X and Z are when seen from before it: ``M† X M | M† Z M << 3``. Each frame stands for one
matrix, so a product of two is a third times a power of the eighth root of unity.
"""

from __future__ import annotations

import numpy as np

from ...jit.kernels import Array

X, Z, Y, MINUS = 1, 2, 3, 4
IDENTITY = X | Z << 3
UNSIGNED = 0o33  # masks the signs out of an axis or a frame

PAULI_MATRIX = {
    X: np.array([[0, 1], [1, 0]], dtype=complex),
    Z: np.array([[1, 0], [0, -1]], dtype=complex),
    Y: np.array([[0, -1j], [1j, 0]]),
}
PAULI_MATRIX |= {axis | MINUS: -matrix for axis, matrix in PAULI_MATRIX.items()}

_AXES, _PAULIS = np.array(list(PAULI_MATRIX)), np.array(list(PAULI_MATRIX.values()))
_TOLERANCE = 1e-9


def _seen_before(matrix: Array, axis: int) -> int:
    """The axis that this one is before the matrix, or 0 if it is none."""
    pulled = matrix.conj().T @ PAULI_MATRIX[axis] @ matrix
    return int(_AXES[np.abs(_PAULIS - pulled).max(axis=(1, 2)) < _TOLERANCE].sum())


def _frame_of(matrix: Array) -> int:
    return _seen_before(matrix, X) | _seen_before(matrix, Z) << 3


_H_MATRIX, _SDG_MATRIX = np.array([[1, 1], [1, -1]]) / np.sqrt(2), np.diag([1, -1j])
HADAMARD, S_DAGGER = _frame_of(_H_MATRIX), _frame_of(_SDG_MATRIX)


def _all_matrices() -> dict[int, Array]:
    found = {IDENTITY: np.eye(2, dtype=complex)}
    frames = [IDENTITY]
    for frame in frames:  # grows until it is closed
        for generator in (_H_MATRIX, _SDG_MATRIX):
            product = generator @ found[frame]
            if found.setdefault(_frame_of(product), product) is product:
                frames.append(_frame_of(product))
    return found


MATRIX = _all_matrices()
FRAMES = list(MATRIX)


def identify(matrix: Array) -> tuple[int, float] | None:
    """The frame and the phase of a 2 x 2 unitary, if it is a Clifford."""
    frame = _frame_of(matrix)
    if frame not in MATRIX:
        return None
    return frame, float(np.angle(np.vdot(MATRIX[frame], matrix)))


def _tables() -> tuple[Array, Array, Array]:
    pulled, eighths = np.zeros((2, 64, 64), dtype=np.int64)
    inverse, codes = np.zeros(64, dtype=np.int64), np.arange(64)
    for frame, matrix in MATRIX.items():
        axes = np.array([_seen_before(matrix, axis) if axis & 3 else 0 for axis in range(8)])
        pulled[frame] = axes[codes & 7] | axes[codes >> 3] << 3
        inverse[frame] = _frame_of(matrix.conj().T)
        for later in FRAMES:
            overlap = np.vdot(MATRIX[pulled[frame, later]], MATRIX[later] @ matrix)
            eighths[frame, later] = round(np.angle(overlap) * 4 / np.pi) % 8
    return pulled, eighths, inverse


# PULLED[frame, axes] is what an axis is before the frame. If ``axes`` is a later frame, that is
# the frame of their product, whose phase is EIGHTHS[frame, axes].
PULLED, EIGHTHS, INVERSE = _tables()

PAULI_FRAME = {0: IDENTITY, **{axis: _frame_of(PAULI_MATRIX[axis]) for axis in (X, Z, Y)}}
