"""The search over a whole circuit: rounds of sweeps, spread over the workers."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..gf2.jit import Array
from ..options import Options
from ..runner import Runner
from ..synthesis.circuit import CnotCircuit, as_gates
from ..synthesis.permutation import is_identity, undo_permutation
from .blocks import BlockSearch, BlockSweeper
from .chunks import join, split
from .parities import SALT, ParityTable, first_fingerprints, verify_circuit
from .rows import CX, KIND, RESET, cx_rows, with_only_cnots_timed
from .stretch import Known, Rules, Stretch, reschedule
from .timing import DEPTH, T_DEPTH, clock_after, new_clock
from .windows import sweep_windows
from .tune import T


@dataclass(frozen=True)
class Round:
    blocks: BlockSearch | None
    block_sweeps: int
    heats: list[float]
    backwards: bool


def run_round(stretch: Stretch, rules: Rules, plan: Round, seed: int):
    rng, tally = np.random.default_rng(seed), Counter()
    backwards = plan.backwards
    if plan.blocks:
        sweeper = BlockSweeper(plan.blocks, rules, rng, tally)
        sweep = lambda s: reschedule(sweeper.sweep(s, rng.random() < T["bylevel"]))
        stretch = stretch.backwards(sweep) if backwards else sweep(stretch)
    best, best_key = stretch, stretch.key(rules)
    for heat in plan.heats:
        backwards = not backwards
        sweep = lambda s: reschedule(sweep_windows(s, rules, heat, rng, tally))
        stretch = stretch.backwards(sweep) if backwards else sweep(stretch)
        key = stretch.key(rules)
        if key <= best_key:
            best, best_key = stretch, key
    return stretch, best, tally


def optimize(rows, is_zero, options, runner):
    wires = len(is_zero)
    clock = new_clock(wires)
    known = Known(ParityTable.at_start(is_zero), first_fingerprints(is_zero, SALT)) if is_zero.any() else None
    best = whole = Stretch(rows, clock, clock, np.arange(wires), known)
    rules = Rules(False, int(clock_after(rows, clock)[T_DEPTH].max()))
    rng = options.random_generator()
    R = int(T["rounds"]); per = max(1, int(T["sweeps"] / R * min(1, (1000 / len(rows)) ** .5)))
    heats = np.linspace(1, 0, R * per).reshape(R, per)
    tally = Counter()
    for r in range(R):
        blocks = BlockSearch("auto", None, "auto", runner.stop, T["bmin"], 5e3 * T["bwork"], False) if r < T["bsweeps"] else None
        plan = Round(blocks, 1, heats[r].tolist(), r % 2 == 1)
        whole, b, t = run_round(whole, rules, plan, int(rng.integers(1 << 62)))
        tally += t
        best = min(best, b, key=lambda s: s.key(rules))
    verify_circuit(rows, best.rows, best.ends, is_zero)
    assert clock_after(best.rows, clock)[T_DEPTH].max() <= rules.t_depth
    return best, tally
