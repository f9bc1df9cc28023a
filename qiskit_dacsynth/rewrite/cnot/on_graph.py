"""CNOT circuits in a Pauli frame, where they are the entanglers with one Z and one X."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...synthesis.clifford.local import IDENTITY, X, Z
from ..pauli.anneal import Annealer, Report
from ..pauli.frames import Framed, as_cnot_rows
from ..pauli.race import SWEEPS, Entrant, winners
from ..pauli.setting import Setting
from ..rows import ANCHOR, CX, FLIP, KIND, PHASE, T_GATE
from .pieces import Piece, Rules

_AXES = np.full((ANCHOR + 1, 2), IDENTITY)
_AXES[[PHASE, T_GATE, CX, FLIP]] = (Z, Z), (Z, Z), (Z, X), (X, X)


def anneal_on_graph(
    annealer: Annealer, piece: Piece, rules: Rules, effort: str, report: Report | None
) -> Piece:
    """The piece after windows that keep to CNOTs, and to the graph."""
    rows, wires = piece.rows, np.arange(piece.wires)
    framed = Framed(np.hstack([rows, _AXES[rows[:, KIND]]]), wires, wires, 0 * wires + IDENTITY)
    setting = replace(
        Setting.pinned(piece.wires, rules.graph),
        only_cnots=True,
        counts_gates=rules.counts_gates,
        t_bound=rules.t_depth,
    )
    entrants = [Entrant.of(framed, setting, None)]
    best = next(winners(entrants, annealer, SWEEPS[effort] / 3, report, fills_time=True))
    swept = replace(piece, rows=as_cnot_rows(best.scored.circuit.rows))
    return min(swept, piece, key=lambda each: each.key(rules))
