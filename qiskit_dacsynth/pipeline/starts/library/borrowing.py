"""Library gates on the circuit's own ancillas, and on qubits borrowed from the device."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from qiskit.circuit import Qubit
from qiskit.circuit.library import MultiplierGate
from qiskit.converters import circuit_to_dag
from qiskit.synthesis import multiplier_cumulative_h18

from ....circuit.ops import Item, Op, Ops
from ...candidate import Candidate
from ...run import Run
from ..unroll import unwrapped
from .check import wrong_replacement
from .constructions import Style, build, is_worth_building
from .meanings import OnZeros, as_controlled

_STYLES = (Style(6, 0), Style(1000, 1))


def with_library_gates(given: Candidate, run: Run) -> Iterator[Candidate]:
    """One for each style that gives another circuit, with borrowed qubits and without."""
    named = set(run.policy.stock.config.hls_config.methods) | run.device.names

    def is_wanted(operation: Any) -> bool:
        """A method that the user names stands, and so does a gate that the device has."""
        controlled = as_controlled(operation)
        aliases = {operation.name, operation.name.partition("_o")[0]}
        aliases |= (
            {"mcx"}
            if controlled.base.name == "x" and controlled.copies == 1
            else {controlled.base.name} - run.device.names
        )
        return named.isdisjoint(aliases) and is_worth_building(operation)

    if "Multiplier" in given.ops.names - named:
        given = _with_multipliers_as_adders(given, named)
    wanted = {
        op
        for op in given.ops.counts
        if op.qubits >= 2
        and op.width == op.qubits
        and not op.is_directive
        and (op.qubits > 3 or not op.spelling)
        and is_wanted(op.to_qiskit())
    }
    if not wanted:
        return
    zeros, seen = run.zeros(given), list[Any]()
    for spare, style in product(dict.fromkeys([run.spare_qubits(given), 0]), _STYLES):
        if (found := _replaced(given, wanted, zeros, spare, style)) is None:
            continue
        bodies = [
            op.operation.definition for op in found.ops.counts if isinstance(op.operation, OnZeros)
        ]
        shape = [
            [(each.name, len(each.qubits), each.qubits) for each in body.data] for body in bodies
        ]
        if shape not in seen:
            seen.append(shape)
            yield replace(found, form=unwrapped(found.to_dag(), named, OnZeros))


def _with_multipliers_as_adders(given: Candidate, named: set[str]) -> Candidate:
    """By the method that stock uses, as the others differ where the product does not start at 0."""
    dag = given.to_dag()
    for node in dag.op_nodes(MultiplierGate):
        body = multiplier_cumulative_h18(node.op.num_state_qubits, node.op.num_result_qubits)
        dag.substitute_node_with_dag(node, circuit_to_dag(body))
    return replace(given, form=unwrapped(dag, named))


def _replaced(
    given: Candidate, wanted: set[Op], zeros: list[int], spare: int, style: Style
) -> Candidate | None:
    """A gate takes the circuit's own zeros first, and then the first that cost it no wait."""
    ops, qubits = given.ops, given.ops.qubits
    wide = ops.moved(range(qubits), Ops(qubits + spare, 0))
    clean, clock = {*zeros, *range(qubits, qubits + spare)}, [0] * wide.width
    items, built, borrowed = list[Item](), dict[Any, Op | None](), 0
    for op, wires in wide:
        clean -= set(() if op.is_barrier else wires)
        time = max((clock[wire] for wire in wires), default=0)
        if op in wanted:
            ranks = tuple(map(sorted(wires).index, wires))
            if (key := (op, ranks, len(clean))) not in built:
                gate = build(op.to_qiskit(), ranks, len(clean), style)
                built[key] = gate and Op(
                    gate.name, gate.num_qubits, gate.num_qubits, operation=gate
                )
            if new := built[key]:
                order = sorted(
                    clean, key=lambda wire: (wire >= qubits and clock[wire] > time, wire)
                )
                op, wires = new, (*wires, *order[: new.qubits - op.qubits])
                time, borrowed = (
                    max(clock[w] for w in wires) + 1,
                    max(borrowed, max(wires) + 1 - qubits),
                )
        for wire in wires:
            clock[wire] = time
        items.append((op, wires))
    if not any(built.values()):
        return None
    blank, extra = ops.blank.copy_empty_like(), [Qubit() for _ in range(borrowed)]
    blank.add_qubits(extra)
    new_ops = wide.with_items(items).moved(
        range(qubits + spare), Ops(qubits + borrowed, 0, blank=blank)
    )
    changed = given.changed(
        "library", new_ops, given.layouts.widened(extra), partial(wrong_replacement, zeros)
    )
    return replace(changed, borrowed=borrowed)
