"""The starts that choose the order of a Hamiltonian's terms: in groups, or in one network."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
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
from .formulas import Terms, TrotterStep
from .networks import Network, Networks
from .start import Source, Start

_LEAST_WIDE_TERMS = 8  # on three qubits or more, in a set that is worth reordering
_LEAST_SHARE = 0.5  # of the two-qubit gates, in such sets
_MOST_OPERATIONS = 200_000
_LEAST_GROUP, _MOST_GROUP_WIRES = 5, 24  # for a network of its own
_MOST_DENSE_WIRES = 32


class _Piece(NamedTuple):
    """Some terms of a set, as ladders or as a network on these wires."""

    terms: list[int]
    wires: Sequence[int] = ()
    network: Network | None = None


_Method = Callable[[list[Item]], list[_Piece]]


def reordered_terms(source: Source) -> Iterator[Start]:
    """Nothing, unless most of the circuit's cost is in terms that may be reordered."""
    assert source.terms is not None
    run, (terms, sets) = source.run, _with_sets(source.terms)
    if not sets:
        return
    ops, is_routed = terms.candidate.ops, run.policy.is_routed
    members = ops.take(np.concatenate([step.span for step in sets]))
    qubits, distinct = (
        np.unique(members.wires).tolist(),
        len({(axes_of(op), on) for op, on in members}),
    )
    networks = Networks(run, distinct)

    for on_lines in (False, True)[: 1 + is_routed]:  # on a device, each kind wins at times
        yield _start("groups", terms, sets, partial(_by_groups, networks, on_lines))
    if not len(qubits) <= min(_MOST_DENSE_WIRES, distinct):
        return
    if (
        graph := run.live_part(ops.qubits) if is_routed and run.policy.may_lay_out else None
    ) is None:
        yield _start("network", terms, sets, partial(_as_one, networks, qubits, None))
    elif patch := compact_patch(graph, len(qubits)):
        others = iter(
            list(dict.fromkeys([*graph.distances(*patch), *range(graph.size)]))[len(patch) :]
        )
        layout = [
            patch[qubits.index(q)] if q in qubits else next(others) for q in range(ops.qubits)
        ]
        start = _start(
            "network", terms, sets, partial(_as_one, networks, qubits, graph.among(patch))
        )
        yield start._replace(layout=layout, routings=0)


def _by_groups(networks: Networks, on_lines: bool, items: list[Item]) -> list[_Piece]:
    """On a device, a group's network for a line needs few swaps."""
    pieces = []
    for group in grouped([frozenset(wires) for _, wires in items]):
        own = [items[index] for index in group]
        wires = sorted({wire for _, on in own for wire in on})
        line = Graph.of(len(wires), pairwise(range(len(wires)))).both_ways() if on_lines else None
        suits = (
            sum(len(on) > 1 for _, on in own) >= _LEAST_GROUP
            and 2 < len(wires) <= _MOST_GROUP_WIRES
        )
        pieces.append(_Piece(group, wires, networks.of(own, wires, line) if suits else None))
    return pieces


def _as_one(
    networks: Networks, wires: list[int], graph: Graph | None, items: list[Item]
) -> list[_Piece]:
    return [_Piece(list(range(len(items))), wires, networks.of(items, wires, graph))]


def _with_sets(terms: Terms) -> tuple[Terms, list[TrotterStep]]:
    """The free steps; or else the sets of terms that commute, with each brought together."""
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
