"""A target's gates, known by their matrices and not by their names."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
from qiskit.circuit import Gate, ParameterExpression
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from ..circuit.meaning import (
    OWN,
    PAIR_AXES,
    QUARTER,
    STANDARD_GATES,
    Angle,
    Own,
    Params,
    Spelling,
    one_qubit,
    two_qubit,
)
from ..jit.kernels import Array
from ..synthesis.clifford.local import PAULI_MATRIX

_RADIANS = (0.0, QUARTER, -QUARTER, math.pi)
_TURNS = (0.25, -0.25, 0.5)  # IonQ's angles are in whole turns
_MOST_FREE_ANGLES = 3
_PROBES = (0.01, 0.37, -1.9)


@dataclass(frozen=True)
class PairRotation:
    """A gate with a free angle t that is ``exp(-i t (w0 PQ + w1 P + w2 Q + w3) / 2)``."""

    name: str
    standard: str  # Qiskit's rotation about PQ
    weights: tuple[float, ...]
    slot: int  # of t among the gate's parameters, whose others are zero or fixed

    @property
    def is_pure(self) -> bool:
        return not any(self.weights[1:])


class NativeGates:
    def __init__(self, target: Any, keeps_rzz_range: bool = False) -> None:
        """With ``keeps_rzz_range``, ``rzz`` runs only from 0 to π/2, whatever the target says."""
        self._target, self._keeps_rzz_range = target, keeps_rzz_range
        operations = ((name, target.operation_from_name(name)) for name in target.operation_names)
        self._gates = {
            name: gate
            for name, gate in sorted(operations, key=lambda each: each[0])
            if isinstance(gate, Gate) and gate.name == name and 1 <= gate.num_qubits <= 2
        }
        self.pair_names = [name for name, gate in self._gates.items() if gate.num_qubits == 2]
        self.own_names = {name for name, gate in self._gates.items() if not _is_standard(gate)}
        self._spelled: dict[tuple[str, Params], Spelling | None] = {}

    @cached_property
    def locals(self) -> list[Spelling]:
        """Every way to write a one-qubit Clifford as one gate."""
        names = (name for name, gate in self._gates.items() if gate.num_qubits == 1)
        found = (each for name in names for each in self._spellings(name))
        return [
            each for each in found if (meaning := one_qubit(*each)) and meaning.rotation is None
        ]

    @cached_property
    def entanglers(self) -> list[Spelling]:
        return self._with_entanglers(1)

    @cached_property
    def iswaps(self) -> list[Spelling]:
        """The gates that are an ``iswap`` up to one-qubit Cliffords."""
        return self._with_entanglers(2, only_fixed=bool(self.entanglers))

    @cached_property
    def pair_rotations(self) -> list[PairRotation]:
        """The plainest first."""
        found = (
            self._pair_rotation(name, slot) for name in self.pair_names for slot in self._free(name)
        )
        return sorted(filter(None, found), key=lambda r: (not r.is_pure, r.standard != "rzz"))

    def spell(self, name: str, angles: Params) -> Spelling | None:
        """The target's gate at these bound angles, unless it has no matrix."""
        if name not in self.own_names:
            return name, angles
        if (name, angles) not in self._spelled:
            gate = self.bound(name, angles)
            matrix = _matrix(gate)
            own = None if matrix is None else Own(name, angles, matrix.tobytes(), gate)
            self._spelled[name, angles] = None if own is None else (OWN, (own,))
        return self._spelled[name, angles]

    def is_own(self, operation: Any) -> bool:
        return (
            operation.name in self.own_names
            and operation.base_class is self._gates[operation.name].base_class
        )

    def bound(self, name: str, angles: Params) -> Gate:
        model = self._gates[name]
        if not self._free(name):
            return model
        if type(model) is Gate:
            return _with_definition_bound(model, angles)
        gate = copy.deepcopy(model)
        gate.params, gate.definition = list(angles), None
        return gate

    def angles_at(self, pair_rotation: PairRotation, angle: Angle) -> Params:
        return self._angles(pair_rotation.name, pair_rotation.slot, angle)

    def allows(self, name: str, angles: Sequence[Angle]) -> bool:
        """Whether the angles are bound and within the gate's bounds, if it has any."""
        if not self.is_bounded(name):
            return True
        if not all(isinstance(angle, float) for angle in angles):
            return False
        if name == "rzz" and self._keeps_rzz_range and not is_in_rzz_range(angles[0]):
            return False
        target = self._target
        return not target.gate_has_angle_bounds(name) or target.supported_angle_bound(
            name, [*angles]
        )

    def is_bounded(self, name: str) -> bool:
        return (name == "rzz" and self._keeps_rzz_range) or self._target.gate_has_angle_bounds(name)

    def takes_unbound(self, name: str) -> bool:
        """Whether any unbound angle may go on the gate. IBM's devices have a second entangler."""
        is_alone = self.pair_names == [name] and not self._target.gate_has_angle_bounds(name)
        return is_alone or not self.is_bounded(name)

    def _free(self, name: str) -> list[int]:
        params = enumerate(self._gates[name].params)
        return [slot for slot, each in params if isinstance(each, ParameterExpression)]

    def _angles(self, name: str, slot: int, angle: Angle) -> Params:
        free, params = self._free(name), enumerate(self._gates[name].params)
        return tuple(angle if at == slot else 0.0 if at in free else each for at, each in params)

    def _spellings(self, name: str) -> Iterator[Spelling]:
        """The gate at each choice of round angles."""
        free, params = self._free(name), self._gates[name].params
        if len(free) > _MOST_FREE_ANGLES or not all(
            map(np.isscalar, np.delete(np.array(params, object), free))
        ):
            return
        values = (0.0, *_TURNS, *_RADIANS[1:]) if name in self.own_names else _RADIANS
        for angles in product(
            *(values if at in free else [float(p)] for at, p in enumerate(params))
        ):
            if self.allows(name, angles) and (spelling := self.spell(name, angles)):
                yield spelling

    def _with_entanglers(self, count: int, only_fixed: bool = False) -> list[Spelling]:
        """A spelling of each gate that has so many. Gates without a free angle are preferred."""
        for is_free in (False,) if only_fixed else (False, True):
            found: list[Spelling] = []
            for name in (each for each in self.pair_names if bool(self._free(each)) == is_free):
                meanings = ((each, two_qubit(*each)) for each in self._spellings(name))
                fitting = (
                    each for each, kind in meanings if kind and len(kind.entanglers) == count
                )
                found += filter(None, [next(fitting, None)])
            if found:
                return found
        return []

    def _pair_rotation(self, name: str, slot: int) -> PairRotation | None:
        matrices = [_matrix(self.bound(name, self._angles(name, slot, t))) for t in _PROBES]
        if matrices[0] is None:
            return None
        for standard in PAIR_AXES:
            signs, basis = _eigenbasis(standard)
            diagonals = [basis.conj().T @ matrix @ basis for matrix in matrices]
            weights = signs @ np.angle(np.diag(diagonals[0])) / (-2 * _PROBES[0])
            weights = np.array([_rounded(weight) for weight in weights])
            expected = (np.diag(np.exp(-0.5j * t * (weights @ signs))) for t in _PROBES)
            if weights[0] and np.allclose(diagonals, list(expected), rtol=0, atol=1e-11):
                return PairRotation(name, standard, tuple(weights.tolist()), slot)
        return None


def is_in_rzz_range(angle: float) -> bool:
    """IBM's devices run ``rzz`` only in this range, and their targets need not say so."""
    return 0 <= angle <= QUARTER + 1e-10


def _is_standard(gate: Gate) -> bool:
    return gate.name in STANDARD_GATES and gate.base_class is STANDARD_GATES[gate.name].base_class


def _with_definition_bound(model: Gate, angles: Params) -> Gate:
    """A gate without a class of its own has its meaning in its definition alone."""
    gate = Gate(model.name, model.num_qubits, list(angles))
    if model.definition is not None:
        values = {
            p: a
            for p, a in zip(model.params, angles, strict=True)
            if p in model.definition.parameters
        }
        gate.definition = model.definition.assign_parameters(values)
    return gate


def _matrix(gate: Gate) -> Array | None:
    try:
        return np.ascontiguousarray(Operator(gate).data, dtype=complex)
    except (QiskitError, TypeError):  # it is opaque
        return None


def _rounded(weight: float) -> float:
    """The weight without its rounding error, if it is a round number of radians or of turns."""
    exact = (round(4 * weight / unit) * unit / 4 for unit in (1.0, math.pi))
    return next((each for each in exact if abs(each - weight) < 1e-9), float(weight))


@cache
def _eigenbasis(standard: str) -> tuple[Array, Array]:
    """The values of PQ, P, Q and 1 on their four common eigenvectors, and those vectors."""
    (p, first), (q, second) = (np.linalg.eigh(PAULI_MATRIX[axis]) for axis in PAIR_AXES[standard])
    ones = np.ones(2)
    signs = np.array([np.kron(q, p), np.kron(ones, p), np.kron(q, ones), np.kron(ones, ones)])
    return signs.round(), np.kron(second, first)
