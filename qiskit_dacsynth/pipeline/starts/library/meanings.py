"""Recognising Qiskit's library gates, however they are spelled."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    InverseModifier,
)
from qiskit.circuit.library import (
    BitFlipOracleGate,
    FullAdderGate,
    HalfAdderGate,
    IntegerComparatorGate,
    MCMTGate,
    ModularAdderGate,
    PhaseOracleGate,
)

from ....circuit.meaning import STANDARD_GATES

ADDERS = (HalfAdderGate, ModularAdderGate, FullAdderGate)
PREDICATES = (PhaseOracleGate, BitFlipOracleGate, IntegerComparatorGate)


# Gates that are a phase on |1> after these gates, which are undone afterwards.
PHASES: dict[str, tuple[tuple[str, ...], float | None]] = {
    "x": (("h",), math.pi),
    "y": (("sdg", "h"), math.pi),
    "z": ((), math.pi),
    **{name: ((), math.pi / part) for name, part in {"s": 2, "sdg": -2, "t": 4, "tdg": -4}.items()},
    **{name: (("h",), math.pi / part) for name, part in {"sx": 2, "sxdg": -2}.items()},
    **dict.fromkeys(("p", "u1"), ((), None)),
}
ROTATIONS = ("rx", "ry", "rz")


class Controlled(NamedTuple):
    """The controls come first, and then the qubits of each copy of the base."""

    states: tuple[int, ...]  # the value on which each control fires
    base: Any
    copies: int = 1

    @property
    def targets(self) -> list[range]:
        size, first = self.base.num_qubits, len(self.states)
        return [
            range(first + copy * size, first + (copy + 1) * size) for copy in range(self.copies)
        ]


class OnZeros(Gate):
    """A gate, by a circuit that also takes some qubits in zero and leaves them so."""

    def __init__(self, meant: Any, body: QuantumCircuit) -> None:
        super().__init__("dacsynth_on_zeros", body.num_qubits, [])
        self.meant, self.definition = meant, body


def as_controlled(operation: Any) -> Controlled:
    """With no controls if it has none, or is of a kind that we do not know."""
    alone = Controlled((), operation)
    if isinstance(operation, AnnotatedOperation):
        found = as_controlled(operation.base_op)
        for modifier in operation.modifiers:
            if isinstance(modifier, ControlModifier):
                found = found._replace(states=(*_states(modifier), *found.states))
            elif isinstance(modifier, InverseModifier) and is_standard(found.base):
                found = found._replace(base=found.base.inverse())
            else:
                return alone
        return found
    if not isinstance(operation, ControlledGate):
        return alone
    base, copies = operation.base_gate, getattr(operation, "num_target_qubits", 1)
    copies = copies if isinstance(operation, MCMTGate) else 1
    # Some have ancillas of their own, and the base of a cu gate leaves out its phase.
    fits = operation.num_qubits == operation.num_ctrl_qubits + copies * base.num_qubits
    if not fits or operation.name == "cu" or (base.name == "u" and len(operation.params) != 3):
        return alone
    if copies > 1:
        return Controlled(_states(operation), base, copies)
    inner = as_controlled(base)
    return inner._replace(states=(*_states(operation), *inner.states))


def is_known_by_matrix(controlled: Controlled) -> bool:
    """Whether the construction looks into the base. Any other it just calls under one control."""
    is_known = is_standard(controlled.base) and controlled.base.name in (*PHASES, *ROTATIONS)
    return is_known and controlled.copies == 1


def is_standard(operation: Any) -> bool:
    model = STANDARD_GATES.get(operation.name)
    return model is not None and getattr(operation, "base_class", None) is model.base_class


def _states(controlled: Any) -> tuple[int, ...]:
    return tuple(controlled.ctrl_state >> bit & 1 for bit in range(controlled.num_ctrl_qubits))
