"""Whether a circuit has read back as it was written, operation by operation."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, CircuitInstruction, Instruction, ParameterExpression

_TOLERANCE = 1e-11
_BY_DEFINITION = ("Gate", "Instruction", "ControlledGate", "_DefinedGate")

_Excuse = Callable[[CircuitInstruction, CircuitInstruction], bool]


def first_difference(
    written: QuantumCircuit, read: QuantumCircuit, is_same: _Excuse | None = None
) -> str | None:
    """The name of the first operation that differs. Parameters are matched by their order.

    Args:
        is_same: Knows of operations that read back under another name.
    """
    return _Comparison((written, read), is_same).circuits(written, read, None)


class _Comparison:
    def __init__(self, sides: tuple[QuantumCircuit, ...], is_same: _Excuse | None) -> None:
        self._is_same = is_same
        self._values = [
            {each: 0.37 + 0.11 * place for place, each in enumerate(side.parameters)}
            for side in sides
        ]

    def circuits(self, first: QuantumCircuit, second: QuantumCircuit, wires: Any) -> str | None:
        """``wires`` gives each side's bits their outer names, inside control flow."""
        names = wires or [
            {bit: place for bits in (c.qubits, c.clbits) for place, bit in enumerate(bits)}
            for c in (first, second)
        ]
        for place, one in enumerate(first.data):
            if place >= len(second.data) or not self._instructions(one, second.data[place], names):
                return str(one.name)
        if len(second.data) > len(first.data):
            return str(second.data[len(first.data)].name)
        gap = self._number(first.global_phase, 0) - self._number(second.global_phase, 1)
        return None if abs(cmath.exp(1j * gap) - 1) < 1e-9 else "global_phase"

    def _instructions(self, one: CircuitInstruction, other: CircuitInstruction, names: Any) -> bool:
        pair = list(zip((one, other), names, strict=True))
        if one.is_control_flow() and other.is_control_flow():
            return self._control_flow(pair)
        places = [[own[bit] for bit in (*each.qubits, *each.clbits)] for each, own in pair]
        if places[0] != places[1] or one.is_standard_gate() != other.is_standard_gate():
            return False
        if one.name != other.name and self._is_same is not None and self._is_same(one, other):
            return True
        if one.is_standard_gate():
            return one.name == other.name and self._parameters(one.params, other.params)
        return self._operations(one.operation, other.operation)

    def _operations(self, one: Any, other: Any) -> bool:
        if isinstance(one, AnnotatedOperation) and isinstance(other, AnnotatedOperation):
            return one.modifiers == other.modifiers and self._operations(one.base_op, other.base_op)
        if not (isinstance(one, Instruction) and isinstance(other, Instruction)):
            return bool(one == other)
        is_own_class = (
            one.base_class is other.base_class and one.base_class.__name__ not in _BY_DEFINITION
        )
        if is_own_class and one == other and _state(one) == _state(other):
            return True
        if one.definition is None or other.definition is None:
            has_same_call = one.name == other.name and self._parameters(one.params, other.params)
            return (
                has_same_call
                and one.definition is other.definition
                and _state(one) == _state(other)
            )
        return self.circuits(one.definition, other.definition, None) is None

    def _control_flow(self, pair: list[tuple[CircuitInstruction, Any]]) -> bool:
        (one, _), (other, _) = pair
        blocks = [each.operation.blocks for each, _ in pair]
        if one.name != other.name or len(blocks[0]) != len(blocks[1]):
            return False
        if _header(*pair[0]) != _header(*pair[1]):
            return False
        for bodies in zip(*blocks, strict=True):
            inner = [
                {
                    **own,
                    **{
                        new: own[old]
                        for new, old in zip(
                            (*body.qubits, *body.clbits), (*each.qubits, *each.clbits), strict=True
                        )
                    },
                }
                for (each, own), body in zip(pair, bodies, strict=True)
            ]
            if self.circuits(bodies[0], bodies[1], inner) is not None:
                return False
        return True

    def _parameters(self, ones: list[Any], others: list[Any]) -> bool:
        return len(ones) == len(others) and all(map(self._parameter, ones, others))

    def _parameter(self, one: Any, other: Any) -> bool:
        numbers = int | float | ParameterExpression
        if isinstance(one, numbers) and isinstance(other, numbers):
            return one == other or abs(self._number(one, 0) - self._number(other, 1)) < _TOLERANCE
        return bool(np.array_equal(one, other))

    def _number(self, value: Any, side: int) -> complex:
        if isinstance(value, ParameterExpression):  # one that is not listed is a loop's
            value = value.bind(
                {each: self._values[side].get(each, 0.29) for each in value.parameters}
            )
        return complex(value)


def _state(operation: Instruction) -> list[Any]:
    """What some operations keep beside their parameters, and leave out of their equality."""
    kept = ("unit", "ctrl_state", "_inverse", "up_to_diagonal")
    return [getattr(operation, name, None) for name in kept]


def _header(instruction: CircuitInstruction, names: Any) -> Any:
    """A loop's range or a plain condition. Richer ones are held exactly, or not at all."""
    operation = instruction.operation
    if instruction.name == "for_loop":
        indices = operation.params[0]
        return indices if isinstance(indices, range) and len(indices) > 1000 else list(indices)
    condition = getattr(operation, "condition", None)
    if not isinstance(condition, tuple):
        return condition is None
    subject, value = condition
    return [names.get(bit) for bit in (subject if np.iterable(subject) else [subject])], int(value)
