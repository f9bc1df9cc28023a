"""The value of a small expression in a file, such as ``3pi/2^4`` or ``1_000``."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.LShift: lambda value, places: value * math.pow(2, places),
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_MOST_CHARACTERS = 200


def evaluate(text: str) -> float:
    """NaN if the text is no such expression, and infinity if it is too large."""
    if len(text) > _MOST_CHARACTERS:
        return math.inf
    source = re.sub(r"(?<=[0-9.)])\s*(?=pi)", "*", text.lower().replace("π", "pi").strip())
    source = re.sub(r"(?<![\w.])0+(?=[0-9])", "", source.replace("^", "**"))
    try:
        return (
            _value(ast.parse(source, mode="eval").body)
            if re.fullmatch(r"[\w\s.+*/()<-]+", source)
            else math.nan
        )
    except OverflowError:
        return math.inf
    except (SyntaxError, ValueError, KeyError, ZeroDivisionError):
        return math.nan


def _value(node: ast.expr) -> float:
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return float(node.value)
    if isinstance(node, ast.Name) and node.id == "pi":
        return math.pi
    if isinstance(node, ast.UnaryOp):
        return _OPERATORS[type(node.op)](_value(node.operand))
    if isinstance(node, ast.BinOp):
        return _OPERATORS[type(node.op)](_value(node.left), _value(node.right))
    raise ValueError
