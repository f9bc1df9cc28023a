"""CNOT circuits in a Pauli frame, where they are the entanglers with one Z and one X."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...gf2.jit import Array
from ...synthesis.clifford.local import IDENTITY, X, Z
from ..rows import ANCHOR, AXES_A, COLUMNS, CX, FLIP, KIND, PHASE, T_GATE, A, B
from ..stretch import Rules, Stretch
from .anneal import Annealer, Report
from .frames import Framed
from .pieces import Setting
from .race import SWEEPS, Entrant, race

_AXES = np.full((ANCHOR + 1, 2), IDENTITY)
_AXES[[PHASE, T_GATE, CX, FLIP]] = (Z, Z), (Z, Z), (Z, X), (X, X)


def anneal_on_graph(
    annealer: Annealer, stretch: Stretch, rules: Rules, effort: str, report: Report | None
) -> Stretch:
    """The stretch after windows that keep to CNOTs, and to the graph."""
    rows, wires = stretch.rows, np.arange(stretch.wires)
    framed = Framed(np.hstack([rows, _AXES[rows[:, KIND]]]), wires, wires, 0 * wires + IDENTITY)
    setting = replace(
        Setting.pinned(stretch.wires, rules.graph),
        only_cnots=True,
        counts_gates=rules.counts_gates,
        t_bound=rules.t_depth,
    )
    entrants = [Entrant.of(framed, setting, None)]
    best = race(entrants, annealer, SWEEPS[effort] / 3, report, fills_time=True)
    swept = replace(stretch, rows=as_cnot_rows(best.scored.circuit.rows))
    return min(swept, stretch, key=lambda each: each.key(rules))


def as_cnot_rows(rows: Array) -> Array:
    """The rows without their axes, each control first."""
    plain = rows[:, :COLUMNS].copy()
    is_reversed = (rows[:, KIND] == CX) & (rows[:, AXES_A] & 3 == X)
    plain[is_reversed, A : B + 1] = rows[is_reversed, B : A - 1 : -1]
    return plain
