"""Product formulas as rotations about their terms, and the orders in which those may run."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ElidePermutations

from ...circuit.equality import difference
from ...circuit.meaning import PAULI_ROTATION, Angle, plain
from ...circuit.ops import Item, Op, Ops, gate
from ...circuit.primitives import ladder
from ...jit.kernels import Array
from ...synthesis.clifford.local import X, Y, Z
from ..candidate import Candidate
from ..run import Run
from .unroll import unrolled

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
    if "PauliEvolution" in given.ops.names:
        dag = given.to_dag()
        for node in _formulas(dag, run):
            dag.substitute_node(node, _StandIn(node.op))
        given = replace(given, form=dag)
    if (
        opened := unrolled(given, policy.with_plugins, {"swap", "cz", "reset", "delay", _STAND_IN})
    ) is None:
        return None
    if run.may_move_all and policy.may_permute and "swap" in opened.ops.names:  # as stock does
        opened = opened.through([PassManager([ElidePermutations()])])
    if _STAND_IN not in opened.ops.names:
        return Terms(opened)
    spelled = {op: _spell(op.operation.formula) for op in opened.ops.counts if op.name == _STAND_IN}
    ops, sources = opened.ops.substituted(lambda op: spelled[op][:2] if op in spelled else None)
    free_steps: list[TrotterStep] = []
    for index, op, _ in opened.ops.where(opened.ops.each(spelled.__contains__)):
        first, leader = int(np.searchsorted(sources, index)), len(free_steps)
        for length, way in spelled[op][2]:
            free_steps.append(TrotterStep(range(first, first := first + length), leader, way))
    return Terms(opened.changed("formula", ops, check=_wrong_spelling), free_steps)


def in_given_order(given: Candidate, run: Run) -> list[Candidate]:
    """What stock's init stage would make of it without ``preserve_order=False``, if it has that."""
    if "PauliEvolution" not in given.ops.names:
        return []
    dag = given.to_dag()
    free = [node for node in _formulas(dag, run) if not node.op.synthesis.preserve_order]
    for node in free:
        dag.substitute_node(node, _ordered(node.op))
    ordered = free and replace(given, form=dag).if_through(run.policy.with_plugins.stages("init"))
    return [ordered] if ordered else []


class _StandIn(Gate):
    """Takes a formula past Qiskit's synthesis."""

    def __init__(self, formula: PauliEvolutionGate) -> None:
        super().__init__(_STAND_IN, formula.num_qubits, [])
        self.formula = formula


def _formulas(dag: DAGCircuit, run: Run) -> Iterator[DAGOpNode]:
    if "PauliEvolution" in run.policy.with_plugins.config.hls_config.methods:
        return  # the user's plugin has its own say
    for node in dag.named_nodes("PauliEvolution"):
        formula = node.op
        if (
            isinstance(formula, PauliEvolutionGate)
            and type(formula.synthesis) in (LieTrotter, SuzukiTrotter)
            and not formula.synthesis.insert_barriers
            and formula.synthesis.atomic_evolution is None
            and not any(
                set(label) - set("IXYZ")
                for part in _parts(formula)
                for label, _, _ in part.to_sparse_list()
            )
        ):
            yield node


def _parts(formula: PauliEvolutionGate) -> list[Any]:
    return formula.operator if isinstance(formula.operator, list) else [formula.operator]


def _ordered(formula: PauliEvolutionGate) -> PauliEvolutionGate:
    synthesis = copy.copy(formula.synthesis)
    synthesis.preserve_order = True
    return PauliEvolutionGate(formula.operator, formula.time, synthesis=synthesis)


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


def _spell(formula: PauliEvolutionGate) -> tuple[list[Item], Angle, list[tuple[int, int]]]:
    """The rotations in their given order, their phase, and the length and way of each free step."""
    synthesis, parts = formula.synthesis, _parts(formula)
    if synthesis.preserve_order or (synthesis.order > 1 and len(parts) > 1):
        return *_expanded(formula), []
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


def _wrong_spelling(old: Ops, new: Ops, places: Any) -> str | None:
    """Against the terms as Qiskit lists them, read by a way of their own."""

    def terms_of(op: Op) -> tuple[list[Item], Angle] | None:
        if op.name != _STAND_IN:
            return None
        formula, items = _ordered(op.operation.formula), list[Item]()
        for label, qubits, angle in formula.synthesis.expand(formula):
            ends = [
                (" XZY".index(p), qubit) for p, qubit in zip(label, qubits, strict=True) if p != "I"
            ]
            if ends:
                axes, wires = zip(*ends, strict=True)
                items.append((gate(PAULI_ROTATION, (axes, plain(angle))), wires))
        return items, 0.0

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
