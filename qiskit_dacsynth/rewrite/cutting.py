"""Cutting a circuit into maximal, connected blocks of CNOTs."""

from __future__ import annotations

import numpy as np

from ..gf2.jit import Array, kernel
from .rows import CX, KIND, T_GATE, A, B

_T_STRIDE = 1 << 32


def cut(rows: Array, wires: int, by_t_level: bool = False) -> tuple[Array, Array]:
    """An equivalent order in which each block's rows are together, and each block's span in it.

    Args:
        by_t_level: Keep CNOTs apart that follow different numbers of T gates. No rewrite of such
            a block can raise the T-depth.
    """
    stages, blocks = _assign(rows, wires, by_t_level)
    order = np.lexsort((blocks, stages))
    changes = np.flatnonzero(np.diff(blocks[order], prepend=-1, append=-1))
    spans = np.column_stack([changes[:-1], changes[1:]])
    return order, spans[blocks[order[spans[:, 0]]] >= 0]


def localise(gates: Array) -> tuple[Array, Array]:
    """A block's wires in ascending order, and its gates on their places in that list."""
    wires, places = np.unique(gates.ravel(), return_inverse=True)
    return wires, places.astype(np.int64).reshape(-1, 2)


@kernel
def _assign(rows: Array, wires: int, by_t_level: bool) -> tuple[Array, Array]:
    """Each row's earliest stage, even for CNOTs and odd for the rest, and each CNOT's block.

    CNOTs of one stage that meet on a wire are one block, found by union-find.
    """
    stages = np.empty(len(rows), dtype=np.int64)
    parent = np.empty(len(rows), dtype=np.int64)
    latest = np.empty(wires, dtype=np.int64)
    for wire in range(wires):
        latest[wire] = -1
    for row in range(len(rows)):
        stage = 0
        for column in range(A, B + 1):
            if latest[rows[row, column]] >= 0:
                stage = max(stage, stages[latest[rows[row, column]]])
        if by_t_level and rows[row, KIND] == T_GATE:
            stage += _T_STRIDE - stage % _T_STRIDE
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
