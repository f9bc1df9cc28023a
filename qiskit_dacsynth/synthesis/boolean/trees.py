"""Computing formulas onto zeros, by gates whose phases cancel when they are undone."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from .formulas import AND, WIRE, Formula

Gate = tuple[str, tuple[int, ...]]  # x, cx or rccx, each its own inverse


class OutOfZeros(Exception):
    pass


class Value(NamedTuple):
    time: int  # in CNOT layers
    wire: int
    is_negated: bool


class Tree:
    """It takes the zeros in their order."""

    def __init__(self, zeros: Sequence[int]) -> None:
        self.gates: list[Gate] = []
        self.zeros = list(zeros)  # that are left
        self._known: dict[Formula, Value] = {}
        self._clock: dict[int, int] = defaultdict(int)

    def factors(
        self, parts: Sequence[Formula], most: int, spared: int | None = None
    ) -> list[Value]:
        """At most so many values whose product is that of the parts.

        With ``spared``, it leaves that many zeros, and returns more values if it must.
        """
        values = sorted(map(self._value, parts))
        while len(values) > most and (spared is None or len(self.zeros) > spared):
            early, late = heapq.heappop(values), heapq.heappop(values)
            flips = [("x", (each.wire,)) for each in (early, late) if each.is_negated]
            # The second control has the first and the last of the gate's three CNOTs.
            self.gates += [*flips, ("rccx", (late.wire, early.wire, zero := self._zero())), *flips]
            heapq.heappush(values, Value(max(early.time + 3, late.time + 2), zero, False))
        return sorted(values)

    def _value(self, formula: Formula) -> Value:
        if formula.kind == WIRE:
            self._clock[formula.wire] += 1  # so that a wire's uses come in turn
            return Value(self._clock[formula.wire] - 1, formula.wire, formula.is_negated)
        positive = formula._replace(is_negated=False)
        if positive not in self._known:
            is_product = formula.kind == AND
            self._known[positive] = (
                self.factors(formula.parts, 1)[0] if is_product else self._sum(formula.parts)
            )
        return self._known[positive]._replace(is_negated=formula.is_negated)

    def _sum(self, parts: Sequence[Formula]) -> Value:
        values, zero, time = sorted(map(self._value, parts)), self._zero(), 0
        for value in values:
            self.gates.append(("cx", (value.wire, zero)))
            time = max(time, value.time) + 1
        return Value(time, zero, False)

    def _zero(self) -> int:
        if not self.zeros:
            raise OutOfZeros
        return self.zeros.pop(0)
