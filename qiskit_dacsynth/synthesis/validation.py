"""Checking the matrices that users hand in."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..gf2.algebra import rank
from ..jit.kernels import Array

MOST_QUBITS = 4096


def as_bit_matrix(value: Any, name: str) -> Array:
    """A fresh boolean copy of a non-empty table of zeros and ones."""
    if isinstance(value, list | tuple):
        _check_size(len(value), name)  # before a huge list is converted
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be rectangular, but its rows differ in length") from error
    if array.size == 0:
        raise ValueError(f"{name} is empty: its shape is {array.shape}")
    if array.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, but its shape is {array.shape}")
    _check_size(len(array), name)
    if array.dtype.kind not in "biufO":
        raise ValueError(f"{name} must hold only the numbers 0 and 1, not {array.dtype} values")
    is_one = array == 1
    strays = np.argwhere(~is_one & (array != 0))
    if len(strays):
        row, column = strays[0].tolist()
        found = array.item(row, column)
        raise ValueError(f"{name} must hold only 0 and 1, but {name}[{row}][{column}] is {found!r}")
    return np.array(is_one, dtype=bool, order="C")


def as_invertible(value: Any) -> Array:
    matrix = as_bit_matrix(value, "matrix")
    rows, columns = matrix.shape
    if rows != columns:
        raise ValueError(f"matrix is not square: it has {rows} rows and {columns} columns")
    if (found := rank(matrix)) < rows:
        raise ValueError(f"matrix is singular (not invertible over GF(2)): rank {found} of {rows}")
    return matrix


def as_parity_tables(source: Any, target: Any) -> tuple[Array, Array]:
    before, after = as_bit_matrix(source, "source"), as_bit_matrix(target, "target")
    if before.shape != after.shape:
        raise ValueError(f"source and target differ in shape: {before.shape} and {after.shape}")
    ranks = rank(before), rank(after)
    if ranks[0] != ranks[1]:
        raise ValueError(f"source and target differ in rank: {ranks[0]} and {ranks[1]}")
    if rank(np.vstack([before, after])) != ranks[0]:
        raise ValueError("source and target differ in row space, so no CNOT circuit joins them")
    return before, after


def _check_size(rows: int, name: str) -> None:
    if rows > MOST_QUBITS:
        raise ValueError(f"{name} has {rows} rows, above the limit of {MOST_QUBITS} qubits")
