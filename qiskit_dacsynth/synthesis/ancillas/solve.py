"""One attempt at one pair of parity tables, by the ancilla methods that can win."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...gf2.algebra import row_basis
from ...jit.kernels import Array
from ..circuit import CnotCircuit, as_gates
from ..finish import best_of, finish
from ..goal import Goal
from ..portfolio import Attempt
from .blocks import by_blocks, transition_matrix
from .table import by_tables

_MOST_DIRECT_WIRES = 200  # beyond this, `direct` loses once most wires are ancillas
_MOST_BLOCKS = 64
_MOST_TABLE_TRIALS = 30


def solve_tables(
    attempt: Attempt,
    ancilla_method: str,
    source: Array,
    target: Array,
    goal: Goal,
    matrix: Array | None = None,
) -> CnotCircuit | None:
    """The best circuit found from ``source`` to ``target``, which span the same rows.

    Args:
        matrix: A known solution for ``direct`` to synthesize, such as a block's own matrix.
    """
    columns, _ = row_basis(source.T)  # these determine the others, and are as sparse as before
    source, target = source[:, columns], target[:, columns]
    rows, rank = source.shape
    if np.array_equal(source, target):
        label = "direct" if ancilla_method == "auto" else ancilla_method
        return best_of([CnotCircuit(as_gates([]), np.arange(rows), label)], goal)
    methods = (
        [ancilla_method] if ancilla_method != "auto" else _promising(rows, rank, attempt, goal)
    )
    rng = np.random.default_rng(attempt.seed)
    objective = "cx_count" if goal.counts_gates else "depth"

    def solve_square(square: Array, share: float) -> CnotCircuit | None:
        part = attempt.part(share / len(methods), rng)
        return part.solve(square, Goal.alone(len(square), objective))

    found = []
    if "direct" in methods:
        part = replace(attempt, work=attempt.work / len(methods))
        circuit = part.solve(transition_matrix(source, target) if matrix is None else matrix, goal)
        found.append(circuit and replace(circuit, method="direct"))
    if "table" in methods:
        trial_work = 1e6 + 40 * rows * rows
        trials = int(np.clip(attempt.work / len(methods) / (2 * trial_work), 1, _MOST_TABLE_TRIALS))
        for _ in range(trials):
            circuit = by_tables(
                source, target, lambda core: solve_square(core, 0.5 / trials), rng, attempt.stop
            )
            found.append(circuit and finish(circuit, goal, target))
            if attempt.stop.is_due():
                break
    if "block" in methods:
        circuit = by_blocks(source, target, lambda block: solve_square(block, rank / rows))
        found.append(circuit and finish(circuit, goal, target))
    return best_of(found, goal)


def _promising(rows: int, rank: int, attempt: Attempt, goal: Goal) -> list[str]:
    if rank == rows:
        return ["direct"]
    methods = ["table"]
    if rows <= max(_MOST_DIRECT_WIRES, 2 * rank) or goal.allowed is not None:
        methods.append("direct")
    # `block` leaves dense squares, whose depth is at least about half their size.
    if (
        2 * rank <= rows <= _MOST_BLOCKS * rank
        and attempt.depth_to_beat > rank / 2
        and attempt.number == 0
    ):
        methods.append("block")
    return methods
