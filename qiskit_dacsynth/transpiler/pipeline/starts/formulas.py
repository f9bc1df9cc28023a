"""Product formulas whose terms may be put in any order."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qiskit.circuit import Gate
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.dagcircuit import DAGCircuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ElidePermutations

from ...meaning import Angle, plain, quarter_turns
from ...steps import NEW, Listing, Step, build_dag, renumbered
from ..candidate import Candidate
from ..run import Run
from .start import Start
from .unroll import unrolled

_STAND_IN = "dacsynth_formula"
_TO_Z = {"X": ("h", "h"), "Y": ("sx", "sxdg")}  # and back
_MOST_SORTED_TERMS = 3000  # sorting takes quadratic time


class Term(NamedTuple):
    paulis: dict[int, str]
    angle: Angle


class Opened(NamedTuple):
    """A circuit of CNOTs and one-qubit gates."""

    candidate: Candidate
    free_steps: list[list[range]]  # for each step of a formula, the places of each term on a pair


def open_formulas(given: Candidate, run: Run) -> Opened | None:
    """Free formulas whose terms lie on one or two qubits are spelled out, term by term."""
    policy, dag, formulas = run.policy, copy.copy(given.dag), list[Any]()
    for node in _free_formulas(dag, run):
        if all(len(term.paulis) <= 2 for term in _terms(node.op)):
            formulas.append(node.op)
            stand_in = Gate(_STAND_IN, node.num_qubits, [], label=str(len(formulas) - 1))
            dag.substitute_node(node, stand_in)
    kept = {"swap", "cz", "reset", "delay", _STAND_IN}
    opened = unrolled(replace(given, dag=dag, origin=None, listed=None), policy.with_plugins, kept)
    if opened is None:
        return None
    is_loose = policy.options.allow_permutation and policy.may_route
    if is_loose and "swap" in opened.dag.count_ops():  # as stock does from level 2
        opened = opened.through([PassManager([ElidePermutations()])])
    if not formulas:
        return Opened(opened, [])
    steps, free_steps, phase = list[Step](), list[list[range]](), 0.0
    for step in opened.listing.steps:
        if step.operation_name == _STAND_IN:
            phase += _spell(formulas[int(step.operation.label)], step.wires, steps, free_steps)
        else:
            steps.append(step)
    listing = Listing(renumbered(steps), opened.listing.wires)
    dag = build_dag(opened.dag, listing.steps, phase)
    return Opened(replace(opened, dag=dag, listed=listing), free_steps)


def reordered_formulas(given: Candidate, run: Run) -> Iterator[Start]:
    """The start in which each wider term follows one that is like it, so that CNOTs cancel."""
    dag, has_changed = copy.copy(given.dag), False
    for node in _free_formulas(dag, run):
        gate, terms = node.op, _terms(node.op)
        if any(len(term.paulis) > 2 for term in terms) and len(terms) <= _MOST_SORTED_TERMS:
            formula = copy.copy(gate.synthesis)
            formula.preserve_order, has_changed = True, True
            operator = gate.operator[_by_likeness(gate.operator)]
            dag.substitute_node(node, PauliEvolutionGate(operator, gate.time, synthesis=formula))
    reordered = replace(given, dag=dag, listed=None)
    if has_changed and (start := reordered.if_through(run.policy.with_plugins.stages("init"))):
        yield Start(start)


def _free_formulas(dag: DAGCircuit, run: Run) -> list[Any]:
    if "PauliEvolution" in run.policy.with_plugins.config.hls_config.methods:
        return []  # the user's plugin has its own say
    return [
        node
        for node in dag.named_nodes("PauliEvolution")
        if isinstance(gate := node.op, PauliEvolutionGate)
        and type(gate.synthesis) in (LieTrotter, SuzukiTrotter)
        and not (gate.synthesis.preserve_order or gate.synthesis.insert_barriers)
        and gate.synthesis.atomic_evolution is None
        and isinstance(gate.operator, SparsePauliOp)
    ]


def _terms(gate: Any) -> list[Term]:
    """With the angle that each has over the whole time."""
    return [
        Term({q: p for p, q in zip(paulis, qubits, strict=True) if p != "I"}, plain(angle))
        for paulis, qubits, angle in LieTrotter().expand(gate)
    ]


def _shares(order: int) -> list[tuple[float, int]]:
    """Of the time, for each step of Suzuki's formula, and whether it runs forwards or backwards."""
    if order <= 2:
        return [(1.0, 1)] if order == 1 else [(0.5, 1), (0.5, -1)]
    outer = 1 / (4 - 4 ** (1 / (order - 1)))
    parts = (outer, outer, 1 - 4 * outer, outer, outer)
    return [(part * share, way) for part in parts for share, way in _shares(order - 2)]


def _spell(
    gate: Any, wires: Sequence[int], steps: list[Step], free_steps: list[list[range]]
) -> Angle:
    """Add the formula's steps, the terms on one qubit before the others. Returns its phase."""
    terms, reps = sorted(_terms(gate), key=lambda term: len(term.paulis)), gate.synthesis.reps
    for share, way in _shares(gate.synthesis.order) * reps:
        free_steps.append([])
        for paulis, angle in (term for term in terms[::way] if term.paulis):
            first, own = len(steps), tuple(wires[qubit] for qubit in paulis)
            turns = [(_TO_Z[p], (wires[q],)) for q, p in paulis.items() if p in _TO_Z]
            ladder = [Step("cx", (), own, NEW)] * (len(own) - 1)
            steps += [Step(names[0], (), wire, NEW) for names, wire in turns] + ladder
            steps.append(Step("rz", (angle * (share / reps),), own[-1:], NEW))
            steps += ladder + [Step(names[1], (), wire, NEW) for names, wire in turns]
            if ladder:
                free_steps[-1].append(range(first, len(steps)))
        # A Clifford term is no rotation, and would change the axes of those after it.
        angles = (steps[at].params for term in free_steps[-1] for at in term)
        if any(quarter_turns(angle) is not None for each in angles for angle in each):
            free_steps[-1].clear()
    if gate.synthesis.order > 1 and not all(
        free_steps[-len(_shares(gate.synthesis.order)) * reps :]
    ):
        del free_steps[-len(_shares(gate.synthesis.order)) * reps :]  # its halves must stay alike
    return -sum(term.angle for term in terms if not term.paulis) / 2


def _by_likeness(operator: SparsePauliOp) -> list[int]:
    axes = operator.paulis.x + 2 * operator.paulis.z.astype(int)
    order, left = [int(axes.astype(bool).sum(axis=1).argmin())], list(range(len(axes)))
    left.remove(order[0])
    while left:
        changes = (axes[left] != axes[order[-1]]).sum(axis=1)
        order.append(left.pop(int(changes.argmin())))
    return order
