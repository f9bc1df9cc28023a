"""The check of a whole result, with its layouts, against the circuit that it came from.

The result is followed by the inverse of that circuit, as rotations about Pauli strings. If these
all cancel, a Clifford is left, which must be the identity. If some remain and the circuit is
narrow, they are simulated. Otherwise, and for any operation that is not a gate, nothing is known.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression

from ...jit.kernels import Array
from ...synthesis.clifford.local import X, Z
from ...synthesis.clifford.tableau import Pauli
from ..forms import is_barrier, is_measurement
from ..meaning import OWN
from ..rotations import Rotations
from ..steps import Step
from .candidate import Candidate

_TINY_ANGLE = 2e-5  # Qiskit drops smaller rotations
_MOST_SIMULATED_QUBITS, _MOST_SIMULATED_WORK = 10, 3e5
_SIMULATED_TOLERANCE = 0.02


def differs(result: Candidate, origin: Candidate, zeros: Sequence[int]) -> bool:
    """Whether the two are shown to differ, other than in their global phase.

    Args:
        zeros: The result's wires that start in zero, besides the spare ones.
    """
    (starts, ends), (old_starts, old_ends) = result.places, origin.places
    (head, tail), (old_head, old_tail) = result.head_and_tail, origin.head_and_tail
    wire_for = dict(zip(old_ends, ends, strict=False))
    active = {wire for qubits in {step.qubits for step in head} for wire in qubits}
    active |= {wire_for[wire] for qubits in {step.qubits for step in old_head} for wire in qubits}
    # Where each input must be once the origin is undone. Its spare qubits were never moved.
    homes = [wire_for[wire] for wire in old_starts] + ends[len(old_starts) :]
    active |= {
        wire for pair in zip(starts, homes, strict=True) if pair[0] != pair[1] for wire in pair
    }
    bit_of = {wire: bit for bit, wire in enumerate(sorted(active))}
    old_bit_of = {old: bit_of[wire] for old, wire in wire_for.items() if wire in bit_of}
    rotations, values = Rotations(len(bit_of), _TINY_ANGLE), _Values()
    if not (
        _follow(rotations, head, bit_of, 1, values)
        and _follow(rotations, old_head[::-1], old_bit_of, -1, values)
    ):
        return False
    outputs = {s.operation.cargs: s.wires[0] for s in tail if is_measurement(s)}
    if outputs != {s.operation.cargs: wire_for[s.wires[0]] for s in old_tail if is_measurement(s)}:
        return True
    zero_wires = {*zeros, *starts[result.layouts.inputs or len(starts) :]}
    zero_bits = sum(1 << bit_of[wire] for wire in zero_wires & active)
    claims = [
        (rotations.image(bit_of[home], axis), axis, bit_of[start])
        for start, home in zip(starts, homes, strict=True)
        for axis in ((Z,) if start in zero_wires else (X, Z))
        if start in active
    ]
    if not rotations.angles:
        return any(_is_false(image, axis, bit, zero_bits) for image, axis, bit in claims)
    is_small = len(rotations.angles) << len(bit_of) <= _MOST_SIMULATED_WORK
    if len(bit_of) > _MOST_SIMULATED_QUBITS or not is_small:
        return False
    return _fails_simulation(rotations, claims, len(bit_of), zero_bits)


class _Values(dict[Any, float]):
    """An arbitrary value for each parameter."""

    def of(self, angle: Any) -> float:
        if not isinstance(angle, ParameterExpression):
            return float(angle)
        for parameter in angle.parameters:
            self.setdefault(parameter, 0.1 + 0.7548776662 * len(self) % 0.8)
        return float(np.real(angle.bind_all(self)))


def _follow(
    rotations: Rotations, steps: Sequence[Step], bit_of: dict[int, int], way: int, values: _Values
) -> bool:
    bits = cache(lambda wires: tuple([bit_of[wire] for wire in wires]))
    for step in steps:
        name, params, wires, _, _ = step
        if not name:
            if is_barrier(step) or step.operation_name == "delay":
                continue
            return False
        if params and name != OWN and not (len(params) == 1 and type(params[0]) is float):
            params = tuple(map(values.of, params))
        if not rotations.run(name, params, bits(wires), way):
            return False
    return True


def _is_false(image: Pauli, axis: int, bit: int, zero_bits: int) -> bool:
    """Whether the image is not the input's own axis, but for factors of Z on zeros."""
    x, z, phase = image
    own_x, own_z = (1 << bit, 0) if axis == X else (0, 1 << bit)
    return (x, z & ~zero_bits, phase) != (own_x, own_z & ~zero_bits, 0)


def _fails_simulation(
    rotations: Rotations, claims: list[tuple[Pauli, int, int]], size: int, zero_bits: int
) -> bool:
    """On a random product state, each input must keep the mean of its X and of its Z."""
    indices, rng = np.arange(1 << size), np.random.default_rng(0)
    signs = 1 - 2 * (np.bitwise_count(indices) & 1).astype(float)

    def applied(state: Array, x: int, z: int, phase: int) -> Array:
        return 1j**phase * (state * signs[indices & z])[indices ^ x]

    start = np.ones(1, dtype=complex)
    for bit in range(size):
        vector = np.array([1, 0 if zero_bits >> bit & 1 else rng.normal() + 1j * rng.normal()])
        start = np.kron(vector / np.linalg.norm(vector), start)
    state = start
    for place, angle in rotations.angles.items():
        x, z = rotations.strings[place]
        turned = applied(state, x, z, (x & z).bit_count())
        state = np.cos(angle / 2) * state - 1j * np.sin(angle / 2) * turned
    for image, axis, bit in claims:
        before = complex(np.vdot(start, applied(start, (axis == X) << bit, (axis == Z) << bit, 0)))
        if abs(np.vdot(state, applied(state, *image)) - before) > _SIMULATED_TOLERANCE:
            return True
    return False
