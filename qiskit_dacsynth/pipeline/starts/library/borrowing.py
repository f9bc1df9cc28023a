"""Library gates on the circuit's own ancillas, and on qubits borrowed from the device."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from qiskit.exceptions import QiskitError

from ....circuit.ops import Item, Op, Ops
from ...candidate import Candidate
from ...meaning.behaviour import recognised
from ...meaning.classes import Controlled, Witness, guess
from ...run import Run
from .check import OnZeros, wrong_replacement
from .constructions import Style, build, is_worth_building

_STYLES = (Style(6, 0), Style(1000, 1))


class Library:
    """The library gates of one circuit."""

    def __init__(self, run: Run, opened: tuple[type, ...] = ()) -> None:
        """Gates of the ``opened`` kinds give way to the gates in their definitions."""
        self._opened = opened
        self._run, self._witness = run, Witness(run.speller)
        self._meanings: dict[Op, Controlled | None] = {}

    def starts(self, given: Candidate) -> Iterator[Candidate]:
        """One for each style that gives another circuit, with borrowed qubits and without."""
        run, speller = self._run, self._run.speller
        ops, spans = speller.opened(given.ops, self._is_wanted)
        opened = replace(given, form=ops)
        if (
            seen := recognised(opened, spans, speller, run.policy.stock.is_clifford_t)
        ) is not opened:
            seen = replace(seen, form=speller.opened(seen.ops, self._is_wanted)[0])
        wanted = {op: meant for op in seen.ops.counts if (meant := self._meaning(op))}
        zeros, shapes = run.zeros(seen), list[Any]()
        spares = dict.fromkeys([run.spare_qubits(seen), 0] if wanted else [])
        for spare, style in product(spares, _STYLES):
            if (found := _replaced(seen, wanted, zeros, spare, style, self._witness)) is None:
                continue
            gates = (op.operation for op in found.ops.counts if isinstance(op.operation, OnZeros))
            shape = [[(each.name, each.qubits) for each in gate.definition.data] for gate in gates]
            if shape not in shapes:
                shapes.append(shape)
                yield replace(found, form=speller.opened(found.ops)[0])
        if not shapes and seen is not opened:
            yield seen

    def _is_wanted(self, op: Op) -> bool:
        return self._meaning(op) is not None

    def _meaning(self, op: Op) -> Controlled | None:
        is_gate = op.width == op.qubits >= 2 and not (op.is_directive or op.bodies)
        if op not in self._meanings and is_gate and (op.qubits > 3 or not op.spelling):
            # A guess is made of whatever fields the user's object has, which may be anything.
            try:
                self._meanings[op] = self._borne_out(op.to_qiskit())
            except (QiskitError, AttributeError, TypeError, ValueError):
                self._meanings[op] = None
        return self._meanings.get(op)

    def _borne_out(self, operation: Any) -> Controlled | None:
        """A method that the user names stands, and so does a gate that the device has."""
        meant, names = guess(operation), {operation.name, operation.name.partition("_o")[0]}
        is_mcx = meant.base.name == "x" and meant.copies == 1
        names |= {"mcx"} if is_mcx else {meant.base.name} - self._run.device.names
        is_wanted = self._run.speller.named.isdisjoint(names) and is_worth_building(meant)
        is_wanted &= type(meant.base) not in self._opened
        return meant if is_wanted and self._witness.bears_out(operation, meant) else None


def _replaced(
    given: Candidate,
    wanted: dict[Op, Controlled],
    zeros: list[int],
    spare: int,
    style: Style,
    witness: Witness,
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
                gate = build(wanted[op], ranks, len(clean), style)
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
    widened = given.widened(borrowed)
    new_ops = wide.with_items(items).moved(range(qubits + spare), widened.ops)
    check = partial(wrong_replacement, witness, zeros)
    return replace(given.changed("library", new_ops, widened.layouts, check), borrowed=borrowed)
