"""A circuit as the rows of the CNOT search, and back."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from qiskit.circuit import Reset

from ...circuit.ops import Item, Op, Ops, Rows, gate
from ...jit.kernels import Array
from ...rewrite import rows as kinds
from ...rewrite.rows import (
    ANCHOR,
    COLUMNS,
    CX,
    FIXED,
    KIND,
    NO_SOURCE,
    OPAQUE,
    RESET,
    SOURCE,
    star_rows,
)

_KIND_OF = {
    **dict.fromkeys(("s", "sdg", "z", "rz", "p", "u1", "cz", "cp", "rzz"), kinds.PHASE),
    "t": kinds.T_GATE,
    "tdg": kinds.T_GATE,
    "ccz": kinds.HOLD,
    "x": kinds.FLIP,
}
_CNOTS_IN = {"cx": 1, "dcx": 2, "swap": 3}  # which point alternately one way and the other


def cnots_of(op: Op, a: int = 0, b: int = 1) -> list[tuple[int, int]]:
    """The gate's CNOTs, or none if it is not linear."""
    return [(a, b), (b, a), (a, b)][: _CNOTS_IN.get(op.name, 0) if op.spelling else 0]


def cnot_rows(
    ops: Ops, held: Array | bool = False, bound: Collection[str] = (), uses_resets: bool = True
) -> tuple[Array, Array]:
    """The rows, whose sources are their own places; and the index of each one's operation.

    Args:
        held: The operations that stay as they are.
        bound: The names of those that stay on their wires.
    """

    def rows_of(op: Op, is_held: bool) -> Rows:
        if (cnots := cnots_of(op)) and op.is_plain and not is_held:
            return [(CX, control, target, 1, NO_SOURCE, 0, 0) for control, target in cnots]
        if cnots:
            return star_rows(FIXED, 2, len(cnots))
        kind = _KIND_OF.get(op.name, OPAQUE) if op.spelling else OPAQUE
        kind = RESET if uses_resets and isinstance(op.operation, Reset) else kind
        kind = ANCHOR if is_held or (op.width == 1 and op.name in bound) else kind
        return star_rows(kind, op.width, int(not op.is_directive))

    rows = np.ascontiguousarray(ops.rows(rows_of, held)[:, :COLUMNS])
    owners = rows[:, SOURCE].copy()
    rows[:, SOURCE] = np.where(rows[:, KIND] == CX, NO_SOURCE, np.arange(len(rows)))
    return rows, owners


def from_cnot_rows(rows: Array, owners: Array, ops: Ops) -> Ops:
    """The circuit of rewritten rows, whose sources are those that ``cnot_rows`` gave."""
    items: list[Item] = [(op, wires) for _, op, wires in ops.where(ops.widths == 0)]
    cnot, table, stars = gate("cx"), ops.table, dict[int, list[int]]()
    indices = np.where(rows[:, SOURCE] == NO_SOURCE, -1, owners[rows[:, SOURCE]])
    columns = (rows[:, kinds.A], rows[:, kinds.B], indices, ops.kinds[indices])
    for a, b, index, kind in zip(*(column.tolist() for column in columns), strict=True):
        op = cnot if index < 0 else table[kind]
        if op.width <= 2:
            items.append((op, (a, b)[: op.width]))
            continue
        (wires := stars.setdefault(index, [a])).append(b)
        if len(wires) == op.width:  # the star has gathered, and has yet to let go
            items.append((op, tuple(wires)))
    return ops.with_items(items)
