"""Long runs of gates on three to five qubits, each as one unitary."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.synthesis import qs_decomposition

from ....circuit.amplitudes import act_alike, cnots_in
from ....circuit.ops import Ops
from ....jit.kernels import Array
from ...arrays import run_on
from ...meaning.blocks import Block, Placed, does_as_its_members, gathered, with_blocks
from ...run import Run
from ..formulas import as_terms
from ..start import Source, Start, with_merged_rotations

_LEAST_GATES = {3: 14, 4: 70, 5: 290}  # by qubits; a controlled gate on three needs about ten
_FITTED_GATES = 14  # on three qubits
_WORK_SHARE = 0.15  # of that for objects, unless the fits need more
_MOST_SHARE = 0.85  # of the two-qubit gates that may be left, of a block and of the circuit


@dataclass(eq=False)
class _Run:
    firsts: dict[int, int] = field(default_factory=dict)  # the index of each qubit's first gate
    last: int = 0
    gates: int = 0


def dense_runs(source: Source) -> Iterator[Start]:
    """Nothing, unless the circuit loses many of its gates."""
    run, given = source.run, source.ladders
    assert given is not None
    ops, options, counts = given.ops, [], _counted(given.ops)
    least_saved = (1 - _MOST_SHARE) * counts.sum()
    for size, least in _LEAST_GATES.items():
        is_long_enough = counts.sum() >= least and ops.qubits >= size
        runs = _runs(ops, size, counts) if is_long_enough else []
        runs = [each for each in runs if each.gates >= least and len(each.firsts) == size]
        if sum(each.gates for each in runs) >= least_saved:
            options.append(_blocks(ops, runs, run))
    saved, blocks = max(options, key=lambda option: option[0], default=(0, []))
    if saved > least_saved:
        dense = with_blocks(given, "dense", blocks, partial(does_as_its_members, run.speller))
        if terms := as_terms(replace(dense, form=run.speller.opened(dense.ops)[0]), run):
            yield Start(with_merged_rotations(terms.candidate) or terms.candidate)


def _counted(ops: Ops) -> Array:
    """Which two-qubit gates count. Stock leaves at most three in a row on one pair."""
    counts, streak_on = np.zeros(len(ops), dtype=bool), dict[int, list[int]]()
    for index, (a, b) in zip(np.flatnonzero(ops.is_pair).tolist(), ops.pairs.tolist(), strict=True):
        if a not in streak_on or streak_on[a] is not streak_on.get(b):
            streak_on[a] = streak_on[b] = []
        streak_on[a].append(index)
        counts[index] = len(streak_on[a]) <= 3
    return counts


def _runs(ops: Ops, size: int, counts: Array) -> list[_Run]:
    """A run ends once anything else touches it, so each can be gathered at its last gate."""
    is_open = ops.each(
        lambda op: op.is_plain and all(isinstance(each, float) for each in op.params)
    )
    run_on, runs = dict[int, _Run](), list[_Run]()
    for index, op, wires in ops.where(~is_open | (ops.widths > 1)):
        fits, run = op.width == 2 and is_open[index], run_on.get(wires[0]) if wires else None
        if not (fits and run and run is run_on.get(wires[1])):
            touched = {run_on[wire]: None for wire in wires if wire in run_on}
            firsts = dict.fromkeys(wires, index) | {
                w: at for each in touched for w, at in each.firsts.items()
            }
            for wire in firsts:
                run_on.pop(wire, None)
            if not fits:
                continue
            runs.append(run := _Run(firsts if len(firsts) <= size else dict.fromkeys(wires, index)))
            for each in touched if len(firsts) <= size else ():
                run.gates, each.gates = run.gates + each.gates, 0
            run_on |= dict.fromkeys(run.firsts, run)
        run.last, run.gates = index, run.gates + int(counts[index])
    return runs


def _blocks(ops: Ops, runs: list[_Run], run: Run) -> tuple[int, list[Placed]]:
    """How many two-qubit gates are saved, and a block for each run that saves some."""
    saved, blocks, known = 0, list[Placed](), dict[Any, tuple[Block, int] | None]()
    for done, each in enumerate(sorted(runs, key=lambda each: -each.gates)):
        firsts, wires = np.full(ops.width, len(ops)), list(each.firsts)
        firsts[wires] = list(each.firsts.values())
        indices = np.arange(min(each.firsts.values()), each.last + 1)
        indices = indices[ops.widths[indices] > 0]
        indices = indices[indices >= firsts[ops.wires[ops.offsets[indices]]]]
        members = gathered(ops, indices, wires)
        if (key := tuple(members)) not in known:
            known[key] = _block(members, each.gates, _WORK_SHARE / (len(runs) - done), run)
        if (found := known[key]) and found[1] < _MOST_SHARE * each.gates:
            blocks.append((indices, wires, found[0]))
            saved += each.gates - found[1]
    return saved, blocks


def _block(members: Ops, gates: int, share: float, run: Run) -> tuple[Block, int] | None:
    """With its number of CNOTs."""
    if run.runner.stop.is_due():
        return None
    matrix = run_on(members, np.eye(1 << members.qubits)).T
    if members.qubits == 3:
        # Qiskit's method is short where one qubit is a control, though it may only approximate.
        try:
            found = _checked(Block(members, qs_decomposition(matrix)), run)
        except QiskitError:
            found = None
        if (found and found[1] < _FITTED_GATES) or _MOST_SHARE * gates <= _FITTED_GATES:
            return found
    body = run.synthesizer.circuit(matrix, share)
    return None if body is None else _checked(Block(members, body), run)


def _checked(block: Block, run: Run) -> tuple[Block, int] | None:
    spelled = run.speller.spelled(block)
    return (
        (block, cnots_in(spelled))
        if spelled is not None and act_alike(block.members, spelled)
        else None
    )
