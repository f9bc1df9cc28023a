"""The routed circuits that are still in the race."""

from __future__ import annotations

from collections.abc import Iterable

from ..rewrite.pauli.race import is_hopeless
from .candidate import Candidate

_MOST_OPERATIONS = 1_500_000  # of all the circuits together, which bounds the memory


def promising(candidates: Iterable[Candidate], objective: str) -> list[Candidate]:
    """Less those that cannot win. Each goes as soon as that is known."""
    field: dict[object, Candidate] = {}
    for new in candidates:
        # Seeds that find a perfect layout give the same circuit.
        field.setdefault((*new.metrics.key("t_depth"), new.metrics.budget.pair_error), new)
        ranked = sorted(field, key=lambda key: field[key].metrics.key(objective))
        leader, room = field[ranked[0]].metrics, _MOST_OPERATIONS - len(field[ranked[0]].ops)
        for key in ranked[1:]:
            own, room = field[key].metrics, room - len(field[key].ops)
            is_dead = own.budget.dead and not leader.budget.dead
            if is_dead or room < 0 or is_hopeless(own.cx_depth, leader.cx_depth):
                del field[key]
    return list(field.values())
