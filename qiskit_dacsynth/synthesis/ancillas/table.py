"""From one parity table to another by reducing both (the ancilla method ``table``).

Each table is thinned until its nonzero rows are independent. The circuit is the first reduction,
a square core between the two sets of rows that are left, and the second reduction reversed.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...gf2.algebra import apply_gates, express, row_basis
from ...gf2.bits import random_unit
from ...gf2.planes import add_line, count_overlaps, to_planes
from ...jit.kernels import FLOAT, INT, Array, array, kernel
from ...runner import Stop
from ..circuit import CnotCircuit, join_gates
from ..layers import fill_curve
from ..permutation import match_equal_rows


def by_tables(
    source: Array,
    target: Array,
    solve_core: Callable[[Array], CnotCircuit | None],
    rng: np.random.Generator,
    stop: Stop,
) -> CnotCircuit | None:
    """Both tables must have full column rank."""
    settled = (source == target).all(axis=1)
    first, last = _reduce(source, settled, rng, stop), _reduce(target, settled, rng, stop)
    before, after = apply_gates(first, source), apply_gates(last, target)
    inputs, outputs = np.flatnonzero(before.any(axis=1)), np.flatnonzero(after.any(axis=1))
    core = solve_core(express(after[outputs], before[inputs]))
    if core is None:
        return None
    first, last = _drop_round_trips(first, source, inputs, last, target, outputs)
    first = join_gates([first, inputs[core.gates]])
    permutation = match_equal_rows(apply_gates(first, source), apply_gates(last, target))
    return CnotCircuit(join_gates([first, permutation[last[::-1]]]), permutation, "table")


def _reduce(table: Array, settled: Array, rng: np.random.Generator, stop: Stop) -> Array:
    """Layers of row operations after which only independent rows are nonzero."""
    rows, rank = table.shape
    planes, layers = to_planes(table), []
    curve = np.empty(rank + 1)
    exponent, curve_at_zero = rng.choice([0.0, 0.5, 1.0]), -rng.uniform(0.5, 2)
    while np.count_nonzero(planes[0, -1]) > rank:
        stop.check()
        order = np.argsort(-planes[0, -1] + rng.random(rows), kind="stable")
        seed = int(rng.integers(1 << 62))
        layer = _thin_rows(planes, order, settled, curve, float(exponent), curve_at_zero, seed)
        if len(layer):
            layers.append(layer)
            continue
        # Stuck. Written in a basis of its own light rows, the table has a unit row for each
        # column, so a move always exists.
        now = apply_gates(join_gates(layers), table)
        lightest = np.argsort(planes[0, -1], kind="stable")
        planes = to_planes(express(now, now[lightest[row_basis(now[lightest])[0]]]))
    return join_gates(layers)


@kernel(array(3), array(1), array(1, bool), array(1, float), FLOAT, FLOAT, INT)
def _thin_rows(
    planes: Array,
    order: Array,
    settled: Array,
    curve: Array,
    exponent: float,
    curve_at_zero: float,
    seed: int,
) -> Array:
    """One layer: each row in turn absorbs the idle row that lightens it most.

    Rows that can halve their weight choose first. Settled rows, which are the same in both
    tables, choose last, so that they are the ones left over and need not move.
    """
    rows, weights = len(order), planes[0, planes.shape[1] - 1]
    gates = np.empty((rows, 2), dtype=np.int64)
    overlaps, busy = np.empty(rows, dtype=np.int64), np.zeros(rows, dtype=np.int64)
    counter = np.empty(1, dtype=np.int64)
    counter[0], size = seed, 0
    fill_curve(curve, exponent)
    curve[0] = curve_at_zero
    for turn in range(3):
        for target in order:
            if busy[target] or weights[target] == 0 or (settled[target] and turn < 2):
                continue
            count_overlaps(planes, 0, target, overlaps)
            best, choice, left = 0.0, -1, 0
            for source in range(rows):
                if 2 * overlaps[source] > weights[source] and source != target and not busy[source]:
                    after = weights[target] + weights[source] - 2 * overlaps[source]
                    gain = (curve[weights[target]] - curve[after]) * (
                        1 + 0.1 * random_unit(counter)
                    )
                    if gain > best:
                        best, choice, left = gain, source, after
            if choice >= 0 and (turn > 0 or 2 * left <= weights[target]):
                add_line(planes, 0, choice, target)
                busy[choice] = busy[target] = 1
                gates[size, 0], gates[size, 1] = choice, target
                size += 1
    return gates[:size]


def _drop_round_trips(
    first: Array, source: Array, inputs: Array, last: Array, target: Array, outputs: Array
) -> tuple[Array, Array]:
    """Drop the gates that clear a parity which the other reduction would only build again.

    Wires outside the core pair up by value at the seam. So a wire's last gate can go, with that
    of a wire on the other side, if both make the same change.
    """
    sides = [_Reduction(first, source, inputs), _Reduction(last, target, outputs)]
    waiting: list[dict[tuple[int, int], list[int]]] = [{}, {}]
    queue = [(side, gate) for side in (0, 1) for gate in sides[side].removable()]
    for side, gate in queue:  # grows as gates are dropped
        change = sides[side].changes[gate]
        if waiting[1 - side].get(change):
            twin = waiting[1 - side][change].pop(0)
            queue += [(side, freed) for freed in sides[side].drop(gate)]
            queue += [(1 - side, freed) for freed in sides[1 - side].drop(twin)]
        else:
            waiting[side].setdefault(change, []).append(gate)
    return first[sides[0].kept], last[sides[1].kept]


class _Reduction:
    """A reduction's gates, which can be dropped once no later gate reads or writes their target."""

    def __init__(self, gates: Array, table: Array, core: Array) -> None:
        self.kept = np.ones(len(gates), dtype=bool)
        self.changes: list[tuple[int, int]] = []
        self._gates, self._core = gates.tolist(), set(core.tolist())
        self._on_wire: list[list[int]] = [[] for _ in table]
        values = [int.from_bytes(row.tobytes(), "big") for row in np.packbits(table, axis=1)]
        for gate, (control, target) in enumerate(self._gates):
            self.changes.append((values[target], values[target] ^ values[control]))
            values[target] ^= values[control]
            self._on_wire[control].append(gate)
            self._on_wire[target].append(gate)

    def removable(self, wires: list[int] | None = None) -> list[int]:
        return [
            self._on_wire[wire][-1]
            for wire in (range(len(self._on_wire)) if wires is None else wires)
            if wire not in self._core
            and self._on_wire[wire]
            and self._gates[self._on_wire[wire][-1]][1] == wire
        ]

    def drop(self, gate: int) -> list[int]:
        """Remove the gate. Returns those that become removable by that."""
        self.kept[gate] = False
        exposed = [wire for wire in self._gates[gate] if self._on_wire[wire][-1] == gate]
        for wire in self._gates[gate]:
            self._on_wire[wire].remove(gate)
        return self.removable(exposed)
