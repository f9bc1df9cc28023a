"""The starts that choose the order of a Hamiltonian's terms: in groups, or in one network."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...circuit.meaning import PAULI_ROTATION
from ...circuit.ops import Item, Ops
from ...circuit.primitives import ladder
from ...circuit.terms import axes_of, commuting_levels, folded
from ...device.pairs import compact_patch
from ...synthesis.coupled.graph import Graph
from ...synthesis.paulis.groups import grouped
from ...synthesis.paulis.kernel import MOST_WIRES
from ..run import Run
from .formulas import Terms, TrotterStep
from .networks import Network, Networks
from .start import Start

_LEAST_WIDE_TERMS = 8  # on three qubits or more, in a set that is worth reordering
_LEAST_SHARE = 0.5  # of the two-qubit gates, in such sets
_MOST_OPERATIONS = 200_000
_LEAST_GROUP, _MOST_GROUP_WIRES = 5, 16  # for a network of its own
_MOST_DENSE_WIRES = 32


class _Piece(NamedTuple):
    """Some terms of a set, as ladders or as a network on these wires."""

    terms: list[int]
    wires: Sequence[int] = ()
    network: Network | None = None


_Method = Callable[[list[Item]], list[_Piece]]


def reordered_terms(terms: Terms, run: Run) -> Iterator[Start]:
    """Nothing, unless most of the circuit's cost is in terms that may be reordered."""
    terms, sets = _with_sets(terms)
    if not sets:
        return
    ops, is_routed = terms.candidate.ops, run.policy.is_routed
    members = ops.take(np.concatenate([step.span for step in sets]))
    qubits, distinct = (
        np.unique(members.wires).tolist(),
        len({(axes_of(op), on) for op, on in members}),
    )
    networks = Networks(run, distinct)

    def by_groups(graph_of: Callable[[int], Graph | None] | None) -> _Method:
        def method(items: list[Item]) -> list[_Piece]:
            pieces = []
            for group in grouped([frozenset(wires) for _, wires in items]):
                wires = sorted({wire for index in group for wire in items[index][1]})
                wide = sum(len(items[index][1]) > 1 for index in group)
                suits = graph_of and wide >= _LEAST_GROUP and 2 < len(wires) <= _MOST_GROUP_WIRES
                own = [items[index] for index in group]
                pieces.append(
                    _Piece(
                        group,
                        wires,
                        networks.of(own, wires, graph_of(len(wires)))
                        if graph_of and suits
                        else None,
                    )
                )
            return pieces

        return method

    def as_one(wires: Sequence[int], graph: Graph | None) -> _Method:
        return lambda items: [
            _Piece(list(range(len(items))), wires, networks.of(items, wires, graph))
        ]

    yield _start("groups", terms, sets, by_groups(None))
    yield _start("groupnets", terms, sets, by_groups(lambda _: None))
    if is_routed:
        yield _start(
            "grouplines",
            terms,
            sets,
            by_groups(lambda size: Graph.of(size, pairwise(range(size))).both_ways()),
        )
    if len(qubits) <= min(_MOST_DENSE_WIRES, MOST_WIRES) and distinct >= len(qubits):
        parts = (
            run.healthy_parts(ops.qubits, distinct) if is_routed and run.policy.may_lay_out else []
        )
        if not parts:
            yield _start("network", terms, sets, as_one(qubits, None))
        elif patch := compact_patch(parts[-1], len(qubits)):
            others = iter(
                list(parts[-1].distances(*patch))[len(patch) :]
                + sorted(set(range(parts[-1].size)) - parts[-1].distances(*patch).keys())
            )
            layout = [
                patch[qubits.index(qubit)] if qubit in qubits else next(others)
                for qubit in range(ops.qubits)
            ]
            start = _start("network", terms, sets, as_one(qubits, parts[-1].among(patch)))
            yield start._replace(layout=layout, share=0)


def _with_sets(terms: Terms) -> tuple[Terms, list[TrotterStep]]:
    """The free steps; or else the sets of terms that commute, in a circuit that has each in a row."""
    ops = terms.candidate.ops
    if _are_worthwhile(ops, terms.free_steps):
        return terms, list(terms.free_steps)
    if not _LEAST_WIDE_TERMS <= len(ops) <= _MOST_OPERATIONS:
        return terms, []
    ops = folded(ops)
    if np.count_nonzero(ops.each(lambda op: len(axes_of(op)) > 2)) < _LEAST_WIDE_TERMS:
        return terms, []
    levels = np.array(commuting_levels(ops))
    order = np.argsort(levels, kind="stable")
    spans = (
        list(own)
        for level, own in groupby(range(len(ops)), levels[order].tolist().__getitem__)
        if level & 1
    )
    ops, steps = ops.take(order), [TrotterStep(range(own[0], own[-1] + 1), 0, 0) for own in spans]
    steps = [
        step for step in steps if np.count_nonzero(ops.widths[step.span] > 2) >= _LEAST_WIDE_TERMS
    ]
    if not _are_worthwhile(ops, steps):
        return terms, []
    steps = [step._replace(leader=number) for number, step in enumerate(steps)]
    return Terms(terms.candidate.changed("terms", ops), steps), steps


def _are_worthwhile(ops: Ops, steps: Sequence[TrotterStep]) -> bool:
    gates = ops.each(
        lambda op: 2 * (op.qubits - 1) if op.name == PAULI_ROTATION else op.is_pair, np.int64
    )
    is_wide = any(np.count_nonzero(ops.widths[step.span] > 2) for step in steps)
    return is_wide and sum(gates[step.span].sum() for step in steps) >= _LEAST_SHARE * gates.sum()


def _start(name: str, terms: Terms, sets: Sequence[TrotterStep], method: _Method) -> Start:
    """A set that follows one with the same strings runs backwards, as a symmetric formula must.

    A network that is run backwards next needs no closing.
    """
    ops, done = terms.candidate.ops, 0
    given: list[Item] = list(ops)
    order, items, phase = np.arange(len(ops)), list[Item](), 0.0
    indices = [list(step.span[:: step.way or 1]) for step in sets]  # each in its leader's order
    keys = [tuple((axes_of(given[at][0]), given[at][1]) for at in own) for own in indices]
    ways = [1] * len(sets)
    for number in range(1, len(sets)):
        follows = (
            keys[number] == keys[number - 1]
            and sets[number].span.start == sets[number - 1].span.stop
        )
        ways[number] = sets[number].way or (
            -ways[number - 1] if follows and not sets[number - 1].way else 1
        )
    plans = {
        key: method([given[at] for at in own])
        for key, own in dict(zip(keys, indices, strict=True)).items()
    }
    for number, (step, own, way) in enumerate(zip(sets, indices, ways, strict=True)):
        items += given[done : step.span.start]
        ran, done, pieces = list[int](), step.span.stop, plans[keys[number]]
        is_paired = way < 0 or ways[number + 1 : number + 2] == [-1]
        for piece in pieces[::way]:
            members = [own[term] for term in piece.terms]
            if (network := piece.network) is None:
                ran += members[::way]
                items += [given[at] for at in members[::way]]
                continue
            closes = not (is_paired and piece is pieces[-1])
            ran += [members[term] for term in network.order[::way]]
            items += network.items([given[at][0] for at in members], piece.wires, way, closes)
            phase += closes * way * network.phase
        order[step.span] = ran
    written = ops.with_items([*items, *given[done:]]).plus_phase(phase).substituted(ladder)[0]
    return Start(terms.reordered(order).candidate.changed(name, written))
