"""Cutting a circuit into free layers, triangles, and the operations between them.

A run is a part of one wire on which all operations have the same axis, and so commute there. In
a free layer each wire has one run. A triangle, such as a Fourier transform, is a row of stars: each
qubit in turn changes its axis and then meets the later ones.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from ...jit.kernels import Array
from ...synthesis.coupled.graph import Pair
from ..pauli.frames import Framed
from ..pauli.fusion import fold_rotations
from ..rows import AXES_A, AXES_B, CX, KIND, PAIRABLE, SOURCE, T_GATE, A, B

_LEAST_PAIRS = 4
_SAMPLE = 10_000  # rows
_LEAST_SHARE = 0.4  # of the circuit's two-qubit operations, for its layers to be of use


class Operation(NamedTuple):
    number: int
    rows: list[list[int]]  # several for a star
    axes: dict[int, int]  # by wire; 0 where it has no single axis

    @property
    def is_pair(self) -> bool:
        return len(self.axes) == 2 and all(self.axes.values())


@dataclass
class Layer:
    before: list[Operation]  # the other operations that come first
    pairs: dict[Pair, list[Operation]] = field(default_factory=dict)
    leaders: list[int] | None = None  # of a triangle: its qubits in their order

    @property
    def operations(self) -> list[Operation]:
        return sorted(op for ops in self.pairs.values() for op in ops)

    @property
    def has_one_axis(self) -> bool:
        """Whether each qubit has one axis in all of a free layer's operations."""
        ends = {end for op in self.operations for end in op.axes.items()}
        return len(ends) == len({wire for wire, _ in ends})

    def add(self, op: Operation) -> None:
        self.pairs.setdefault((min(op.axes), max(op.axes)), []).append(op)


def find_layers(circuit: Framed, steps: Mapping[int, int]) -> list[Layer]:
    """The last one has only the operations after the others. None at all if they would not pay.

    Args:
        circuit: Without signs.
        steps: By source, the step of a product formula within which a term may move freely.
    """
    rows = circuit.rows.copy()
    rows[rows[:, KIND] <= T_GATE, KIND] = PAIRABLE
    # The search is slow, so a long circuit must first show layers in its middle.
    middle = rows[max(len(rows) - _SAMPLE, 0) // 2 :][:_SAMPLE]
    if len(rows) > 5 * _SAMPLE and not steps and not _layers(middle, circuit.wires, {}):
        return []
    return _layers(rows, circuit.wires, steps)


def _layers(rows: Array, wires: int, steps: Mapping[int, int]) -> list[Layer]:
    ops = list(_operations(fold_rotations(rows, wires, lambda _: True).tolist()))
    if any(op.rows[0][SOURCE] in steps and not op.is_pair for op in ops):
        steps = {}  # a gate next to the formula has cancelled half of a term
    front = _Front(ops, wires, steps)
    total, groups = sum(op.is_pair for op in ops), _groups(ops, front, steps)
    if sum(map(len, groups)) < _LEAST_SHARE * total:
        return []
    group_of, layers = {op.number: n for n, group in enumerate(groups) for op in group}, []
    fixed = {number for number in group_of if ops[number].rows[0][SOURCE] not in steps}
    layer = Layer([])
    while True:
        layer.before += front.drain(lambda op: op.number not in group_of)
        heads = (op.number for wire in range(wires) for op in front.head(wire))
        if not (begun := sorted({group_of[number] for number in heads if number in group_of})):
            break
        for number in begun:
            groups[number] = [op for op in groups[number] if not front.is_done[op.number]]
        whole = [op for n in begun if all(map(front.is_ready, groups[n])) for op in groups[n]]
        for op in whole:
            layer.add(op)
        for op in whole:
            front.take(op)
        if not whole:
            _take_triangle(layer, front, fixed)
        if len(layer.pairs) >= _LEAST_PAIRS:
            layers.append(layer)
            layer = Layer([])
        else:
            layer = Layer(sorted(layer.before + layer.operations, key=lambda op: op.number))
    sizes = [len(each.operations) for each in layers]
    # A layer that is a forest, or little more, gains nothing from a free order.
    is_rich = any(
        len(each.pairs) >= len({q for pair in each.pairs for q in pair}) for each in layers
    )
    return [*layers, layer] if is_rich and sum(sizes) >= _LEAST_SHARE * total else []


def _operations(rows: list[list[int]]) -> Iterable[Operation]:
    def owner(numbered: tuple[int, list[int]]) -> int:
        return -numbered[0] - 1 if numbered[1][KIND] == CX else numbered[1][SOURCE]

    for number, (_, group) in enumerate(groupby(enumerate(rows), owner)):
        own = [row for _, row in group]
        ends = ((row[wire], row[axes]) for row in own for wire, axes in ((A, AXES_A), (B, AXES_B)))
        yield Operation(number, own, {wire: axes if axes < 4 else 0 for wire, axes in ends})


class _Front:
    """Which operations can run next."""

    def __init__(self, ops: list[Operation], wires: int, steps: Mapping[int, int]) -> None:
        self.runs: list[list[dict[int, Operation]]] = [[] for _ in range(wires)]
        self.run_of: list[dict[int, int]] = []
        self.heads, self.is_done = [0] * wires, [False] * len(ops)
        roles: list[Hashable] = [None] * wires
        for op in ops:
            step = steps.get(op.rows[0][SOURCE])
            for wire, axis in op.axes.items():
                role = (axis or (op.number,)) if step is None else ("step", step)
                if role != roles[wire]:
                    self.runs[wire].append({})
                    roles[wire] = role
                self.runs[wire][-1][op.number] = op
            self.run_of.append({wire: len(self.runs[wire]) - 1 for wire in op.axes})

    def head(self, wire: int) -> list[Operation]:
        runs, head = self.runs[wire], self.heads[wire]
        return list(runs[head].values()) if head < len(runs) else []

    def is_ready(self, op: Operation) -> bool:
        return all(self.heads[wire] == run for wire, run in self.run_of[op.number].items())

    def take(self, op: Operation) -> None:
        self.is_done[op.number] = True
        for wire, run in self.run_of[op.number].items():
            del self.runs[wire][run][op.number]
            self.heads[wire] += not self.runs[wire][run]

    def drain(
        self, is_wanted: Callable[[Operation], bool], wires: Iterable[int] | None = None
    ) -> list[Operation]:
        """Take wanted operations, beginning on these wires, for as long as some are ready."""
        taken, stack = [], list(range(len(self.heads)) if wires is None else wires)
        while stack:
            for op in self.head(stack.pop()):
                if is_wanted(op) and self.is_ready(op):
                    heads = [self.heads[wire] for wire in op.axes]
                    self.take(op)
                    taken.append(op)
                    stack += [
                        w for w, head in zip(op.axes, heads, strict=True) if self.heads[w] > head
                    ]
        return sorted(taken, key=lambda op: op.number)


def _groups(ops: list[Operation], front: _Front, steps: Mapping[int, int]) -> list[list[Operation]]:
    """Large sets of two-qubit operations that shared runs join. An entangler joins only where that
    gives no wire a second run, or else every ladder of CNOTs would."""
    group_of: dict[Hashable, tuple[list[Operation], set[tuple[int, int]], list[Hashable]]] = {}
    pairs = [op for op in ops if op.is_pair]
    for op in sorted(pairs, key=lambda each: each.rows[0][KIND] == CX):
        runs, step = set(front.run_of[op.number].items()), steps.get(op.rows[0][SOURCE])
        keys: list[Hashable] = list(runs) if step is None else [step]
        found = {id(group): group for key in keys if (group := group_of.get(key))}
        parts = sorted(found.values(), key=lambda group: -len(group[0])) or [([], set(), [])]
        if op.rows[0][KIND] == CX and not (len(found) == 1 and runs <= parts[0][1]):
            joined = runs.union(*(part[1] for part in parts))
            if len(joined) > len({wire for wire, _ in joined}):
                continue
        for other_ops, other_runs, other_keys in [*parts[1:], ([op], runs, keys)]:
            parts[0][0].extend(other_ops)
            parts[0][1].update(other_runs)
            parts[0][2].extend(key for key in other_keys if group_of.get(key) is not parts[0])
            group_of |= dict.fromkeys(other_keys, parts[0])
    groups = {id(group): sorted(group[0], key=lambda op: op.number) for group in group_of.values()}
    return sorted(each for each in groups.values() if len(each) >= _LEAST_PAIRS)


def _take_triangle(layer: Layer, front: _Front, members: set[int]) -> None:
    """Take stars for as long as they make a triangle: at least one operation."""
    leaders: list[int] = []
    axes: dict[int, int] = {}  # of the qubits that have been met and have not led

    def star(wire: int) -> list[Operation]:
        ops = (op for op in front.head(wire) if op.number in members and front.is_ready(op))
        fitting = (
            op for op in ops if all(w == wire or axes.get(w, a) == a for w, a in op.axes.items())
        )
        found = [op for op in fitting if op.axes.keys().isdisjoint(leaders)]
        return [op for op in found if op.axes[wire] == found[0].axes[wire] and op.is_pair]

    def may_go_first(op: Operation) -> bool:
        ((wire, axis), *others) = op.axes.items()
        return not others and wire not in leaders and axes.get(wire, axis) == axis

    offered: Iterable[int] = range(len(front.heads))
    while stars := {wire: ops for wire in offered if (ops := star(wire))}:
        # Of the two ends of a lone pair, the one that has changed its axis leads.
        leader = max(
            stars, key=lambda w: (len(stars[w]), axes.get(w, 0) not in (0, stars[w][0].axes[w]))
        )
        leaders.append(leader)
        seen = []
        for op in stars[leader]:
            (other,) = op.axes.keys() - {leader}
            if axes.setdefault(other, op.axes[other]) == op.axes[other]:
                layer.add(op)
                front.take(op)
                seen.append(other)
        axes.pop(leader, None)
        layer.before += front.drain(may_go_first, seen)
        offered = list(axes)
    layer.leaders = [*leaders, *axes]
