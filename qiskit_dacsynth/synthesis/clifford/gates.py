"""A Clifford circuit as an integer array, with a row ``a, b, P, Q`` for each gate.

With two wires it is the entangler C(P, Q) = (1 + P + Q - PQ) / 2, which applies Q to b if a is in
the -1 eigenstate of P: ``cz`` is C(Z, Z), and ``cx`` is C(Z, X). With one wire, P is a frame.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...jit.kernels import Array
from .local import EIGHTHS, INVERSE, X, Z


def join(*parts: Array | Sequence[Sequence[int]]) -> Array:
    return np.concatenate([np.array(part, dtype=np.int64).reshape(-1, 4) for part in parts])


def local_gates(wires: Iterable[int], frames: Array | Sequence[int] | int) -> Array:
    places = np.fromiter(wires, dtype=np.int64)
    return join(np.column_stack(np.broadcast_arrays(places, places, frames, frames)))


def from_cnots(cnots: Array) -> Array:
    return join(np.column_stack([cnots, np.tile([Z, X], (len(cnots), 1))]))


def renamed(gates: Array, names: Array) -> Array:
    return join(np.column_stack([names[gates[:, :2]], gates[:, 2:]]))


def inverted(gates: Array) -> Array:
    """The inverse circuit, which is off by the phase ``inversion_eighths(gates)``."""
    inverse = gates[::-1].copy()
    is_local = inverse[:, 0] == inverse[:, 1]
    inverse[is_local, 2:] = INVERSE[inverse[is_local, 2:]]
    return inverse


def inversion_eighths(gates: Array) -> int:
    frames = gates[gates[:, 0] == gates[:, 1], 2]
    return int(EIGHTHS[frames, INVERSE[frames]].sum())
