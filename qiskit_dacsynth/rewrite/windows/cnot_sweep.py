"""One sweep of CNOT windows over a stretch."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...errors import VerificationError
from ...gf2.jit import record
from ...synthesis.circuit import inverse_permutation
from ...synthesis.devices.graph import adjacency
from ..parities import SALT, trace_fingerprints
from ..stretch import Rules, Stretch
from ..timing import look_ahead
from . import cnot_kernel
from .growth import FRONT

_TEMPERATURE = 0.2  # at full heat, in layers
_STRAY_COST = 0.1

_NOTHING_SEEN = np.zeros((0, 2, 2), dtype=np.int64)


def sweep_windows(
    stretch: Stretch, rules: Rules, heat: float, rng: np.random.Generator, tally: Counter[str]
) -> Stretch:
    """With ``heat`` above 0, up to 1, windows that score slightly worse are accepted too."""
    rows, wires = np.array(stretch.rows), np.arange(stretch.wires)
    front = np.empty(stretch.wires, dtype=FRONT)
    ahead, front["head"] = look_ahead(rows, stretch.rear)
    front["clock"], front["level"] = stretch.front
    front["place"], front["local"], front["destination"] = wires, -1, -1
    if rules.pinned or rules.homing:
        front["destination"] = wires if rules.pinned else inverse_permutation(stretch.ends)
    seen = _NOTHING_SEEN
    if stretch.known is not None:
        seen = trace_fingerprints(rows, stretch.known.fingerprints.copy(), SALT)
    plan = record(
        cnot_kernel.PLAN,
        t_bound=rules.t_depth,
        pinned=rules.pinned,
        counts_gates=rules.counts_gates,
        temperature=_TEMPERATURE * heat,
        stray_cost=_STRAY_COST * rules.homing,
        weights=rules.weights,
        counter=rng.integers(1 << 62, size=1),
    )
    swept = cnot_kernel.sweep_windows(rows, ahead, front, seen, *adjacency(rules.live_graph), plan)
    if plan["failed"].item():
        raise VerificationError("a rewritten window")
    tally.update(seen=plan["seen"].item(), window=plan["improved"].item())
    return stretch.rewritten(swept, front["place"].copy())
