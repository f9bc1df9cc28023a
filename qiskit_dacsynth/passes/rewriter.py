"""What both rewrites share: their constraints, their result, and the bodies of control flow."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from ..circuit.dag import with_new_bodies
from ..circuit.equality import can_follow_resets
from ..circuit.meaning import Angle
from ..circuit.ops import Op, Ops
from ..circuit.special import is_annotated, pinning_names
from ..device.gates import Device
from ..options import Options
from ..runner import Runner

_LEAST_MAIN_SHARE = 0.25  # of a time limit


@dataclass(frozen=True)
class Constraints:
    """What is known of a circuit's wires, and what a rewrite may do with them."""

    physical: Sequence[int]  # the device's qubit for each
    zeros: Collection[int] = ()
    loose_outputs: Collection[int] = ()  # these may change places
    loose_inputs: bool = False  # so may all inputs, which changes the initial layout
    is_body: bool = False
    uses_resets: bool = True  # for zeros
    read_out: Sequence[
        int
    ] = ()  # outputs that will be measured, though the circuit does not say so
    trusted_angles: Collection[Angle] = ()  # unbound, and known to suit a gate with angle bounds
    # Of a result that is of use: its two-qubit errors in all, and its two-qubit depth times gates.
    most_error: float = math.inf
    most_volume: float = math.inf

    def within(self, ops: Ops) -> Constraints:
        """Less the freedom that the circuit's own operations rule out."""
        return replace(self, loose_outputs=(), loose_inputs=False) if pinning_names(ops) else self


@dataclass(frozen=True)
class Rewritten:
    """A circuit that takes input w on ``initial[w]`` and leaves output w on ``final[w]``."""

    ops: Ops
    before: dict[str, int]
    after: dict[str, int]
    initial: Sequence[int] = ()  # or nothing, for the identity
    final: Sequence[int] = ()
    has_changed: bool = True
    opened: Callable[[Ops], Ops] = lambda ops: ops  # how the rewrite has read a device's own gates

    @classmethod
    def unchanged(cls, ops: Ops, metrics: dict[str, int]) -> Rewritten:
        return cls(ops, metrics, dict(metrics), has_changed=False)


@dataclass
class Rewriter(ABC):
    """Rewrites a circuit and, exactly, the bodies of its control flow."""

    kernels: ClassVar[tuple[str, ...]]  # the modules whose kernels it is sure to need

    options: Options
    runner: Runner
    rng: np.random.Generator
    device: Device
    tally: Counter[str] = field(default_factory=Counter)

    @abstractmethod
    def rewrite_flat(self, ops: Ops, constraints: Constraints) -> Rewritten:
        """The circuit with its own gates rewritten, and its bodies left alone."""

    def rewrite(self, ops: Ops, constraints: Constraints) -> Rewritten:
        with self.runner.share(self.main_share(ops)):
            result = self.rewrite_flat(ops, constraints.within(ops))
        return self.with_better_bodies(result, constraints)

    @staticmethod
    def main_share(ops: Ops) -> float:
        """A time limit is shared by the numbers of operations."""
        return max(len(ops) / max(len(ops.with_bodies), 1), _LEAST_MAIN_SHARE)

    def with_better_bodies(self, result: Rewritten, constraints: Constraints) -> Rewritten:
        ops, better = result.ops, dict[Op, Op]()
        work, opened = len(ops.with_bodies) - len(ops), result.opened
        for _, op, wires in ops.where(
            ops.each(lambda op: bool(op.bodies) and not is_annotated(op))
        ):
            physical, bodies = [constraints.physical[wire] for wire in wires[: op.qubits]], []
            for body in op.bodies:
                inner = Constraints(physical, is_body=True, uses_resets=can_follow_resets(body))
                with self.runner.share(len(body.with_bodies) / max(work, 1)):
                    found = None if self.runner.stop.is_due() else self.rewrite(body, inner)
                if found and found.has_changed:
                    better[op], opened = op, opened if result.has_changed else found.opened
                bodies.append(found.ops if found and found.has_changed else body)
                work -= len(body.with_bodies)
            if op in better:
                better[op] = with_new_bodies(op, bodies)
        if not better:
            return result
        ops = replace(ops, table=[better.get(op, op) for op in ops.table])
        return replace(result, ops=ops, has_changed=True, opened=opened)

    def count_wins(self, tally: Counter[str], has_changed: bool) -> None:
        """Wins count only where their result is used."""
        self.tally.update(tally if has_changed else {"seen": tally["seen"]})


def without_rates(objective: str) -> str:
    """The objective for a search that knows no error rates, and only keeps the T-depth."""
    return {"error": "cx_count", "t_depth": "depth"}.get(objective, objective)
