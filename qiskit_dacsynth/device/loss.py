"""What a calibrated device loses: in its gates, in its readout, and while its qubits wait."""

from __future__ import annotations

import math
from functools import cached_property
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from ..circuit.ops import Ops
from ..jit.kernels import Array
from ..rewrite.rows import OPAQUE, SOURCE, TIME, star_rows
from ..rewrite.timing import DEPTH, look_ahead, new_clock

Place = tuple[int, ...]  # a qubit or a coupler

DEAD_ERROR = 0.4
_MOST_ERROR = 0.75  # a dead part must not make the loss infinite
_TICK, _MOST_SECONDS = 1e-15, 10.0  # paths are timed in whole ticks
_SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}


class Rate(NamedTuple):
    error: float
    loss: float
    duration: float


class ErrorBudget(NamedTuple):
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
    """A target's calibration. A figure that is missing, ``None`` or NaN counts as zero."""

    def __init__(self, target: Any) -> None:
        self._target = target

    @cached_property
    def rates(self) -> dict[str, dict[Place | None, Rate]]:
        """By operation. The place ``None`` stands for all."""
        found: dict[str, dict[Place | None, Rate]] = {}
        for name in self._target.operation_names if self._target is not None else ():
            for place, known in self._target[name].items():
                error, duration = _figure(known, "error"), _figure(known, "duration")
                if error or duration:
                    loss = -math.log1p(-min(error, _MOST_ERROR))
                    found.setdefault(name, {})[place] = Rate(error, loss, duration)
        return found

    @cached_property
    def decay(self) -> list[float]:
        """The loss of each qubit in a second of waiting."""
        known = getattr(self._target, "qubit_properties", None) or ()
        times = ((6 * _figure(each, "t1"), 3 * _figure(each, "t2")) for each in known)
        return [sum(1 / time for time in both if time) for both in times]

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

    def budget(self, ops: Ops) -> ErrorBudget:
        """With everything as late as possible. Each body of control flow runs once."""
        ops, losses, pair_error, dead = ops.with_bodies, [0.0, 0.0], 0.0, set()
        uses, use_of = ops.uses
        ticks, runs = np.zeros(len(uses), dtype=np.int64), np.zeros(len(uses), dtype=bool)
        for use, (op, place, count) in enumerate(uses):
            if op.spelling is None and op.name == "delay":
                ticks[use] = min(self._delay(op.operation), _MOST_SECONDS) / _TICK
            elif not (op.is_directive or op.bodies):
                error, loss, duration = self.rate(op.name, place)
                losses[op.spelling is None and op.name.startswith("measure")] += count * loss
                pair_error += count * error * (len(place) == 2)
                ticks[use], runs[use] = round(duration / _TICK), True
                if error >= DEAD_ERROR:
                    dead.add(tuple(sorted(place)))
        waits = _TICK * _waits(ops, ticks[use_of], runs[use_of])
        idle = math.fsum(waits * self.decay_of(ops.qubits))
        return ErrorBudget(losses[0], losses[1], waits, idle, pair_error, frozenset(dead))

    def _delay(self, delay: Any) -> float:
        unit = _figure(self._target, "dt") if delay.unit == "dt" else _SECONDS_IN.get(delay.unit)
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


def _figure(record: Any, name: str) -> float:
    value = getattr(record, name, None)
    return float(value) if value is not None and value > 0 else 0.0


def _waits(ops: Ops, ticks: Array, runs: Array) -> Array:
    """For each qubit, the time between its first operation that runs and its last, less theirs."""
    rows = ops.rows(lambda op, _: star_rows(OPAQUE, op.width, 1))
    is_main = rows[:, TIME] == 1
    rows[:, TIME] *= ticks[rows[:, SOURCE]]
    to_the_end = np.zeros(len(ops), dtype=np.int64)
    to_the_end[rows[is_main, SOURCE]] = look_ahead(rows, new_clock(ops.qubits))[0][: len(rows)][
        is_main, DEPTH
    ]
    users = np.repeat(np.arange(len(ops)), ops.widths)
    qubits, users = ops.wires[runs[users]], users[runs[users]]
    first, last, busy = np.zeros((3, ops.qubits), dtype=np.int64)
    last[qubits] = to_the_end.max(initial=0)
    np.maximum.at(first, qubits, to_the_end[users])
    np.minimum.at(last, qubits, (to_the_end - ticks)[users])
    np.add.at(busy, qubits, ticks[users])
    return first - last - busy


def _is_readout(name: str) -> bool:
    return name.startswith(("measure", "reset"))


def describe_parts(parts: frozenset[Place]) -> str:
    ordered = sorted(parts, key=lambda place: (len(place), place))
    return ", ".join(
        f"qubit {place[0]}" if len(place) == 1 else f"coupler {'-'.join(map(str, place))}"
        for place in ordered
    )
