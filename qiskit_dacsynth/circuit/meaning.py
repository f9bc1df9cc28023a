"""What a gate is in a Pauli frame, worked out from its matrix or its angles."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterExpression
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator

from ..jit.kernels import Array
from ..synthesis.clifford.local import (
    EIGHTHS,
    IDENTITY,
    MATRIX,
    PAULI_MATRIX,
    PULLED,
    X,
    Y,
    Z,
    identify,
)

Angle = Any  # a float, or an expression with unbound parameters
Params = tuple[Angle, ...]
Spelling = tuple[str, Params]  # a standard gate, or one of the two kinds below

STANDARD_GATES = {
    name: gate for name, gate in get_standard_gate_name_mapping().items() if isinstance(gate, Gate)
}
QUARTER = math.pi / 2
PAIR_AXES = {"rzz": (Z, Z), "rxx": (X, X), "ryy": (Y, Y), "rzx": (Z, X)}
ROTATION_ABOUT = {X: "rx", Y: "ry", Z: "rz"}
OWN = "own"  # a vendor's gate, whose one parameter is an ``Own``
PAULI_ROTATION = "pauli_rotation"  # whose parameters are an axis for each qubit, and the angle

_TOLERANCE = 2e-13  # in quarter turns: rounding errors, and no more


@dataclass(frozen=True, order=True)
class Own:
    """A vendor's gate with bound angles, which is known by its matrix."""

    name: str
    angles: tuple[float, ...]
    entries: bytes
    gate: Gate = field(compare=False)

    @property
    def matrix(self) -> Array:
        return np.frombuffer(self.entries, dtype=complex).reshape(2**self.gate.num_qubits, -1)


class Rotation(NamedTuple):
    """``exp(i share angle)`` times the rotation about the axis by the angle."""

    axis: int
    angle: Angle
    share: float


class OneQubit(NamedTuple):
    """The rotation, if there is one, then the frame, times the phase."""

    rotation: Rotation | None
    frame: int
    phase: float


class TwoQubit(NamedTuple):
    """The entanglers, then a frame on each wire, times the phase."""

    entanglers: tuple[tuple[int, int], ...]
    frames: tuple[int, int]
    phase: float


def make_gate(name: str, params: Params) -> Gate:
    return params[0].gate if name == OWN else STANDARD_GATES[name].base_class(*params)


def matrix_of(name: str, params: Params) -> Array:
    return params[0].matrix if name == OWN else make_gate(name, params).to_matrix()


def gate_name(name: str, params: Params) -> str:
    return params[0].name if name == OWN else name


def plain(angle: Angle) -> Angle:
    """A float, unless the angle has unbound parameters."""
    return angle if isinstance(angle, ParameterExpression) and angle.parameters else float(angle)


def quarter_turns(angle: Angle) -> int | None:
    """How many the angle is, if it is a Clifford one. A tiny angle is not taken for zero."""
    if not isinstance(angle, float) or not abs(angle) < 1e6:
        return None
    count = round(angle / QUARTER)
    return count if abs(angle / QUARTER - count) <= (_TOLERANCE if count else 1e-15) else None


def rotations_of(name: str, params: Params) -> list[Rotation] | None:
    """A one-qubit gate as rotations, in the order in which they run, if it is made of such."""
    if name in ("rx", "ry", "rz"):
        return [Rotation({"rx": X, "ry": Y, "rz": Z}[name], params[0], 0)]
    if name in ("p", "u1", "t", "tdg"):
        return [Rotation(Z, params[0] if params else math.pi / (4 if name == "t" else -4), 0.5)]
    if name == "r":
        theta, phi, lam = params[0], params[1] - QUARTER, QUARTER - params[1]
    elif name in ("u", "u3", "u2"):
        theta, phi, lam = (QUARTER, *params) if name == "u2" else params
    else:
        return None
    quarters = quarter_turns(theta)
    if quarters is None or quarters % 2 or not (isinstance(phi, float) and isinstance(lam, float)):
        return [Rotation(Z, lam, 0.5), Rotation(Y, theta, 0), Rotation(Z, phi, 0.5)]
    # The two outer rotations are about the same axis.
    if quarters % 4 == 0 or not phi:
        return [Rotation(Z, phi + lam, 0.5), Rotation(Y, theta, 0)]
    if not lam or lam == phi:
        return [Rotation(Z, lam, 0.5), Rotation(Y, theta, 0), Rotation(Z, phi, 0.5)]
    return [Rotation(Z, lam - phi, 0.5 * (lam + phi) / (lam - phi)), Rotation(Y, theta, 0)]


@lru_cache(maxsize=1 << 12)
def one_qubit(name: str, params: Params) -> OneQubit | None:
    """``None`` for a gate with several rotations that are not Clifford."""
    if name == "rz" and quarter_turns(params[0]) is None:  # the usual case
        return OneQubit(Rotation(Z, params[0], 0), IDENTITY, 0.0)
    turns = rotations_of(name, params)
    if turns is None:
        found = identify(matrix_of(name, params))
        return found and OneQubit(None, *found)
    kept, frame, phase = None, IDENTITY, 0.0
    for axis, angle, share in turns:
        if (quarters := quarter_turns(angle)) is not None:
            later, own_phase = clifford_rotation(axis, quarters % 8)
            phase += own_phase + share * angle + int(EIGHTHS[frame, later]) * math.pi / 4
            frame = int(PULLED[frame, later])
        elif kept is None:
            kept = Rotation(int(PULLED[frame, axis]), angle, share)
        else:
            return None
    return OneQubit(kept, frame, phase)


@cache
def clifford_rotation(axis: int, quarters: int) -> tuple[int, float]:
    half = quarters * math.pi / 4
    found = identify(math.cos(half) * np.eye(2) - 1j * math.sin(half) * PAULI_MATRIX[axis])
    assert found is not None
    return found


@lru_cache(maxsize=1 << 12)
def two_qubit(name: str, params: Params) -> TwoQubit | None:
    """The gate with as few entanglers as can be, if it is a Clifford."""
    if name != OWN and None in map(quarter_turns, params):
        return None
    return two_qubit_matrix(matrix_of(name, params))


def clifford_circuit(matrix: Array) -> QuantumCircuit | None:
    """One with this matrix, phase included, if that is a Clifford."""
    shares = len(matrix) * np.abs(matrix) ** 2
    if np.abs(shares - shares.round()).max() > 1e-9:
        return None
    try:
        circuit = (
            Clifford.from_matrix(matrix).to_circuit() if len(matrix) > 1 else QuantumCircuit(0)
        )
    except QiskitError:
        return None
    circuit.global_phase = np.angle(np.vdot(Operator(circuit).data, matrix))
    return circuit if np.abs(Operator(circuit).data - matrix).max() < 1e-11 else None


def two_qubit_matrix(matrix: Array) -> TwoQubit | None:
    for entanglers, undone in _entangler_sequences():
        # Qiskit's first qubit is the less significant. A product of locals has rank one this way.
        table = (matrix @ undone).reshape(2, 2, 2, 2).transpose(1, 3, 0, 2).reshape(4, 4)
        row, column = divmod(int(np.abs(table).argmax()), 4)
        factors = table[:, column], table[row]
        if np.abs(np.outer(*factors) - table * table[row, column]).max() > 1e-9:
            continue
        first, second = (identify(f.reshape(2, 2) * 2**0.5 / np.linalg.norm(f)) for f in factors)
        if first is None or second is None:
            return None
        overlap = np.vdot(np.kron(MATRIX[second[0]], MATRIX[first[0]]), matrix @ undone)
        return TwoQubit(entanglers, (first[0], second[0]), float(np.angle(overlap)))
    return None


@cache
def _entangler_sequences() -> list[tuple[tuple[tuple[int, int], ...], Array]]:
    """One for each of the 20 classes of two-qubit Cliffords, with the matrix that undoes it."""
    singles = [(p, q) for p in (Z, X, Y) for q in (Z, X, Y)]
    iswaps = [((p, q), (p % 3 + 1, q % 3 + 1)) for p, q in singles]
    sequences: list[tuple[tuple[int, int], ...]] = [
        (),
        *((pair,) for pair in singles),
        *iswaps,
        ((Z, X), (X, Z), (Z, X)),
    ]
    found = []
    for sequence in sequences:
        undone = np.eye(4, dtype=complex)
        for p, q in sequence:
            both_minus = np.kron(np.eye(2) - PAULI_MATRIX[q], np.eye(2) - PAULI_MATRIX[p])
            undone = undone @ (np.eye(4) - both_minus / 2)
        found.append((sequence, undone))
    return found
