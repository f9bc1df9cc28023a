"""A matrix that falls apart into independent parts is solved part by part."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..jit.kernels import Array
from .circuit import CnotCircuit, join_gates
from .goal import Goal
from .portfolio import Attempt

_LEAST_SPLIT_WIRES = 6


def solve_by_components(attempt: Attempt, matrix: Array, goal: Goal) -> CnotCircuit | None:
    """As ``attempt.solve``, for a goal with no surroundings. Equal parts are solved once."""
    size = len(matrix)
    splits = attempt.method == "auto" and goal.allowed is None and size >= _LEAST_SPLIT_WIRES
    parts = _components(matrix) if splits else []
    if len(parts) < 2:
        return attempt.solve(matrix, goal)
    rng = np.random.default_rng(attempt.seed)
    squares = [matrix[np.ix_(wires, wires)] for wires in parts]
    distinct = {square.tobytes(): square for square in squares}
    entries = sum(square.size for square in distinct.values())
    solved = {}
    for key, square in distinct.items():
        part_goal = replace(goal, timing=goal.timing[:, : len(square)].copy())
        circuit = attempt.part(square.size / entries, rng).solve(square, part_goal)
        if circuit is None:
            return None
        solved[key] = circuit
    permutation, gates = np.arange(size), []
    for wires, square in zip(parts, squares, strict=True):
        circuit = solved[square.tobytes()]
        permutation[wires] = wires[circuit.permutation]
        gates.append(wires[circuit.gates])
    deepest = max(solved.values(), key=lambda circuit: circuit.depth)
    return CnotCircuit(join_gates(gates), permutation, deepest.method)


def _components(matrix: Array) -> list[Array]:
    if matrix.mean() > 0.45:  # only a part with nearly all the wires can be this dense
        return []
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(csr_array(matrix), directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]
