"""Between entanglers and the native gates that stand for several of them. Signs are ignored."""

from __future__ import annotations

from bisect import bisect, insort
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...jit.kernels import Array
from ..rows import (
    AXES_A,
    AXES_B,
    CX,
    FRAME_COLUMNS,
    ISWAP,
    KIND,
    NO_SOURCE,
    PAIRABLE,
    PHASE,
    SOURCE,
    T_GATE,
    TIME,
    A,
    B,
)
from .frames import Framed
from .setting import Natives

_MOST_BETWEEN = 200  # rows on a wire, between two entanglers that may cancel


def fused(circuit: Framed, natives: Natives) -> Framed:
    """The circuit, which has no signs, with native gates wherever they save some."""
    rows = circuit.rows
    if natives.pairable:
        rows = rows.copy()
        rows[(rows[:, KIND] == PHASE) & np.isin(rows[:, SOURCE], list(natives.pairable)), KIND] = (
            PAIRABLE
        )
        rows = fold_rotations(
            rows, circuit.wires, lambda pair: pair not in natives.without_rotation
        )
    if natives.has_iswaps:
        rows = _join_iswaps(rows, circuit.wires)
        rows[rows[:, KIND] == CX, TIME] = natives.single_time
    return replace(circuit, rows=rows)


def unfused(circuit: Framed) -> tuple[Framed, frozenset[int]]:
    """The circuit in entanglers, and the sources of the rotations that were on a pair.

    The rows of one native gate stay next to each other.
    """
    rows, kinds = circuit.rows, circuit.rows[:, KIND]
    is_paired = (kinds == PAIRABLE) & (rows[:, A] != rows[:, B])
    lengths = 1 + 2 * is_paired + (kinds == ISWAP)
    firsts, opened = np.cumsum(lengths) - lengths, np.repeat(rows, lengths, axis=0)
    iswaps, pairable = firsts[kinds == ISWAP], firsts[is_paired]
    opened[iswaps, AXES_A:] &= 7
    opened[iswaps + 1, AXES_A:] >>= 3
    for around in pairable, pairable + 2:
        opened[around, KIND], opened[around, SOURCE] = CX, NO_SOURCE
        opened[around, AXES_A] = opened[around, AXES_A] % 3 + 1
    opened[pairable + 1, B] = opened[pairable + 1, A]
    opened[pairable + 1, AXES_B] = opened[pairable + 1, AXES_A]
    opened[opened[:, KIND] == PAIRABLE, KIND] = PHASE
    opened[opened[:, KIND] == ISWAP, KIND] = CX
    return replace(circuit, rows=opened), frozenset(rows[is_paired, SOURCE].tolist())


def fold_rotations(rows: Array, wires: int, may_pair: Callable[[tuple[int, int]], bool]) -> Array:
    """Cancel each two equal entanglers between which all rows commute with them or are pairable
    rotations on one wire. Those then lie on both."""
    table: list[list[int]] = rows.tolist()
    on_wire: list[list[int]] = [[] for _ in range(wires)]
    latest: dict[tuple[int, ...], int] = {}
    is_kept = np.ones(len(table), dtype=bool)

    def widened(wire: int, axis: int, first: int) -> list[int] | None:
        found, between = [], on_wire[wire][bisect(on_wire[wire], first) :]
        for index in between if len(between) <= _MOST_BETWEEN else ():
            kind, a, b, _, _, p, q = table[index]
            if (p if a == wire else q) != axis or kind == T_GATE:
                if kind != PAIRABLE or a != b:
                    return None
                found.append(index)
        return found if len(between) <= _MOST_BETWEEN else None

    for index, (kind, a, b, _, _, p, q) in enumerate(table):
        key = (a, b, p, q) if a < b else (b, a, q, p)
        if kind == CX and (first := latest.pop(key, None)) is not None:
            on_a, on_b = widened(a, p, first), widened(b, q, first)
            is_clear = on_a is not None and on_b is not None and len(on_a + on_b) <= 2
            if is_clear and (may_pair((a, b)) or not (on_a or on_b)):
                for pairable, other, axis in (on_a, b, q), (on_b, a, p):
                    for rotation in pairable or ():
                        table[rotation][B], table[rotation][AXES_B], table[rotation][TIME] = (
                            other,
                            axis,
                            1,
                        )
                        insort(on_wire[other], rotation)
                    on_wire[other].pop(bisect(on_wire[other], first) - 1)
                is_kept[[first, index]] = False
                continue
        if kind == CX:
            latest[key] = index
        for wire in {a, b}:
            on_wire[wire].append(index)
    return np.array(table, dtype=np.int64).reshape(-1, FRAME_COLUMNS)[is_kept]


def _join_iswaps(rows: Array, wires: int) -> Array:
    joined: list[list[int]] = []
    last = [-1] * wires
    for row in rows.tolist():
        kind, a, b, _, _, p, q = row
        if kind == CX and last[a] == last[b] >= 0 and (first := joined[last[a]])[KIND] == CX:
            p, q = (p, q) if first[A] == a else (q, p)
            if first[AXES_A] != p and first[AXES_B] != q:
                first[KIND] = ISWAP
                first[AXES_A:] = first[AXES_A] | p << 3, first[AXES_B] | q << 3
                continue
        last[a] = last[b] = len(joined)
        joined.append(row)
    return np.array(joined, dtype=np.int64).reshape(-1, FRAME_COLUMNS)
