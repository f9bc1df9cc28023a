"""An exact result from a search that lets outputs move: they are brought home afterwards."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...synthesis.circuit import CnotCircuit, as_gates, inverse_permutation, is_identity
from ...synthesis.permutation import undo_permutation
from ..rows import cx_rows
from ..timing import DEPTH, clock_after
from .anneal import Annealing
from .budget import Budget
from .parities import SALT, trace_fingerprints
from .pieces import PIECE_ROWS, Piece, Rules

_SHALLOW = 60  # below this depth, never permuting may beat permuting and undoing it


def anneal_and_home(annealing: Annealing, start: Piece, rules: Rules, budget: Budget) -> Piece:
    pinned = replace(rules, restores_order=False, pinned=True)
    best = _bring_home(annealing.anneal(start, rules, budget, (0, 0.6)))
    third = budget.third()
    # Only the last blocks of a long circuit have changed.
    polish = third if len(best.rows) < PIECE_ROWS else third.without_blocks()
    best = annealing.anneal(best, pinned, polish, (0.6, 0.8))
    if best.depth < _SHALLOW or best.key(pinned) >= start.key(pinned):
        unmoved = annealing.anneal(start, pinned, third, (0.8, 1))
        best = min(unmoved, best, key=lambda piece: piece.key(pinned))
    return best


def _bring_home(piece: Piece) -> Piece:
    """Undo the permutation with swaps at the end, where they link no T gates."""
    if is_identity(piece.ends):
        return piece
    outputs = None
    if piece.known is not None:
        fingerprints = piece.known.fingerprints.copy()
        trace_fingerprints(piece.rows, fingerprints, SALT)
        outputs = fingerprints[piece.ends]
    finishes = clock_after(piece.rows, piece.front)[DEPTH]
    swaps = undo_permutation(CnotCircuit(as_gates([]), piece.ends, ""), finishes, outputs)
    rows = np.concatenate([piece.rows, cx_rows(swaps.gates)])
    return piece.rewritten(rows, inverse_permutation(piece.ends))
