"""What is counted of a candidate."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from ..device.loss import Account, Noise
from ..steps import Listing, bodies_of, list_steps, measure_steps

_SLACK = 1e-12  # for rounding errors


@dataclass(frozen=True)
class Figures:
    """A gate of the target counts as one. Each body of control flow counts once."""

    outer: dict[str, int]  # without the bodies
    cx_depth: int
    depth: int
    cx_count: int
    _listing: Listing
    _qubits: int
    _noise: Noise

    @classmethod
    def of(cls, listing: Listing, qubits: int, noise: Noise) -> Figures:
        outer = measure_steps(*listing)
        bodies = (body for step in listing.steps if not step.name for body in bodies_of(step))
        inner = [cls.of(list_steps(body), qubits, noise) for body in bodies]
        cx_depth, depth, cx_count = (
            outer[name] + sum(getattr(each, name) for each in inner)
            for name in ("cx_depth", "depth", "cx_count")
        )
        return cls(outer, cx_depth, depth, cx_count, listing, qubits, noise)

    @cached_property
    def account(self) -> Account:
        steps = self._listing.steps if self._noise.is_calibrated else []
        return self._noise.account(steps, self._qubits)

    def key(self, objective: str) -> tuple[float, ...]:
        """The one order of results: the least is the best."""
        loss = round(self.account.loss, 9)
        figure = loss if objective == "error" else getattr(self, objective)
        return bool(self.account.dead), figure, self.cx_depth, loss, self.cx_count, self.depth

    def most_error(self, objective: str) -> float:
        """What a result's two-qubit errors may add up to, if these are stock's figures."""
        is_free = objective in ("cx_count", "error") or self.account.dead
        return math.inf if is_free else self.account.pair_error or math.inf

    def is_no_worse_than(self, stock: Figures, objective: str) -> bool:
        ours, theirs = self.account, stock.account
        if theirs.dead and not ours.dead:
            return True
        if ours.loss > theirs.loss + _SLACK or len(ours.dead) > len(theirs.dead):
            return False
        if objective in ("cx_count", "error"):
            return objective == "error" or self.cx_count <= stock.cx_count
        return ours.pair_error <= theirs.pair_error + _SLACK and all(
            getattr(self, name) <= getattr(stock, name) and self.outer[name] <= stock.outer[name]
            for name in ("cx_depth", "depth")
        )

    def report(self) -> dict[str, float | None]:
        return {**self.outer, "loss": self.account.loss if self._noise.is_calibrated else None}
