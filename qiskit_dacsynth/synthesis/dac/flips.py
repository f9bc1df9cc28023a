"""Zeroing a block by flips alone, in as many layers as its heaviest row or column has ones.

All zeroing strategies share one convention. A block B with r rows and c columns lives on c + r
wires, its columns first, and says that row wire i holds the sum of the column wires that B[i]
marks. They return CNOTs after which the row wires hold nothing of that.
"""

from __future__ import annotations

import numpy as np

from ...gf2.algebra import apply_gates, express
from ...jit.kernels import Array, array, kernel
from ...runner import Stop
from ..circuit import as_gates

_SLICE = 1 << 13  # edges between two chances to be interrupted


def block_after(gates: Array, block: Array) -> Array:
    """What is left of the block after some of the gates that zero it."""
    columns = block.shape[1]
    table = apply_gates(gates, np.vstack([np.eye(columns, dtype=bool), block]))
    return express(table[columns:], table[:columns])


def heaviest_line(block: Array) -> int:
    return int(max(block.sum(axis=0).max(initial=0), block.sum(axis=1).max(initial=0)))


def zero_by_flips(block: Array, stop: Stop) -> Array:
    rows, columns = np.nonzero(block)
    edges = as_gates(np.column_stack([columns, rows + block.shape[1]]))
    partner = np.full((sum(block.shape), heaviest_line(block)), -1, dtype=np.int32)
    for first in range(0, len(edges), _SLICE):
        stop.check()
        _colour_edges(edges[first : first + _SLICE], partner)
    layers = partner[: block.shape[1]].T
    colours, controls = np.nonzero(layers >= 0)
    return as_gates(np.column_stack([controls, layers[colours, controls]]))


@kernel(array(2), array(2, np.int32))
def _colour_edges(edges: Array, partner: Array) -> None:
    """König's edge colouring: ``partner[vertex, colour]`` is the edge's other end, or -1."""
    for edge in range(len(edges)):
        left, right = edges[edge, 0], edges[edge, 1]
        free_left = free_right = -1
        for colour in range(partner.shape[1]):
            if partner[left, colour] < 0:
                free_left = colour
            if partner[right, colour] < 0:
                free_right = colour
            if free_left == free_right >= 0:
                break
        # Exchanging the two colours along the path from `right` frees `free_left` there. The
        # graph is bipartite, so that path cannot reach `left`.
        vertex, along, other = right, free_left, free_right
        while vertex >= 0:
            following = partner[vertex, along]
            partner[vertex, along], partner[vertex, other] = partner[vertex, other], following
            vertex, along, other = following, other, along
        partner[left, free_left], partner[right, free_left] = right, left
