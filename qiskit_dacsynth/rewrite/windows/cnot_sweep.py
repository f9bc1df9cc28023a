"""One sweep of windows over a stretch."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...errors import VerificationError
from ...synthesis.circuit import inverse_permutation
from ...synthesis.goal import kernel_mask
from ..parities import SALT, trace_fingerprints
from ..stretch import Rules, Stretch
from ..timing import look_ahead
from . import cnot_kernel as kernel
from .growth import DESTINATION, HEAD, LANE_ROWS, PLACE

_TEMPERATURE = 0.2  # at full heat, in layers
_STRAY_COST = 0.1  # of each output that is away from home

_NOTHING_SEEN = np.zeros((0, 2, 2), dtype=np.int64)


def sweep_windows(
    stretch: Stretch, rules: Rules, heat: float, rng: np.random.Generator, tally: Counter[str]
) -> Stretch:
    """With ``heat`` above 0, up to 1, windows that score slightly worse are accepted too."""
    rows, wires = np.array(stretch.rows), np.arange(stretch.wires)
    ahead, heads = look_ahead(rows, np.array(stretch.rear))
    lanes = np.full((LANE_ROWS, stretch.wires), -1)
    lanes[:HEAD], lanes[HEAD], lanes[PLACE] = stretch.front, heads, wires
    if rules.pinned or rules.homing:
        lanes[DESTINATION] = wires if rules.pinned else inverse_permutation(stretch.ends)
    seen = _NOTHING_SEEN
    if stretch.known is not None:
        seen = trace_fingerprints(rows, stretch.known.fingerprints.copy(), SALT)
    settings = np.zeros(kernel.SETTINGS)
    settings[kernel.T_BOUND] = rules.t_depth
    settings[kernel.PINNED], settings[kernel.OWN_PAIRS] = rules.pinned, rules.own_pairs
    settings[kernel.COUNTS_GATES] = rules.counts_gates
    settings[kernel.TEMPERATURE] = _TEMPERATURE * heat
    settings[kernel.STRAY_COST] = _STRAY_COST * rules.homing
    counts = np.zeros(3, dtype=np.int64)
    swept = kernel.sweep_windows(
        rows,
        ahead,
        lanes,
        seen,
        kernel_mask(rules.allowed),
        settings,
        rules.weights,
        counts,
        rng.integers(1 << 62, size=1),
    )
    if counts[kernel.FAILED]:
        raise VerificationError("a rewritten window")
    tally.update(seen=int(counts[kernel.SEEN]), window=int(counts[kernel.IMPROVED]))
    return stretch.rewritten(swept, lanes[PLACE])
