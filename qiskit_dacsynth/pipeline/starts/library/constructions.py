"""A circuit for one library gate, on its own qubits and some zeros."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier
from qiskit.circuit.library import FullAdderGate, IntegerComparatorGate, MCXGate, PhaseOracleGate

from ....circuit.meaning import Angle, make_gate, plain
from ....synthesis.boolean.formulas import (
    TRUE,
    XOR,
    Formula,
    all_of,
    at_least,
    factors_of,
    from_syntax,
    literal,
)
from ....synthesis.boolean.trees import OutOfZeros, Tree
from ...meaning.classes import ADDERS, PHASES, PREDICATES, ROTATIONS, Controlled, guess
from ...meaning.spelling import plugins
from .check import OnZeros, acts_as_meant


class Style(NamedTuple):
    most_chained: int  # bits of a comparison
    adder_rank: int  # of Qiskit's method, by its depth times its gates


def is_worth_building(meant: Controlled) -> bool:
    controls, base, copies = meant
    if type(base) in (*PREDICATES, *ADDERS):
        return copies == 1
    return len(controls) >= (3 if copies * base.num_qubits <= 1 or base.name == "swap" else 2)


def build(meant: Controlled, wires: Sequence[int], zeros: int, style: Style) -> OnZeros | None:
    """``None`` if so few zeros are of no use. The gate takes only those that it needs.

    Args:
        wires: Any numbers for the gate's qubits. Gates on the same ones get the same trees.
    """
    builder = _Builder(wires, zeros, style)
    try:
        builder.add(meant)
    except OutOfZeros:
        return None
    place = {wire: index for index, wire in enumerate([*wires, *builder.zeros])}
    width = max([len(wires), *(place[w] + 1 for _, own in builder.gates for w in own)])
    body = QuantumCircuit(width, global_phase=builder.phase)
    for gate, own in builder.gates:
        body.append(gate, [place[wire] for wire in own], copy=False)
    return OnZeros(meant, body)


class _Builder:
    def __init__(self, wires: Sequence[int], zeros: int, style: Style) -> None:
        self._wires, self._style = list(wires), style
        self.zeros = list(range(first := max(wires) + 1, first + zeros))
        self.gates: list[tuple[Any, Sequence[int]]] = []
        self.phase: Angle = 0.0

    def add(self, controlled: Controlled) -> None:
        wires = self._wires
        controls = all_of(map(literal, wires, controlled.states))
        base, targets = controlled.base, [[wires[at] for at in each] for each in controlled.targets]
        if type(base) in PREDICATES:
            self._predicate(base, controls, targets[0])
        elif type(base) in ADDERS:
            self._adder(base, controls, targets[0])
        elif controlled.is_opaque:
            with self._product(controls, 1) as (control,):
                self.gates += [
                    (AnnotatedOperation(base, ControlModifier(1)), [control, *t]) for t in targets
                ]
        elif base.name in ROTATIONS:
            self._rotation(base.name, plain(base.params[0]), controls, targets[0][0])
        else:
            turns, angle = PHASES[base.name]
            with self._undone([(name, targets[0]) for name in turns]):
                angle = plain(base.params[0]) if angle is None else angle
                self._phase(all_of([controls, literal(targets[0][0])]), angle)

    def _gate(self, name: str, wires: Sequence[int], *angles: Angle) -> None:
        self.gates.append((make_gate(name, angles), wires))

    @contextmanager
    def _undone(self, gates: Sequence[tuple[str, Sequence[int]]]) -> Iterator[None]:
        for name, wires in gates:
            self._gate(name, wires)
        yield
        for name, wires in reversed(gates):
            self._gate("s" if name == "sdg" else name, wires)

    @contextmanager
    def _product(self, formula: Formula, most: int, is_flip: bool = False) -> Iterator[list[int]]:
        """For the while, at most so many wires have the formula for their product.

        With too few zeros for a whole tree, Qiskit's method does the rest on the last two. It puts
        the product on one more, unless all that is wanted of it ``is_flip`` of the sign.
        """
        parts, given, tree = factors_of(formula), self.zeros, Tree(self.zeros)
        try:
            values = tree.factors(parts, most)
        except OutOfZeros:
            if len(given) < 2 - is_flip:
                raise
            values = (tree := Tree(given)).factors(parts, most, spared=3 - is_flip)
        wires, self.zeros = [each.wire for each in values], tree.zeros
        with self._undone(
            [*tree.gates, *(("x", [each.wire]) for each in values if each.is_negated)]
        ):
            if len(wires) <= most or is_flip:
                yield wires
            elif not self.zeros:
                raise OutOfZeros
            else:
                zero, *self.zeros = self.zeros
                self._by_qiskit(MCXGate(len(wires)), [*wires, zero], "default")
                gate = self.gates[-1]
                yield [zero]
                self.gates.append(gate)
        self.zeros = given

    def _phase(self, formula: Formula, angle: Angle) -> None:
        """A phase wherever the formula holds."""
        is_flip = isinstance(angle, float) and angle == math.pi
        if formula == TRUE or (formula.parts and formula.is_negated) or formula == ~TRUE:
            self.phase += angle * (formula != ~TRUE)
            if formula.parts:
                self._phase(~formula, angle if is_flip else -angle)
        elif formula.kind == XOR and is_flip:
            for part in formula.parts:
                self._phase(part, angle)
        else:
            with self._product(formula, 2, is_flip) as wires:
                if len(wires) > 2:
                    with self._undone([("h", wires[-1:])]):
                        self._by_qiskit(MCXGate(len(wires) - 1), wires, "default")
                else:
                    name = "c" * (len(wires) - 1) + ("z" if is_flip else "p")
                    self._gate(name, wires, *[angle] * (not is_flip))

    def _rotation(self, name: str, angle: Angle, controls: Formula, target: int) -> None:
        """Each control flips the sense of every other part of the rotation."""
        flip = "cz" if name == "rx" else "cx"
        with self._product(controls, 2) as wires:
            for number, wire in enumerate(wires * 2):
                self._gate(name, [target], angle * ((-1) ** number / (2 * len(wires))))
                self._gate(flip, [wire, target])

    def _predicate(self, gate: Any, controls: Formula, wires: list[int]) -> None:
        if isinstance(gate, IntegerComparatorGate):
            holds = at_least(wires[:-1], gate.value, self._style.most_chained)
            holds = holds if gate.geq else ~holds
        else:
            expression = gate.boolean_expression
            holds = from_syntax(
                expression.expression_ast, dict(zip(expression.args, wires, strict=False))
            )
        flipped = [] if isinstance(gate, PhaseOracleGate) else wires[-1:]
        condition = all_of([controls, *map(literal, flipped)])
        parts = [holds]
        if holds.kind == XOR or (
            holds.parts and holds.is_negated
        ):  # a sum needs no zero of its own
            parts = [*(holds.parts if holds.kind == XOR else [~holds]), *[TRUE] * holds.is_negated]
        with self._undone([("h", [wire]) for wire in flipped]):
            for part in parts:
                self._phase(all_of([condition, part]), math.pi)

    def _adder(self, gate: Any, controls: Formula, wires: list[int]) -> None:
        if controls == TRUE:
            self._by_qiskit(
                gate, wires, _adder_method(gate, len(self.zeros), self._style.adder_rank)
            )
            return
        # Adding zero changes nothing, so it is enough to mask what is added.
        size = gate.num_state_qubits + isinstance(gate, FullAdderGate)
        with self._product(controls, 1) as (control,):
            if len(self.zeros) < size or isinstance(gate, FullAdderGate):
                raise OutOfZeros
            masked, self.zeros = self.zeros[:size], self.zeros[size:]
            with self._undone(
                [("rccx", (control, *each)) for each in zip(wires, masked, strict=False)]
            ):
                self._adder(gate, TRUE, [*masked, *wires[size:]])

    def _by_qiskit(self, gate: Any, wires: Sequence[int], method: str) -> None:
        if gate.name == "ccx":
            self._gate("ccx", wires)
            return
        body = _synthesized(gate, method, len(self.zeros))
        if body is None or (gate.name == "mcx" and not self.zeros):
            raise OutOfZeros
        self.gates.append((OnZeros(guess(gate), body), [*wires, *self.zeros][: body.num_qubits]))


def _synthesized(gate: Any, method: str, zeros: int) -> QuantumCircuit | None:
    plugin = plugins().method(gate.name, method)
    return plugin.run(gate, num_clean_ancillas=zeros, num_dirty_ancillas=0)


def _adder_method(gate: Any, zeros: int, rank: int) -> str:
    size = gate.num_state_qubits
    names = _adder_methods(gate.base_class, size, min(zeros, size))
    if not names:
        raise OutOfZeros
    return names[min(rank, len(names) - 1)]


@cache
def _adder_methods(kind: type, size: int, zeros: int) -> list[str]:
    """Qiskit's, by depth times gates. Not all are right: some leave an ancilla dirty."""
    gate, found = kind(size), []
    for name in set(plugins().method_names(gate.name)) - {"default", "qft_d00"}:
        if (body := _synthesized(gate, name, zeros)) and acts_as_meant(OnZeros(guess(gate), body)):
            body = transpile(
                body, basis_gates=["cx", "u"], optimization_level=0, qubits_initially_zero=False
            )
            found.append(
                (body.count_ops()["cx"] * body.depth(lambda each: len(each.qubits) == 2), name)
            )
    return [name for _, name in sorted(found)]
