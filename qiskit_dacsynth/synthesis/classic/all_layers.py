"""Every layer of CNOTs on a few wires, for the exhaustive searches."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from ...jit.kernels import Array

Layer = tuple[tuple[int, int], ...]


@cache
def all_layers(size: int) -> list[Layer]:
    """All sets of CNOTs on disjoint wires, the smallest first. The empty one is among them."""

    def extend(wires: tuple[int, ...]) -> Iterator[Layer]:
        if len(wires) < 2:
            yield ()
            return
        first, *others = wires
        yield from extend(tuple(others))
        for other in others:
            for rest in extend(tuple(wire for wire in others if wire != other)):
                yield ((first, other), *rest)
                yield ((other, first), *rest)

    return sorted(extend(tuple(range(size))), key=len)


@cache
def layer_controls(size: int) -> Array:
    """For each layer and wire, the wire that is added to it, or ``size`` for none."""
    controls = np.full((len(all_layers(size)), size), size)
    for index, layer in enumerate(all_layers(size)):
        for control, target in layer:
            controls[index, target] = control
    return controls


def apply_every_layer(rows: Array) -> Array:
    """Matrices with a bit mask for each row, after each layer: (m, n) becomes (m, layers, n)."""
    padded = np.concatenate([rows, np.zeros_like(rows[:, :1])], axis=1)
    return rows[:, None, :] ^ padded[:, layer_controls(rows.shape[1])]


def row_masks(matrix: Array) -> Array:
    """Each row of a matrix of at most eight columns as a byte."""
    return np.packbits(matrix, axis=-1, bitorder="little")[..., 0]


def matrix_keys(rows: Array) -> Array:
    """One integer for each matrix of at most seven row masks."""
    keys = np.zeros(rows.shape[:-1], dtype=np.int64)
    for row in range(rows.shape[-1]):
        keys |= rows[..., row].astype(np.int64) << (8 * row)
    return keys


def find_keys(known: Array, keys: Array) -> Array:
    """Where each key stands in the sorted array ``known``, or -1."""
    places = np.minimum(np.searchsorted(known, keys), len(known) - 1)
    return np.where(known[places] == keys, places, -1)
