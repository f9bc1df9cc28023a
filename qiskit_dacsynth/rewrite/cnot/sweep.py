"""One sweep of CNOT windows over a piece."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...errors import VerificationError
from ...jit.kernels import record
from ...synthesis.circuit import inverse_permutation
from ...synthesis.coupled.graph import adjacency
from ..growth import FRONT
from ..timing import look_ahead
from . import kernel
from .parities import SALT, trace_fingerprints
from .pieces import Piece, Rules

_TEMPERATURE = 0.2  # at full temperature, in layers
_STRAY_COST = 0.1

_NOTHING_SEEN = np.zeros((0, 2, 2), dtype=np.int64)


def sweep_windows(
    piece: Piece, rules: Rules, temperature: float, rng: np.random.Generator, tally: Counter[str]
) -> Piece:
    """With ``temperature`` above 0, up to 1, windows that score slightly worse are accepted too."""
    rows, wires = np.array(piece.rows), np.arange(piece.wires)
    front = np.empty(piece.wires, dtype=FRONT)
    ahead, front["head"] = look_ahead(rows, piece.rear)
    front["clock"], front["level"] = piece.front
    front["place"], front["local"], front["destination"] = wires, -1, -1
    if rules.pinned or rules.restores_order:
        front["destination"] = wires if rules.pinned else inverse_permutation(piece.ends)
    seen = _NOTHING_SEEN
    if piece.known is not None:
        seen = trace_fingerprints(rows, piece.known.fingerprints.copy(), SALT)
    plan = record(
        kernel.PLAN,
        t_bound=rules.t_depth,
        pinned=rules.pinned,
        counts_gates=rules.counts_gates,
        temperature=_TEMPERATURE * temperature,
        stray_cost=_STRAY_COST * rules.restores_order,
        weights=rules.weights,
        counter=rng.integers(1 << 62, size=1),
    )
    swept = kernel.sweep_windows(rows, ahead, front, seen, *adjacency(rules.live_graph), plan)
    if plan["failed"].item():
        raise VerificationError("a rewritten window")
    tally.update(seen=plan["seen"].item(), window=plan["improved"].item())
    return piece.rewritten(swept, front["place"].copy())
