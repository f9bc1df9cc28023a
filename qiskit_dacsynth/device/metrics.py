"""What is counted of a compiled circuit, and how two are compared."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..circuit.metrics import metrics_of
from ..circuit.ops import Ops
from .loss import ErrorBudget, Noise

_SLACK = 1e-12  # for rounding errors


class Metrics:
    """A gate of the target counts as one. Each body of control flow counts once."""

    def __init__(
        self, ops: Ops, noise: Noise, read_out: Sequence[int] = (), zeros: Sequence[int] = ()
    ) -> None:
        """``read_out`` count as measured at the end, and ``zeros`` as reset at the start."""
        self.dead_zeros = noise.dead_qubits().intersection(zeros) if zeros else set()
        self._ops, self._noise, self._read_out = ops, noise, read_out
        self.outer = metrics_of(ops)  # without the bodies
        inner = [Metrics(body, noise) for op in ops.counts for body in op.bodies]
        self.cx_depth: int = self.outer["cx_depth"] + sum(each.cx_depth for each in inner)
        self.cx_count: int = self.outer["cx_count"] + sum(each.cx_count for each in inner)
        self.depth: int = self.outer["depth"] + sum(each.depth for each in inner)
        self.t_count: int = self.outer["t_count"] + sum(each.t_count for each in inner)
        self.t_depth: int = self.outer["t_depth"] + sum(each.t_depth for each in inner)

    @cached_property
    def as_run(self) -> Ops:
        return self._ops.read_out(self._read_out)

    @cached_property
    def budget(self) -> ErrorBudget:
        budget = self._noise.budget(self.as_run if self._noise.is_calibrated else Ops(0, 0))
        return budget._replace(dead=budget.dead | {(qubit,) for qubit in self.dead_zeros})

    @property
    def volume(self) -> int:
        """Two-qubit depth times two-qubit gates."""
        return self.cx_depth * self.cx_count

    @property
    def is_packed(self) -> bool:
        """Whether some qubit has a two-qubit gate in every layer."""
        return bool(self.cx_depth <= np.bincount(self._ops.pairs.ravel()).max(initial=0))

    def key(self, objective: str) -> tuple[float, ...]:
        """The one order of results: the least is the best."""
        loss = round(self.budget.loss, 9)
        figure = loss if objective == "error" else getattr(self, objective)
        ties = (self.t_count, self.depth) if objective == "t_depth" else ()
        return bool(self.budget.dead), figure, *ties, self.cx_depth, loss, self.cx_count, self.depth

    def most_error(self, objective: str) -> float:
        """What a result's two-qubit errors may add up to, if these are stock's metrics."""
        is_free = objective in ("cx_count", "error", "t_depth") or self.budget.dead
        return math.inf if is_free else self.budget.pair_error or math.inf

    def is_no_worse_than(self, stock: Metrics, objective: str, bounds_volume: bool) -> bool:
        ours, theirs = self.budget, stock.budget
        if objective == "t_depth":
            return self.t_depth <= stock.t_depth and len(ours.dead) <= len(theirs.dead)
        if theirs.dead and not ours.dead:
            return True
        if ours.loss > theirs.loss + _SLACK or len(ours.dead) > len(theirs.dead):
            return False
        volumes = [each.outer["cx_depth"] * each.outer["cx_count"] for each in (self, stock)]
        if bounds_volume and (self.volume > stock.volume or volumes[0] > volumes[1]):
            return False
        if objective in ("cx_count", "error"):
            return objective == "error" or self.cx_count <= stock.cx_count
        return ours.pair_error <= theirs.pair_error + _SLACK and all(
            getattr(self, name) <= getattr(stock, name) and self.outer[name] <= stock.outer[name]
            for name in ("cx_depth", "depth")
        )

    def report(self) -> dict[str, float | None]:
        return {**self.outer, "loss": self.budget.loss if self._noise.is_calibrated else None}
