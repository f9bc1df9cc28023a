"""Product formulas as rotations about their terms, and the orders in which those may run."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Gate, ParameterExpression
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ElidePermutations

from ...circuit.equality import ParameterValues, difference
from ...circuit.meaning import PAULI_ROTATION, Angle, plain
from ...circuit.ops import Item, Op, Ops, gate
from ...circuit.primitives import ladder
from ...jit.kernels import Array
from ...synthesis.clifford.local import X, Y, Z
from ..candidate import Candidate
from ..meaning.spelling import Speller, unrolled
from ..run import Run

_AXIS = {"X": X, "Y": Y, "Z": Z}
_STAND_IN = "dacsynth_formula"


class TrotterStep(NamedTuple):
    """Operations in a row that may run in any order, each once."""

    span: range
    leader: int  # the first step of its formula
    way: int  # in a symmetric formula, 1 if it has the leader's order and -1 if reversed; else 0


class Terms(NamedTuple):
    """A circuit of CNOTs, one-qubit gates and rotations about Pauli strings."""

    candidate: Candidate
    free_steps: Sequence[TrotterStep] = ()

    def mirrored(self, order: Array) -> Array:
        """An order of the operations, with each symmetric formula following its first step."""
        order = order.copy()
        for span, leader, way in self.free_steps:
            if way:  # the steps are listed mirrored
                first = self.free_steps[leader].span
                places = order[first.start : first.stop] - first.start
                order[span.start : span.stop] = np.array(span)[::way][places][::way]
        return order

    def reordered(self, order: Array) -> Terms:
        """With the operations in this order, which may differ only within free steps."""
        ops = self.candidate.ops
        if np.array_equal(order, np.arange(len(ops))):
            return self
        check = partial(_wrong_order, self.free_steps)
        return Terms(self.candidate.changed("order", ops.take(order), check=check), self.free_steps)

    def as_ladders(self) -> Candidate:
        ops = self.candidate.ops
        if PAULI_ROTATION not in ops.names:
            return self.candidate
        return self.candidate.changed("ladders", ops.substituted(ladder)[0])


def as_terms(given: Candidate, run: Run) -> Terms | None:
    """``None`` if something cannot be opened."""
    policy = run.policy
    given = _with_stand_ins(given, run)
    kept = {"swap", "cz", "reset", "delay", _STAND_IN}
    if (opened := unrolled(given, policy.stock, kept)) is None:
        return None
    if run.may_move_all and policy.may_permute and "swap" in opened.ops.names:  # as stock does
        opened = opened.through([PassManager([ElidePermutations()])])
    if _STAND_IN not in opened.ops.names:
        return Terms(opened)
    formulas = {op: op.operation.formula for op in opened.ops.counts if op.name == _STAND_IN}
    free = _free(formulas, opened.ops)
    spelled = {op: _spell(formula, op in free) for op, formula in formulas.items()}
    ops, sources = opened.ops.substituted(lambda op: spelled[op][:2] if op in spelled else None)
    free_steps, leaders = list[TrotterStep](), dict[Any, int]()
    for index, op, wires in opened.ops.where(opened.ops.each(spelled.__contains__)):
        first, steps = int(np.searchsorted(sources, index)), spelled[op][2]
        # A symmetric formula is undone by another with the same terms, so those share an order.
        key = (_strings(formulas[op]), wires) if steps and steps[0][1] else op
        leader = leaders.setdefault(key, len(free_steps))
        for length, way in steps:
            free_steps.append(TrotterStep(range(first, first := first + length), leader, way))
    check = partial(_wrong_spelling, run.speller, free)
    return Terms(opened.changed("formula", ops, check=check), free_steps)


class _StandIn(Gate):
    """Takes a formula past Qiskit's synthesis."""

    def __init__(self, formula: PauliEvolutionGate) -> None:
        super().__init__(_STAND_IN, formula.num_qubits, [])
        self.formula = formula


def _with_stand_ins(given: Candidate, run: Run) -> Candidate:
    def stand_in(op: Op) -> tuple[list[Item], Angle] | None:
        formula = op.operation
        is_plain = (
            op.name == "PauliEvolution"
            and isinstance(formula, PauliEvolutionGate)
            and type(formula.synthesis) in (LieTrotter, SuzukiTrotter)
            and not formula.synthesis.insert_barriers
            and formula.synthesis.atomic_evolution is None
            and all(set(label) <= set("IXYZ") for label, _ in _strings(formula))
        )
        new = is_plain and Op(_STAND_IN, op.qubits, op.qubits, operation=_StandIn(formula))
        return ([(new, range(op.qubits))], 0.0) if new else None

    if "PauliEvolution" not in given.ops.names - run.speller.named:
        return given
    return replace(given, form=given.ops.substituted(stand_in)[0])


def _free(formulas: dict[Op, PauliEvolutionGate], ops: Ops) -> set[Op]:
    """Those whose order is ours. One that other gates may undo keeps stock's order, as those do.

    Such gates show by their angles, which controls would halve.
    """
    values = ParameterValues()

    def sizes(angles: Iterable[Any]) -> Counter[float]:
        numbers = (a for a in angles if isinstance(a, float | ParameterExpression))
        return Counter(round(math.frexp(abs(values.of(each)))[0], 11) for each in numbers)

    kinds = {op: (_strings(f), f.synthesis.preserve_order) for op, f in formulas.items()}
    if not (wishing := [op for op in formulas if not kinds[op][1]]) or len(ops) == 1:
        return set(wishing)
    flat = ops.with_bodies
    gates = sizes(a for op, uses in flat.counts.items() if op.spelling for a in op.params * uses)
    own = {op: sizes(term[2] for term in f.synthesis.expand(f)) for op, f in formulas.items()}

    def may_be_undone(op: Op) -> bool:
        others = sum((own[each] for each in formulas if kinds[each] != kinds[op]), gates)
        wanted = own[op].keys() - {0.0}
        is_enough = 2 * sum(others[size] for size in wanted) >= len(kinds[op][0])
        return is_enough and wanted <= others.keys()

    return {op for op in wishing if not may_be_undone(op)}


def _strings(formula: PauliEvolutionGate) -> tuple[tuple[str, tuple[int, ...]], ...]:
    terms = (term for part in _parts(formula) for term in part.to_sparse_list())
    return tuple((label, tuple(qubits)) for label, qubits, _ in terms)


def _parts(formula: PauliEvolutionGate) -> list[Any]:
    return formula.operator if isinstance(formula.operator, list) else [formula.operator]


def _ordered(formula: PauliEvolutionGate) -> PauliEvolutionGate:
    ordered = copy.copy(formula)
    ordered.synthesis = copy.copy(formula.synthesis)
    ordered.synthesis.preserve_order = True
    return ordered


def _rotations(terms: Sequence[Any], share: float = 1.0) -> tuple[list[Item], Angle]:
    """For terms as Qiskit expands them. The identity is a phase."""
    items, phase = list[Item](), 0.0
    for label, qubits, angle in terms:
        angle = plain(angle if share == 1 else angle * share)
        if axes := tuple(_AXIS[letter] for letter in label if letter != "I"):
            wires = [qubit for qubit, letter in zip(qubits, label, strict=True) if letter != "I"]
            items.append((gate(PAULI_ROTATION, (axes, angle)), wires))
        else:
            phase -= angle / 2
    return items, phase


def _expanded(formula: PauliEvolutionGate) -> tuple[list[Item], Angle]:
    ordered = _ordered(formula)
    return _rotations(ordered.synthesis.expand(ordered))


def _spell(
    formula: PauliEvolutionGate, is_free: bool
) -> tuple[list[Item], Angle, list[tuple[int, int]]]:
    """The rotations in their given order, their phase, and the length and way of each free step."""
    synthesis, parts = formula.synthesis, _parts(formula)
    if not is_free:
        return *_rotations(synthesis.expand(formula)), []
    if synthesis.order == 1:  # the operators of a list keep their order
        lengths = [
            sum(bool(label.strip("I")) for label, _, _ in part.to_sparse_list()) for part in parts
        ]
        return *_expanded(formula), [(length, 0) for length in lengths] * synthesis.reps
    if isinstance(formula.operator, list):  # Qiskit does not mirror the terms of one operator
        return *_expanded(formula), []
    terms, shares = LieTrotter().expand(formula), _shares(synthesis.order) * synthesis.reps
    steps = [_rotations(terms[::way], share / synthesis.reps)[0] for share, way in shares]
    ways = [(len(steps[0]), way) for _, way in shares]
    return [item for step in steps for item in step], _rotations(terms)[1], ways


def _shares(order: int) -> list[tuple[float, int]]:
    """Of the time, for each step of Suzuki's formula, and whether it runs forwards or backwards."""
    if order == 2:
        return [(0.5, 1), (0.5, -1)]
    outer = 1 / (4 - 4 ** (1 / (order - 1)))
    parts = (outer, outer, 1 - 4 * outer, outer, outer)
    return [(part * share, way) for part in parts for share, way in _shares(order - 2)]


def _wrong_spelling(speller: Speller, free: set[Op], old: Ops, new: Ops, places: Any) -> str | None:
    def terms_of(op: Op) -> tuple[list[Item], Angle] | None:
        if op.name != _STAND_IN:
            return None
        formula = op.operation.formula
        spelled = speller.spelled(_ordered(formula) if op in free else formula)
        return None if spelled is None else (list(spelled), 0.0)

    return difference(old.substituted(terms_of)[0], new, places)


def _wrong_order(steps: Sequence[TrotterStep], old: Ops, new: Ops, places: Any) -> str | None:
    before, after = list(old), list(new)
    if len(before) != len(after) or places[0] != places[1]:
        return "its terms or its layouts differ"
    for span, leader, way in steps:
        own, first = (slice(each.start, each.stop) for each in (span, steps[leader].span))
        if Counter(before[own]) != Counter(after[own]):
            return "a step of a formula has other terms"
        strings = [[(op.params[0], wires) for op, wires in after[each]] for each in (own, first)]
        if way and strings[0] != strings[1][::way]:
            return "a symmetric formula is not mirrored"
        before[own] = after[own]
    return None if before == after else "an operation outside the free steps has moved"
