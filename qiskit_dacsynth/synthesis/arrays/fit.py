"""Fitting a brickwork of CZ and one-qubit gates to an isometry, by Levenberg-Marquardt.

Each step turns every one-qubit gate a little about X and Y. A turn about Z would pass the CZ before
it, so only the first gates need one. Seen from the start, one sweep gives all derivatives.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from ...jit.kernels import Array
from ..coupled.graph import Pair
from .parts import Gate, Part, completed, controlled_z

Layers = Sequence[Sequence[Pair]]

_GOAL = 2e-11  # the norm of all errors
_MOST_STEPS, _PATIENCE, _LEAST_PROGRESS = 90, 12, 0.7
_CORRECTIONS = 4  # of a step, with the same derivatives
_MOST_DAMPINGS = 10
_WHOLE_QUBITS = 5  # a wider layer is applied as two halves
# Large fits take their first steps with derivatives in single precision.
_MANY_ANGLES, _ROUGH_STEPS = 400, 30


def step_work(size: int, columns: int, layers: Layers) -> float:
    """Of one step, for an isometry with so many rows and columns."""
    angles, rows = 4 * sum(map(len, layers)), min(2 * columns, size) * size
    return (len(layers) + 3) * (7e4 + 9 * size**2) + angles**2 * (angles + rows) / 70


def fit(
    part: Part, layers: Layers, seed: int, is_due: Callable[[], bool]
) -> tuple[list[Gate] | None, int]:
    """Gates that do it up to a phase, unless the fit stalls; and the number of steps taken."""
    bricks = _Brickwork(part, layers)
    turns = _turns(np.random.default_rng(seed).normal(size=bricks.is_free.shape) * bricks.is_free)
    gap, damping, errors = bricks.gap(turns), float(len(bricks.goal)), list[float]()
    while (error := float(np.linalg.norm(gap))) > _GOAL:
        errors.append(error)
        has_stalled = len(errors) > _PATIENCE and error > _LEAST_PROGRESS * errors[-_PATIENCE]
        if has_stalled or len(errors) > _MOST_STEPS or is_due():
            return None, len(errors)
        is_rough = bricks.angles > _MANY_ANGLES and len(errors) < _ROUGH_STEPS
        turns, gap, damping = _step(
            bricks, turns, gap, damping, np.complex64 if is_rough else complex
        )
    return list(bricks.gates(turns, part.wires)), len(errors)


def _step(
    bricks: _Brickwork, turns: Array, gap: Array, damping: float, precision: Any
) -> tuple[Array, Array, float]:
    slopes, whole = bricks.slopes(turns, precision)
    whole, normal = whole * bricks.phase(whole[: len(gap)]), slopes @ slopes.T
    for _ in range(_MOST_DAMPINGS):
        damped = normal.copy()
        damped.flat[:: len(damped) + 1] += damping
        damping *= 4
        try:
            factors = cho_factor(damped.T, overwrite_a=True, check_finite=False)
        except LinAlgError:
            continue
        move, new_turns, new_gap, least = np.zeros(len(slopes)), turns, gap, np.inf
        # The corrections follow the bend of a narrow valley, such as a smooth state has.
        for _ in range(1 + _CORRECTIONS):
            pull = (
                slopes @ bricks.from_start(new_gap, whole).astype(slopes.dtype) - damping / 4 * move
            )
            move = move + cho_solve(factors, pull.astype(slopes.dtype), check_finite=False)
            tried = bricks.moved(turns, move)
            if (error := float(np.linalg.norm(tried_gap := bricks.gap(tried)))) >= least:
                break
            new_turns, new_gap, least = tried, tried_gap, error
        if least < np.linalg.norm(gap):
            return new_turns, new_gap, damping / 12
    return turns, gap, damping


class _Brickwork:
    """States are rows here. ``turns`` has a gate for each wire before each layer and at the end."""

    def __init__(self, part: Part, layers: Layers) -> None:
        qubits, strings = len(part.wires), np.arange(len(part.columns))
        bits = strings >> np.arange(qubits)[:, None] & 1
        self.goal, self._start, self._layers = part.columns.T, completed(part.inputs).T, layers
        self._low_qubits = qubits if qubits <= _WHOLE_QUBITS else qubits // 2
        self.is_free = np.zeros((len(layers) + 1, qubits, 3), dtype=bool)
        self.is_free[0], self._signs = True, np.ones((len(layers) + 1, len(strings)))
        for number, layer in enumerate(layers):
            for a, b in layer:
                self.is_free[number + 1, [a, b], :2] = True
                self._signs[number] *= 1 - 2 * (bits[a] & bits[b])
        self.angles = int(self.is_free.sum())
        # Each of iX, iY and iZ takes an amplitude from some string, times a factor.
        self._paulis = []
        for wires, axes in map(np.nonzero, self.is_free):
            signs = 1 - 2 * bits[wires]
            factors = np.choose(axes[:, None], [1j, signs, 1j * signs])
            self._paulis.append((strings ^ ((axes < 2) << wires)[:, None], factors))

    def phase(self, states: Array) -> complex:
        """That which takes them closest to the goal."""
        return complex(np.exp(1j * np.angle(np.vdot(states, self.goal))))

    def gap(self, turns: Array) -> Array:
        *_, states = self._sweep(turns, self._start[: len(self.goal)])
        return self.goal - self.phase(states) * states

    def moved(self, turns: Array, move: Array) -> Array:
        angles = np.zeros(self.is_free.shape)
        angles[self.is_free] = move[:-1]
        return turns @ _turns(angles)

    def slopes(self, turns: Array, precision: Any) -> tuple[Array, Array]:
        """A row for each angle and one for the phase; and what the circuit makes of all inputs."""
        (count, size), done = self.goal.shape, 0
        slopes, sweep = (
            np.empty((self.angles + 1, count, size), precision),
            self._sweep(turns, self._start),
        )
        for (strings, factors), whole in zip(self._paulis, sweep, strict=False):
            whole = whole.astype(precision, copy=False)
            turned = (whole[:count, strings] * factors.astype(precision)).reshape(-1, size)
            seen = (turned @ whole.conj().T).reshape(count, len(strings), size)
            slopes[done : (done := done + len(strings))] = seen.transpose(1, 0, 2)
        slopes[-1] = 1j * np.eye(count, size)
        return self._as_reals(slopes), next(sweep)

    def from_start(self, gap: Array, whole: Array) -> Array:
        seen = gap @ whole.conj().T
        return self._as_reals(
            ((seen - seen.conj().T) / 2 if len(seen) == len(whole) else seen)[None]
        )[0]

    def gates(self, turns: Array, wires: Sequence[int]) -> Iterator[Gate]:
        for own, is_free, layer in zip(turns, self.is_free, [*self._layers, ()], strict=True):
            yield from (
                Gate({}, wires[at], own[at]) for at in np.flatnonzero(is_free[:, 0]).tolist()
            )
            yield from (controlled_z(wires[a], wires[b]) for a, b in layer)

    def _sweep(self, turns: Array, states: Array) -> Iterator[Array]:
        """The states before each layer's turns, and at the end."""
        lows, highs = (
            _products(turns[:, : self._low_qubits]),
            _products(turns[:, self._low_qubits :]),
        )
        for low, high, signs in zip(lows, highs, self._signs, strict=True):
            yield states
            states = states.reshape(-1, len(low)) @ low.T
            if len(high) > 1:
                states = high @ states.reshape(-1, len(high), len(low))
            states = states.reshape(-1, len(signs)) * signs
        yield states

    @staticmethod
    def _as_reals(matrices: Array) -> Array:
        """Square ones are anti-Hermitian, so half of the numbers will do."""
        rows = matrices.reshape(len(matrices), -1)
        is_square = matrices.shape[1] == matrices.shape[2]
        return rows.real + rows.imag if is_square else rows.view(rows.real.dtype)


def _turns(angles: Array) -> Array:
    """exp(i (x X + y Y + z Z)) for each three angles."""
    size = np.linalg.norm(angles, axis=-1)
    (x, y, z), cosine = np.moveaxis(angles * np.sinc(size / np.pi)[..., None], -1, 0), np.cos(size)
    entries = [cosine + 1j * z, 1j * x + y, 1j * x - y, cosine - 1j * z]
    return np.stack(entries, axis=-1).reshape(*size.shape, 2, 2)


def _products(turns: Array) -> Array:
    """The Kronecker product of each row, with the first wire the least significant."""
    products = np.ones((len(turns), 1, 1))
    for wire in range(turns.shape[1]):
        wider = turns[:, wire, :, None, :, None] * products[:, None, :, None, :]
        products = wider.reshape(len(turns), 2 << wire, 2 << wire)
    return products
