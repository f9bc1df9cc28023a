"""Checking an OpenQASM program against the limits, from its text alone."""

from __future__ import annotations

import math
import re

from ..arithmetic import evaluate
from ..files import line_at
from ..limits import check_bits, check_expansion, check_nesting, most_operations

_DEFINED_GATE_COST = 20  # operations: each use of a defined gate holds a circuit of its own
_CONTROL_COST = 20

_STATEMENT = re.compile(r"[^;{}]*[;{}]")
_OLD_REGISTER = re.compile(r"(qreg|creg)\s+(\w+)\s*(?:\[(.*)\])?", re.IGNORECASE | re.DOTALL)
_REGISTER = re.compile(
    r"(?:(?:in|out)put\s+)?(qubit|bit)\b\s*(?:\[(.*?)\])?\s*(\w*)", re.I | re.DOTALL
)
_ALIAS = re.compile(r"let\s+(\w+)\s*=(.*)", re.DOTALL)
_DEFINITION = re.compile(r"gate\s+(\w+)", re.IGNORECASE)
_WORD = re.compile(
    r"(?<![\w$])([^\W\d]\w*)(?!\w|\s*\[\s*[0-9]+\s*\])"
)  # but for one bit of a register


def check_size(code: str) -> None:
    if far := re.search(r"\$0*([1-9][0-9]{6,})", code):
        check_bits(float(far[1]) + 1, "qubits", line_at(code, far.start()))
    tally, line = _Tally(most_operations(code.count(";"))), 1
    for match in _STATEMENT.finditer(code, 0, max(map(code.rfind, ";{}")) + 1):
        statement = match[0].lstrip()
        line += match[0].count("\n")
        tally.add(statement[:-1], statement[-1], line - statement.count("\n"))


class _Tally:
    def __init__(self, most: int) -> None:
        self._most, self._operations = most, 0.0
        self._bits = {"qubits": 0.0, "classical bits": 0.0}
        self._widths: dict[str, float] = {}
        self._gates: dict[str, tuple[float, int]] = {}  # each one's cost and depth
        self._defining: str | None = None
        self._braces = 0

    def add(self, statement: str, end: str, line: int) -> None:
        if end == "{":
            self._braces += 1
            check_nesting(self._braces, "blocks", line)
            if definition := _DEFINITION.match(statement):
                self._defining = definition[1].lower()
                self._gates[self._defining] = _DEFINED_GATE_COST, 1
        elif end == "}":
            self._braces, self._defining = self._braces - 1, None
        elif register := _OLD_REGISTER.match(statement):
            self._declare(register[1], register[2], register[3], line)
        elif register := _REGISTER.match(statement):
            self._declare(register[1], register[3], register[2], line)
        else:
            self._apply(statement.lower(), line)

    def _declare(self, kind: str, name: str, size: str | None, line: int) -> None:
        what = "qubits" if kind[0] in "qQ" else "classical bits"
        width = evaluate(size) if size else 1
        # The importer refuses what is no number, and says why.
        self._widths[name.lower()] = width = 0 if math.isnan(width) else max(width, 0)
        self._bits[what] += width
        check_bits(self._bits[what], what, line)

    def _apply(self, statement: str, line: int) -> None:
        words = _WORD.findall(statement)
        cost, depth = max(
            (self._gates[word] for word in words if word in self._gates), default=(1, 0)
        )
        if "@" in statement:  # Qiskit works out controls gate by gate, and powers by matrices
            operands = statement.count(",") + 1
            controls = [evaluate(count) for count in re.findall(r"ctrl\s*\((.*?)\)\s*@", statement)]
            cost *= (
                _CONTROL_COST * max([operands, *(c for c in controls if c > 0)])
                if "ctrl" in statement
                else 1
            )
            cost += 4 ** min(operands, 20) if "pow" in words else 0
        if self._defining is not None:
            own_cost, own_depth = self._gates[self._defining]
            self._gates[self._defining] = min(own_cost + cost, 1e18), max(own_depth, depth + 1)
            check_nesting(depth + 1, "gate definitions", line)
            return
        widths = [self._widths.get(word, 0) for word in words]
        if alias := _ALIAS.match(statement):
            self._widths[alias[1]] = sum(widths)
        if statement.strip() == "barrier":
            widths = [self._bits["qubits"]]
        self._operations += cost * max([1, *widths])
        check_expansion(self._operations, self._most, line)
