"""Fitting a method's raw circuit to its goal, and choosing between circuits."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..jit.kernels import Array
from .circuit import CnotCircuit, as_gates, invert, is_identity
from .goal import ARRIVAL, TAIL, Goal
from .permutation import undo_permutation
from .schedule import compact


def finish(circuit: CnotCircuit, goal: Goal, outputs: Array | None = None) -> CnotCircuit:
    """Reorder commuting gates and, for an exact goal, undo the permutation at the cheaper end."""
    forms = [circuit]
    if goal.exact and not is_identity(circuit.permutation):
        forms = [undo_permutation(circuit, goal.timing[ARRIVAL], outputs)]
        if outputs is None:
            forms.append(invert(undo_permutation(invert(circuit), goal.timing[TAIL])))
    # Reordering can link T gates, so the plain form stays in the running.
    return min([*forms, *(_compacted(form, goal) for form in forms)], key=goal.score)


def best_of(circuits: Iterable[CnotCircuit | None], goal: Goal) -> CnotCircuit | None:
    """The first circuit with the best score, among those that keep the goal's rules."""
    best, best_score = None, math.inf
    for circuit in circuits:
        if circuit is not None and (score := goal.score(circuit)) < best_score:
            best, best_score = circuit, score
    return best


def _compacted(circuit: CnotCircuit, goal: Goal) -> CnotCircuit:
    tail = goal.timing[TAIL].copy()
    tail[circuit.permutation] = goal.timing[TAIL]
    gates = as_gates(compact(circuit.gates, goal.timing[ARRIVAL], tail))
    return CnotCircuit(gates, circuit.permutation, circuit.method)
