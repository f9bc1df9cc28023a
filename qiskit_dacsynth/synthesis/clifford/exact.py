"""Making a synthesized Clifford equal to its model: its Pauli gates, its phase, and its check."""

from __future__ import annotations

import numpy as np

from ...errors import VerificationError
from ...jit.kernels import Array
from .gates import inverted, join, local_gates
from .local import PAULI_FRAME, X, Z
from .tableau import Tableau


def with_paulis(gates: Array, model: Array, is_zero: Array) -> Array:
    """The gates, after the Pauli gates with which they act as the model does, up to a phase.

    Raises unless the model followed by their inverse keeps each input's X and Z, and the Z of each
    zero, up to signs and to factors of Z on the zeros.
    """
    size = len(is_zero)
    residue = Tableau.of(join(model, inverted(gates)), size)
    ignored = sum(1 << wire for wire in np.flatnonzero(is_zero).tolist())
    paulis = []
    for wire, zero in enumerate(is_zero.tolist()):
        pauli = 0
        for axis, other in [(Z, X)] if zero else [(Z, X), (X, Z)]:
            x, z, _ = residue.image(wire, axis)
            own = 0 if zero else 1 << wire
            if (x, z & ~ignored) != ((own, 0) if axis == X else (0, own)):
                raise VerificationError("a synthesized Clifford")
            pauli |= other * residue.is_negative(wire, axis)
        paulis.append(PAULI_FRAME[pauli])
    return join(local_gates(range(size), paulis), gates)


def with_signs_of(gates: Array, signs: Array) -> Array:
    """The gates, after the Pauli gates that give the images of the inputs' X and Z these signs."""
    size = len(signs) // 2
    forward = Tableau.of(inverted(gates), size)
    paulis = [
        Z * (forward.is_negative(wire, X) != signs[wire])
        | X * (forward.is_negative(wire, Z) != signs[size + wire])
        for wire in range(size)
    ]
    return join(local_gates(range(size), [PAULI_FRAME[int(each)] for each in paulis]), gates)
