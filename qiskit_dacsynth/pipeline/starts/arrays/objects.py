"""Circuits of ours in the place of states, isometries, matrices and diagonals."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Reset

from ....circuit.amplitudes import TOLERANCE, are_close, cnots_in, random_states
from ....circuit.ops import Op, Ops
from ....synthesis.coupled.graph import Graph
from ...arrays import ROUTING_COST, run_on, trials
from ...candidate import Candidate
from ...meaning.blocks import Block, Placed, gathered, with_blocks
from ...meaning.numbers import Numbers, numbers_of
from ...meaning.spelling import Speller
from ...run import Run

_STOCKS_ERROR = 1e-5  # of its own synthesis, at most


def wanted_numbers(op: Op, run: Run) -> Numbers | None:
    """A method that the user names stands, and so does a gate that the device has."""
    policy = run.policy
    if op.spelling or op.width != op.qubits or op.qubits < 2 or op.name in run.speller.named:
        return None
    if op.name == "unitary" and (op.qubits < 3 or policy.has_unitary_method):
        return None
    try:
        numbers = numbers_of(op.operation) if policy.builds_anew or op.name == "unitary" else None
    except (AttributeError, TypeError, ValueError):  # a field may be anything
        return None
    return numbers if numbers and numbers.is_valid else None


def with_arrays(given: Candidate, places: list[int], run: Run) -> Candidate | None:
    """``None`` if no object gains. ``places`` are the wires on which stock's result starts."""
    ops, policy, declared = given.ops, run.policy, run.zeros(given)
    is_promised = policy.stock.config.qubits_initially_zero and not given.is_read_out
    zeros = {*declared, *range(ops.qubits * is_promised)}
    objects, bodies = dict[Any, list[int]](), dict[Any, tuple[Numbers, Graph | None]]()
    for index, numbers in _on_zeros(ops, zeros, run):
        op, wires = ops[index]
        graph = _graph_of([places[wire] for wire in wires[: numbers.qubits]], run)
        key = op.qubits, numbers.columns.shape, numbers.columns.tobytes(), graph and (*graph.costs,)
        objects.setdefault(key, []).append(index)
        bodies[key] = numbers, graph
    blocks, used = list[Placed](), set[int]()
    # The most frequent come first, in case the work runs out.
    for done, key in enumerate(sorted(objects, key=lambda each: -len(objects[each]))):
        numbers, graph = bodies[key]
        if (body := _body(numbers, 1 / (len(objects) - done), graph, run)) is None:
            continue
        for index in objects[key]:
            op, wires = ops[index]
            wide = QuantumCircuit(op.qubits).compose(body, range(numbers.qubits))
            block = Block(gathered(ops, np.array([index]), wires), wide, numbers.zeros)
            if _is_borne_out(numbers, block, run):
                blocks.append((np.array([index]), wires, block))
                used.update(
                    wires[at]
                    for at in numbers.zeros
                    if wires[at] not in ops.wires[: ops.offsets[index]]
                )
    if not blocks:
        return None
    changed = with_blocks(given, "arrays", blocks, partial(_is_right, run.speller), zeros)
    return replace(changed, promised=tuple(sorted(used)))


def _on_zeros(ops: Ops, zeros: Collection[int], run: Run) -> Iterator[tuple[int, Numbers]]:
    """The objects that have the zeros they need. Any other keeps the whole matrix of stock's."""
    clean = set(zeros)
    for index, (op, wires) in enumerate(ops):
        if (numbers := wanted_numbers(op, run)) and clean >= {wires[at] for at in numbers.zeros}:
            yield index, numbers
        if isinstance(op.operation, Reset):
            clean.update(wires)
        elif not op.is_barrier:
            clean.difference_update(wires)


def _graph_of(qubits: list[int], run: Run) -> Graph | None:
    """The pairs among them, where the layout is not ours to choose."""
    if run.policy.may_lay_out or not (run.policy.is_routed and (whole := run.device.any_graph)):
        return None
    graph = whole.both_ways().among(qubits)
    return graph if graph.is_connected else None


def _body(numbers: Numbers, share: float, graph: Graph | None, run: Run) -> QuantumCircuit | None:
    if run.runner.stop.is_due():
        return None
    if not run.policy.builds_anew:
        return run.synthesizer.linear(numbers.columns, graph)
    return run.synthesizer.circuit(numbers.columns, share, graph)


def _is_borne_out(numbers: Numbers, block: Block, run: Run) -> bool:
    """Whether stock spells the object as the guess says, and at greater length than the block."""
    ((op, _),) = block.members
    theirs, ours = run.speller.spelled(op.operation), run.speller.spelled(block)
    if theirs is None or ours is None:
        return False
    is_shorter = ours.qubits > 4 or cnots_in(ours) <= cnots_in(theirs) * (
        ROUTING_COST if run.policy.is_routed else 1
    )
    return is_shorter and _does(theirs, numbers, _STOCKS_ERROR)


def _is_right(speller: Speller, block: Block) -> bool:
    """Against stock's spelling of the very object, and more closely against its numbers."""
    ((op, _),) = block.members
    theirs, ours, numbers = (
        speller.spelled(op.operation),
        speller.spelled(block),
        numbers_of(op.operation),
    )
    if theirs is None or ours is None or numbers is None or numbers.zeros != block.zeros:
        return False
    states = random_states(1, op.qubits, seed=5) * (
        np.arange(1 << op.qubits) & sum(1 << at for at in block.zeros) == 0
    )
    states /= np.linalg.norm(states)
    is_as_stocks = are_close(
        run_on(ours, states), run_on(theirs, states), 10 * _STOCKS_ERROR + numbers.rounding
    )
    return is_as_stocks and _does(ours, numbers, TOLERANCE)


def _does(ops: Ops, numbers: Numbers, tolerance: float) -> bool:
    inputs, wanted = (
        np.pad(each, ((0, 0), (0, (1 << ops.qubits) - each.shape[1])))
        for each in trials(numbers.columns)
    )
    return are_close(run_on(ops, inputs), wanted, tolerance + numbers.rounding)
