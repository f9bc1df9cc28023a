"""Guessing from Qiskit's library classes what a gate is, and whether stock bears that out."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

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
    MCXGate,
    ModularAdderGate,
    PhaseOracleGate,
)
from qiskit.transpiler import PassManagerConfig
from qiskit.transpiler.passes import HLSConfig

from ...circuit.amplitudes import MOST_QUBITS, Flat, act_alike, are_close, random_states
from ...circuit.equality import ParameterValues
from ...circuit.meaning import make_gate
from .spelling import Speller, is_standard

ADDERS = (HalfAdderGate, ModularAdderGate, FullAdderGate)
ORACLES = (PhaseOracleGate, BitFlipOracleGate)
PREDICATES = (*ORACLES, IntegerComparatorGate)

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

_MOST_ANNOTATED_QUBITS = 10  # of an operation that is spelled whole


class Controlled(NamedTuple):
    """The controls come first, and then the qubits of each copy of the base."""

    states: tuple[int, ...]  # the value on which each control fires
    base: Any
    copies: int = 1

    @property
    def qubits(self) -> int:
        return len(self.states) + self.copies * int(self.base.num_qubits)

    @property
    def ctrl_state(self) -> int:
        return _number(self.states)

    @property
    def targets(self) -> list[range]:
        size, first = self.base.num_qubits, len(self.states)
        return [
            range(first + copy * size, first + (copy + 1) * size) for copy in range(self.copies)
        ]

    @property
    def is_known_by_matrix(self) -> bool:
        """Whether a construction looks into the base. Any other it just calls under one control."""
        is_known = is_standard(self.base) and self.base.name in (*PHASES, *ROTATIONS)
        return is_known and self.copies == 1

    @property
    def is_opaque(self) -> bool:
        return not (self.is_known_by_matrix or type(self.base) in (*ADDERS, *PREDICATES))

    def to_qiskit(self) -> Any:
        count, state = len(self.states), self.ctrl_state
        if self.copies > 1:
            return MCMTGate(self.base, count, self.copies, ctrl_state=state)
        return AnnotatedOperation(self.base, ControlModifier(count, state)) if count else self.base


def guess(operation: Any) -> Controlled:
    """With no controls if it has none, or is of a kind that we do not know."""
    itself = Controlled((), operation)
    if type(operation) is AnnotatedOperation:
        found = guess(operation.base_op)
        for modifier in operation.modifiers:
            if isinstance(modifier, ControlModifier):
                found = found._replace(states=(*_states(modifier), *found.states))
            elif isinstance(modifier, InverseModifier) and is_standard(found.base):
                found = found._replace(base=found.base.inverse())
            else:
                return itself
        return found
    if not isinstance(operation, ControlledGate) or operation.base_gate is None:
        return Controlled((), _afresh(operation))
    base = operation.base_gate
    copies = operation.num_target_qubits if isinstance(operation, MCMTGate) else 1
    # Some have ancillas of their own, and the base of a cu gate leaves out its phase.
    fits = operation.num_qubits == operation.num_ctrl_qubits + copies * base.num_qubits
    if not fits or operation.name == "cu" or (base.name == "u" and len(operation.params) != 3):
        return itself
    inner = guess(base) if copies == 1 else Controlled((), base, copies)
    return inner._replace(states=(*_states(operation), *inner.states))


class Witness:
    """Says whether stock compiles an operation to what a guess says it is."""

    def __init__(self, speller: Speller) -> None:
        self.speller = speller
        # Ours are always right, but a user's method may give any gate another meaning.
        self._has_methods = bool(speller.methods.methods.keys() - {"clifford", "linear_function"})

    def bears_out(self, operation: Any, meant: Controlled) -> bool:
        if operation.num_qubits != meant.qubits:
            return False
        if meant.states and meant.is_opaque and not self._is_alike_under_controls(meant.base):
            return False
        if not self._has_methods and self._is_plainly(operation, meant):
            return True
        if (spelled := self.speller.spelled(operation)) is None:
            return False
        return any(
            (theirs := self._plain.spelled(each)) is not None and act_alike(spelled, theirs)
            for each in self._forms(meant)
        )

    def _is_plainly(self, operation: Any, meant: Controlled) -> bool:
        """Where stock reads nothing but what the guess holds, and its spelling may be very long."""
        base, kind = meant.base, type(operation)
        if kind is AnnotatedOperation:
            is_long = meant.qubits > _MOST_ANNOTATED_QUBITS or type(base) is IntegerComparatorGate
            inner = guess(operation.base_op)
            is_itself = not inner.states and inner.base is operation.base_op
            return (
                is_long
                and guess(operation) == meant
                and (is_itself or self.bears_out(operation.base_op, inner))
            )
        if kind is MCXGate and operation.name == "mcx":
            return meant == ((1,) * operation.num_ctrl_qubits, make_gate("x", ()), 1)
        if meant.states or kind is not type(base) or operation.name != base.name:
            return False
        if kind is IntegerComparatorGate:
            return bool((operation.value, operation.geq) == (base.value, base.geq))
        return kind in ADDERS or (is_standard(operation) and operation.params == base.params)

    def _forms(self, meant: Controlled) -> Iterator[Any]:
        """The ways in which Qiskit's own classes write it. Wide ones match only gate by gate."""
        base, states = meant.base, meant.states
        if meant.qubits <= _MOST_ANNOTATED_QUBITS or meant.copies > 1 or not states:
            yield meant.to_qiskit()
            return
        # A control that is not annotated opens the base by its definitions, and by no method.
        if not meant.is_opaque or self._is_its_definitions(base):
            for outer in range(len(states), max(len(states) - 3, 0), -1):
                form = base
                for part in filter(None, (states[outer:], states[:outer])):
                    form = form.control(len(part), ctrl_state=_number(part), annotated=False)
                yield form
        yield meant.to_qiskit()

    def _is_alike_under_controls(self, base: Any) -> bool:
        """A construction calls it under one control, for which its class may have another gate."""
        one, two = (self._plain.spelled(Controlled((1,) * k, base).to_qiskit()) for k in (1, 2))
        if one is None or two is None or two.qubits > MOST_QUBITS:
            return type(base) is Gate
        values, state = ParameterValues(), random_states(1, two.qubits, seed=6)
        wanted = Flat.of(one, values).applied_to(state[:, 1::2])
        return are_close(Flat.of(two, values).applied_to(state)[:, 1::2], wanted)

    def _is_its_definitions(self, base: Any) -> bool:
        by_definitions = Speller(PassManagerConfig(hls_config=HLSConfig(False))).spelled(base)
        spelled = self._plain.spelled(base)
        return (
            by_definitions is not None
            and spelled is not None
            and act_alike(by_definitions, spelled)
        )

    @cached_property
    def _plain(self) -> Speller:
        return Speller(PassManagerConfig())


def _afresh(operation: Any) -> Any:
    """Of the very class that it seems to be, and with nothing else that it may carry."""
    if is_standard(operation):
        return make_gate(operation.name, tuple(operation.params))
    if isinstance(operation, IntegerComparatorGate):
        value, geq = math.ceil(operation.value), bool(operation.geq)
        return IntegerComparatorGate(operation.num_qubits - 1, value, geq)
    for kind in (*ADDERS, *ORACLES):
        if isinstance(operation, kind):
            return kind(
                operation.num_state_qubits if kind in ADDERS else operation.boolean_expression
            )
    return operation


def _states(controlled: Any) -> tuple[int, ...]:
    return tuple(controlled.ctrl_state >> bit & 1 for bit in range(controlled.num_ctrl_qubits))


def _number(states: tuple[int, ...]) -> int:
    return sum(state << bit for bit, state in enumerate(states))
