"""An exact result from a search that lets outputs move: they are brought home afterwards."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..synthesis.circuit import CnotCircuit, as_gates, inverse_permutation, is_identity
from ..synthesis.permutation import undo_permutation
from .annealing import Annealing
from .budget import Budget
from .chunks import CHUNK_ROWS
from .parities import SALT, trace_fingerprints
from .rows import cx_rows
from .stretch import Rules, Stretch
from .timing import DEPTH, clock_after

_SHALLOW = 60  # below this depth, never permuting may beat permuting and undoing it


def anneal_and_home(annealing: Annealing, start: Stretch, rules: Rules, budget: Budget) -> Stretch:
    pinned = replace(rules, homing=False, pinned=True)
    best = _bring_home(annealing.anneal(start, rules, budget, (0, 0.6)))
    third = budget.third()
    # Only the last blocks of a long circuit have changed.
    polish = third if len(best.rows) < CHUNK_ROWS else third.without_blocks()
    best = annealing.anneal(best, pinned, polish, (0.6, 0.8))
    if best.depth < _SHALLOW or best.key(pinned) >= start.key(pinned):
        unmoved = annealing.anneal(start, pinned, third, (0.8, 1))
        best = min(unmoved, best, key=lambda stretch: stretch.key(pinned))
    return best


def _bring_home(stretch: Stretch) -> Stretch:
    """Undo the permutation with swaps at the end, where they link no T gates."""
    if is_identity(stretch.ends):
        return stretch
    outputs = None
    if stretch.known is not None:
        fingerprints = stretch.known.fingerprints.copy()
        trace_fingerprints(stretch.rows, fingerprints, SALT)
        outputs = fingerprints[stretch.ends]
    finishes = clock_after(stretch.rows, stretch.front)[DEPTH]
    swaps = undo_permutation(CnotCircuit(as_gates([]), stretch.ends, ""), finishes, outputs)
    rows = np.concatenate([stretch.rows, cx_rows(swaps.gates)])
    return stretch.rewritten(rows, inverse_permutation(stretch.ends))
