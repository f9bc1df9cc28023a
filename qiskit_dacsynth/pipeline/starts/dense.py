"""Long runs of gates on three or four qubits, each as one unitary."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from qiskit.quantum_info import Operator
from qiskit.synthesis import qs_decomposition

from ...circuit.amplitudes import Flat, are_close
from ...circuit.equality import ParameterValues
from ...circuit.ops import Ops
from ..candidate import Candidate
from ..meaning.blocks import Block, Placed, does_as_its_members, gathered, with_blocks
from ..meaning.spelling import Speller
from .formulas import as_terms
from .start import Source, Start, with_merged_rotations

_LEAST_GATES = {3: 14, 4: 110}  # by qubits; a controlled gate on three needs about ten
_MOST_SHARE = 0.85  # of the two-qubit gates that may be left, of a block and of the circuit


@dataclass(eq=False)
class _Run:
    firsts: dict[int, int] = field(default_factory=dict)  # the index of each qubit's first gate
    last: int = 0
    gates: int = 0


def dense_runs(source: Source) -> Iterator[Start]:
    assert source.ladders is not None
    dense = with_dense_blocks(source.ladders, source.run.speller)
    if dense and (terms := as_terms(dense, source.run)):
        yield Start(with_merged_rotations(terms.candidate) or terms.candidate)


def with_dense_blocks(given: Candidate, speller: Speller) -> Candidate | None:
    """``given`` has only gates on one or two qubits. ``None`` unless it loses many of them."""
    ops, options = given.ops, []
    for size, least in _LEAST_GATES.items():
        runs = [run for run in _runs(ops, size) if run.gates >= least and len(run.firsts) == size]
        if sum(run.gates for run in runs) >= (1 - _MOST_SHARE) * len(ops.pairs):
            options.append(_blocks(ops, runs))
    saved, blocks = max(options, key=lambda option: option[0], default=(0, []))
    if saved <= (1 - _MOST_SHARE) * len(ops.pairs):
        return None
    dense = with_blocks(given, "dense", blocks, partial(does_as_its_members, speller))
    return replace(dense, form=speller.opened(dense.ops)[0])


def _runs(ops: Ops, size: int) -> list[_Run]:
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
        run.last, run.gates = index, run.gates + 1
    return runs


def _blocks(ops: Ops, runs: list[_Run]) -> tuple[int, list[Placed]]:
    """How many two-qubit gates are saved, and a block for each run that saves some."""
    saved, blocks, known = 0, list[Placed](), dict[Any, Block | None]()
    for run in runs:
        firsts, indices = (
            np.full(ops.width, len(ops)),
            np.arange(min(run.firsts.values()), run.last + 1),
        )
        firsts[wires := list(run.firsts)], indices = (
            list(run.firsts.values()),
            indices[ops.widths[indices] > 0],
        )
        indices = indices[indices >= firsts[ops.wires[ops.offsets[indices]]]]
        members = gathered(ops, indices, wires)
        if (key := tuple(members)) not in known:
            matrix = Flat.of(members, ParameterValues()).applied_to(np.eye(1 << len(wires))).T
            body = qs_decomposition(matrix)  # which may only approximate
            is_exact = are_close(Operator(body).data, matrix, 1e-10)
            known[key] = Block(members, body) if is_exact else None
        if (block := known[key]) and (
            gates := block.definition.count_ops().get("cx", 0)
        ) < _MOST_SHARE * run.gates:
            blocks.append((indices, wires, block))
            saved += run.gates - gates
    return saved, blocks
