"""The rotations about Pauli strings that a circuit spells as ladders, and which of them commute."""

from __future__ import annotations

from typing import Any

from ..synthesis.clifford.local import X, Y, Z
from .meaning import PAULI_ROTATION, ROTATION_ABOUT
from .ops import Op, Ops, gate

_AXIS_OF = {name: axis for axis, name in ROTATION_ABOUT.items()}
_TURNED = {("h", "h"): X, ("sx", "sxdg"): Y}  # the axis that Z is between these


def axes_of(op: Op) -> tuple[int, ...]:
    """Those of a plain rotation about a Pauli string, and else none."""
    if op.pauli_rotation:
        return op.pauli_rotation[0]
    return (_AXIS_OF[op.name],) if op.name in _AXIS_OF and op.is_plain else ()


def folded(ops: Ops) -> Ops:
    """With a rotation about a Pauli string in the place of each ladder of CNOTs."""
    items: list[Any] = list(ops)
    strings: dict[int, dict[int, int]] = {}  # the axes of each rotation, by index and wire
    stacks: list[list[int]] = [[] for _ in range(ops.width)]
    cnot = gate("cx")
    for index, (op, wires) in enumerate(items):
        stack = stacks[wires[-1]] if wires else []
        if len(stack) > 1 and (string := strings.get(stack[-1])) and string[wires[-1]] == Z:
            first, was = items[stack[-2]]
            if op is first is cnot and was == wires and stacks[wires[0]][-1] == stack[-2]:
                string[wires[0]], stacks[wires[0]][-1] = Z, stack[-1]
            elif op.is_plain and first.is_plain and (first.name, op.name) in _TURNED:
                string[wires[0]] = _TURNED[first.name, op.name]
            else:
                first = None
            if first is not None:
                items[index] = items[stack.pop(-2)] = None
                continue
        if axes := axes_of(op):
            strings[index] = dict(zip(wires, axes, strict=True))
        for wire in wires:
            stacks[wire].append(index)
    for index, string in strings.items():
        wires = tuple(sorted(string))
        axes = tuple(map(string.__getitem__, wires))
        items[index] = gate(PAULI_ROTATION, (axes, items[index][0].params[-1])), wires
    return ops.with_items(filter(None, items))


def commuting_levels(ops: Ops) -> list[int]:
    """Levels by which the operations may be sorted. An odd one has rotations that all commute."""
    levels, tops, floors = list[int](), [0] * ops.width, [1] * ops.width
    # Sets of rotations, as bits: those with X and with Z on each wire, and those of each level.
    xs, zs, members, bit = [0] * ops.width, [0] * ops.width, dict[int, int](), 1
    for op, wires in ops:
        level = max((tops[wire] for wire in wires), default=0)
        if not (axes := axes_of(op)):
            level += level & 1
            for wire in wires:
                tops[wire], floors[wire], xs[wire], zs[wire] = level, level + 1, 0, 0
            levels.append(level)
            continue
        against, floor, level = 0, max(floors[wire] for wire in wires), level + 2 | 1
        for wire, axis in zip(wires, axes, strict=True):
            against ^= (zs[wire] if axis & X else 0) ^ (xs[wire] if axis & Z else 0)
        while level > floor and not against & members.get(level - 2, 0):
            level = level - 2 if against else floor
        members[level] = members.get(level, 0) | bit
        for wire, axis in zip(wires, axes, strict=True):
            xs[wire], zs[wire] = xs[wire] | bit * (axis & X), zs[wire] | bit * (axis >> 1)
            tops[wire] = max(tops[wire], level)
        levels.append(level)
        bit <<= 1
    return levels
