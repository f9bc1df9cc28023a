"""What a calibrated device loses: in its gates, in its readout, and while its qubits wait."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from ...jit.kernels import Array
from ..steps import Step, with_bodies

Place = tuple[int, ...]  # a qubit or a coupler

DEAD_ERROR = 0.4
_MOST_ERROR = 0.75  # a dead part must not make the loss infinite
_SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}


class Rate(NamedTuple):
    error: float
    loss: float
    duration: float


class Account(NamedTuple):
    """Where a circuit's loss goes."""

    gates: float
    readout: float
    waits: Array  # the seconds for which each qubit is idle
    idle: float
    pair_error: float  # the sum of the errors of its two-qubit gates
    dead: frozenset[Place]

    @property
    def loss(self) -> float:
        return self.gates + self.readout + self.idle


_FREE = Rate(0.0, 0.0, 0.0)


class Noise:
    """A target's calibration. Whatever is missing from it counts as zero."""

    def __init__(self, target: Any) -> None:
        self._target = target

    @cached_property
    def rates(self) -> dict[str, dict[Place | None, Rate]]:
        """By operation. The place ``None`` stands for all."""
        found: dict[str, dict[Place | None, Rate]] = {}
        for name in self._target.operation_names if self._target is not None else ():
            for place, known in self._target[name].items():
                if known is not None and (known.error or known.duration):
                    error = known.error or 0.0
                    loss = -math.log1p(-min(error, _MOST_ERROR))
                    found.setdefault(name, {})[place] = Rate(error, loss, known.duration or 0.0)
        return found

    @cached_property
    def decay(self) -> list[float]:
        """The loss of each qubit in a second of waiting."""
        known = getattr(self._target, "qubit_properties", None) or ()
        times = ((getattr(each, "t1", None), getattr(each, "t2", None)) for each in known)
        return [1 / (6 * t1) + 1 / (3 * t2) if t1 and t2 else 0.0 for t1, t2 in times]

    def decay_of(self, qubits: int) -> Array:
        """``decay`` for the first so many qubits, with zero for those that it lacks."""
        return np.array([*self.decay, *[0.0] * qubits][:qubits])

    @cached_property
    def is_calibrated(self) -> bool:
        return any(rate.error for places in self.rates.values() for rate in places.values())

    def rate(self, name: str, place: Place) -> Rate:
        places = self.rates.get(name, {})
        return places.get(place) or places.get(None, _FREE)

    @cached_property
    def typical_pair(self) -> Rate:
        return self._typical(2)

    @cached_property
    def layer_time(self) -> float:
        """Of a two-qubit gate and the one-qubit gates before it."""
        return self.typical_pair.duration + 1.5 * self._typical(1).duration

    def dead_qubits(self, only_gates: bool = False) -> set[int]:
        return {
            place[0]
            for name, places in self.rates.items()
            if not (only_gates and _is_readout(name))
            for place, rate in places.items()
            if place is not None and len(place) == 1 and rate.error >= DEAD_ERROR
        }

    def account(self, steps: Sequence[Step], qubits: int) -> Account:
        """With everything as late as possible. Each body of control flow runs once."""
        gates = readout = pair_error = 0.0
        clock, waits, starts = [0.0] * qubits, [0.0] * qubits, [-1.0] * qubits
        dead, rate_of = set(), self.rate
        for step in reversed(with_bodies(steps)):
            name, place = step.operation_name, step.qubits
            end = clock[place[0]] if len(place) == 1 else max([clock[q] for q in place], default=0)
            if not step.name and (
                name == "delay" or step.is_directive or step.operation.is_control_flow()
            ):
                end += self._delay(step.operation.op) if name == "delay" else 0
            else:
                error, loss, duration = rate_of(name, place)
                if step.name or not name.startswith("measure"):
                    gates += loss
                else:
                    readout += loss
                if len(place) == 2:
                    pair_error += error
                if error >= DEAD_ERROR:
                    dead.add(tuple(sorted(place)))
                for qubit in place:
                    if starts[qubit] >= 0:
                        waits[qubit] += end - starts[qubit]
                    starts[qubit] = end + duration
                end += duration
            for qubit in place:
                clock[qubit] = end
        idle = math.fsum(wait * rate for wait, rate in zip(waits, self.decay, strict=False))
        return Account(gates, readout, np.array(waits), idle, pair_error, frozenset(dead))

    def _delay(self, delay: Any) -> float:
        unit = self._target.dt if delay.unit == "dt" else _SECONDS_IN.get(delay.unit)
        return unit * delay.duration if unit and isinstance(delay.duration, int | float) else 0.0

    def _typical(self, width: int) -> Rate:
        rates = [
            rate
            for name, places in self.rates.items()
            if not _is_readout(name) and name != "delay"
            for place, rate in places.items()
            if place is not None and len(place) == width and 0 < rate.error < DEAD_ERROR
        ]
        return Rate(*map(median, zip(*rates, strict=True))) if rates else _FREE


def _is_readout(name: str) -> bool:
    return name.startswith(("measure", "reset"))


def describe_parts(parts: frozenset[Place]) -> str:
    ordered = sorted(parts, key=lambda place: (len(place), place))
    return ", ".join(
        f"qubit {place[0]}" if len(place) == 1 else f"coupler {'-'.join(map(str, place))}"
        for place in ordered
    )
