"""Formulas over wires, kept flat and free of repeats."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

WIRE, AND, XOR = range(3)


class Formula(NamedTuple):
    kind: int
    wire: int = 0
    parts: tuple[Formula, ...] = ()
    is_negated: bool = False

    def __invert__(self) -> Formula:
        return self._replace(is_negated=not self.is_negated)


TRUE = Formula(AND)


def literal(wire: int, value: int = 1) -> Formula:
    return Formula(WIRE, wire, (), not value)


def factors_of(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if formula.kind == AND and not formula.is_negated else (formula,)


def all_of(parts: Iterable[Formula]) -> Formula:
    factors = {factor for part in parts for factor in factors_of(part)}
    if ~TRUE in factors or any(~factor in factors for factor in factors):
        return ~TRUE
    return factors.pop() if len(factors) == 1 else Formula(AND, parts=tuple(sorted(factors)))


def any_of(parts: Iterable[Formula]) -> Formula:
    return ~all_of(~part for part in parts)


def odd_of(parts: Iterable[Formula]) -> Formula:
    summands, is_negated = set[Formula](), False
    for part in parts:
        is_negated ^= part.is_negated
        summands ^= {*part.parts} if part.kind == XOR else {part._replace(is_negated=False)}
    summands, is_negated = summands - {TRUE}, is_negated ^ (TRUE in summands)
    total = Formula(XOR, parts=tuple(sorted(summands))) if summands else ~TRUE
    total = summands.pop() if len(summands) == 1 else total
    return ~total if is_negated else total


def at_least(wires: Sequence[int], value: int, most_chained: int) -> Formula:
    """Whether the number on these wires, the lowest bit first, is at least the value.

    That is a chain of carries. A longer one than ``most_chained`` is halved, for more gates.
    """
    if not 0 < value < 1 << len(wires):
        return TRUE if value <= 0 else ~TRUE
    if len(wires) > most_chained:
        half = len(wires) // 2
        high, low = divmod(value, 1 << half)
        is_level = all_of(literal(w) for bit, w in enumerate(wires[half:]) if high >> bit & 1)
        is_above = at_least(wires[half:], high + 1, most_chained)
        return any_of([is_above, all_of([is_level, at_least(wires[:half], low, most_chained)])])
    carry = TRUE
    for bit, wire in enumerate(wires):
        carry = (all_of if value >> bit & 1 else any_of)([carry, literal(wire)])
    return carry


def from_syntax(node: ast.AST, names: Mapping[str, int]) -> Formula:
    """Of an expression in ``&``, ``|``, ``^`` and ``~``. The names are those of wires."""
    if isinstance(node, ast.Module | ast.Expr):
        return from_syntax(node.body[0] if isinstance(node, ast.Module) else node.value, names)
    if isinstance(node, ast.Name):
        return literal(names[node.id])
    if isinstance(node, ast.UnaryOp):
        return ~from_syntax(node.operand, names)
    assert isinstance(node, ast.BinOp)
    operator, parts = type(node.op), []
    while isinstance(node, ast.BinOp) and type(node.op) is operator:  # a long chain is a deep tree
        parts.append(from_syntax(node.right, names))
        node = node.left
    join = all_of if operator is ast.BitAnd else any_of if operator is ast.BitOr else odd_of
    return join([*parts, from_syntax(node, names)])
