"""Cutting a circuit into maximal, connected blocks of CNOTs."""

from __future__ import annotations

import numpy as np

from ..jit.kernels import INT, Array, array, kernel
from .rows import CX, KIND, A, B


def cut(rows: Array, wires: int) -> tuple[Array, Array]:
    """An equivalent order in which each block's rows are together, and each block's span in it."""
    stages, blocks = _assign(rows, wires)
    order = np.lexsort((blocks, stages))
    changes = np.flatnonzero(np.diff(blocks[order], prepend=-1, append=-1))
    spans = np.column_stack([changes[:-1], changes[1:]])
    return order, spans[blocks[order[spans[:, 0]]] >= 0]


def localise(gates: Array) -> tuple[Array, Array]:
    """A block's wires in ascending order, and its gates on their places in that list."""
    wires, places = np.unique(gates.ravel(), return_inverse=True)
    return wires, places.astype(np.int64).reshape(-1, 2)


@kernel(array(2), INT)
def _assign(rows: Array, wires: int) -> tuple[Array, Array]:
    """Each row's earliest stage, even for CNOTs and odd for the rest, and each CNOT's block.

    CNOTs of one stage that meet on a wire are one block, found by union-find.
    """
    stages = np.empty(len(rows), dtype=np.int64)
    parent = np.empty(len(rows), dtype=np.int64)
    latest = np.empty(wires, dtype=np.int64)
    for wire in range(wires):
        latest[wire] = -1
    for row in range(len(rows)):
        stage = 1  # other gates go first, so that those at the start split no block
        for column in range(A, B + 1):
            if latest[rows[row, column]] >= 0:
                stage = max(stage, stages[latest[rows[row, column]]])
        is_cnot = rows[row, KIND] == CX
        stages[row] = stage + (stage & 1) if is_cnot else stage | 1
        parent[row] = row if is_cnot else -1
        for column in range(A, B + 1):
            other = latest[rows[row, column]]
            latest[rows[row, column]] = row
            if is_cnot and other >= 0 and stages[other] == stages[row]:
                while other != row:  # the newest row becomes the root of all on the way
                    following = parent[other]
                    parent[other] = row
                    other = row if following == other else following
    for row in range(len(rows) - 1, -1, -1):
        if parent[row] >= 0:
            parent[row] = parent[parent[row]]
    return stages, parent
