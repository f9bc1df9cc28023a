"""Keeping a circuit exact on its way to a Clifford+T basis."""

from __future__ import annotations

from ..circuit.equality import difference
from ..circuit.merging import merge_rotations
from ..circuit.metrics import is_exact
from .candidate import Candidate
from .meaning.spelling import unrolled
from .run import Run
from .stock import ROUTING

_KEPT = {"swap", "cz", "reset", "delay"}


def exact_in_stocks_place(initialised: Candidate, stock: Candidate, run: Run) -> Candidate | None:
    """Stock's pipeline without its resynthesis, if that may have approximated an exact circuit."""
    policy = run.policy
    if not policy.stock.is_clifford_t or policy.stock.level < 2:
        return None
    opened = unrolled(initialised, policy.stock, _KEPT)
    if opened is None or not is_exact(opened.ops):
        return None
    gates = [each.ops.with_bodies for each in (opened, stock)]
    old, new = (ops.take(ops.each(lambda op: op.spelling is not None)) for ops in gates)
    if difference(old, new, (opened.places, stock.places)) is None:
        return None
    routed = opened.if_through(policy.stock.stages(*ROUTING))
    stages = policy.translator.stages("translation") + policy.stock.stages("optimization")
    return routed and routed.if_through(stages)


def in_t_gates(given: Candidate, run: Run) -> Candidate | None:
    """With equal rotations merged, and then any that are no T gates approximated by stock."""
    ops, _ = merge_rotations(given.ops)
    merged = given if ops is given.ops else given.changed("merge", ops)
    # Stock's resynthesis may leave fewer angles, but would spoil exact ones.
    ways = [run.policy.translator, *[run.policy.stock] * (not is_exact(ops))]
    found = filter(None, (merged.if_through(each.stages("translation")) for each in ways))
    return min(found, key=lambda each: each.metrics.t_count, default=None)
