"""The search for better CNOTs in a whole circuit, and its final check."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from ...errors import VerificationError
from ...jit.kernels import Array
from ...options import Options
from ..pauli.anneal import Annealer
from ..rows import CX, KIND, RESET, SOURCE, TIME, relabel, with_only_cnots_timed
from ..timing import T_DEPTH, clock_after, new_clock
from .anneal import Annealing
from .budget import BUDGETS
from .on_graph import anneal_on_graph
from .parities import MOST_TABLE_WIRES, SALT, ParityTable, first_fingerprints, verify_circuit
from .pieces import Known, Piece, Rules
from .restoring import anneal_and_home

_DEVICE_SPAN = (0, 0.3)  # of the progress, before the windows that know distances


class Outcome(NamedTuple):
    """Rows that leave output w on wire ``ends[w]``."""

    rows: Array
    ends: Array


def improve_cnots(
    annealing: Annealing, rows: Array, is_zero: Array, rules: Rules, is_final: Array
) -> Outcome | None:
    """A better circuit than the rows, checked, or ``None`` if none is found.

    Args:
        is_final: The rows that must stay last on their wires, as final measurements do.
    """
    whole = _piece(rows, is_zero, annealing.options)
    tail = whole.rows[is_final]
    start = replace(whole, rows=whole.rows[~is_final], rear=clock_after(tail[::-1], whole.rear))
    if np.count_nonzero(rows[:, KIND] == CX) < (1 if start.known else 2):
        return None
    rules = replace(rules, t_depth=_t_depth(start))
    best = _search(annealing, start, rules)
    compared = 1 if rules.counts_gates else 2  # only CNOT count breaks ties
    if best.key(rules)[:compared] >= start.key(rules)[:compared]:
        return None
    best = replace(best, rows=np.concatenate([best.rows, relabel(tail, best.ends)]))
    verify_circuit(rows, best.rows, best.ends, is_zero)
    if _t_depth(best) > rules.t_depth:
        raise VerificationError("the T-depth of a rewritten circuit")
    improved = best.rows.copy()
    kept = improved[:, KIND] != CX
    improved[kept, TIME] = rows[improved[kept, SOURCE], TIME]
    return Outcome(improved, best.ends)


def _search(annealing: Annealing, best: Piece, rules: Rules) -> Piece:
    runner, effort = annealing.runner, annealing.options.effort
    if rules.graph is not None and annealing.uses_windows:
        # Blocks and known zeros first. The rest is for the windows that know distances.
        budget = BUDGETS["low" if runner.is_timed else effort].third()
        with runner.share(_DEVICE_SPAN[1]):
            best = annealing.anneal(best, rules, budget, _DEVICE_SPAN)
        annealer = Annealer(runner, annealing.rng, annealing.tally)
        return anneal_on_graph(annealer, best, rules, effort, annealing.report)
    for level in chain(("low", "medium"), repeat("high")) if runner.is_timed else [effort]:
        if rules.restores_order:
            best = anneal_and_home(annealing, best, rules, BUDGETS[level])
        else:
            best = annealing.anneal(best, rules, BUDGETS[level], (0, 1))
        if runner.stop.is_due() or not (best.rows[:, KIND] == CX).any():
            break
    return best


def _piece(rows: Array, is_zero: Array, options: Options) -> Piece:
    known = None
    has_zeros = is_zero.any() or (rows[:, KIND] == RESET).any()
    if has_zeros and options.ancilla_method != "direct":
        table = ParityTable.at_start(is_zero) if len(is_zero) <= MOST_TABLE_WIRES else None
        known = Known(table, first_fingerprints(is_zero, SALT))
    if options.objective == "cx_depth":
        rows = with_only_cnots_timed(rows)
    clock = new_clock(len(is_zero))
    return Piece(rows, clock, clock, np.arange(len(is_zero)), known)


def _t_depth(piece: Piece) -> int:
    return int(clock_after(piece.rows, piece.front)[T_DEPTH].max())
