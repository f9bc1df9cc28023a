"""A Pauli network for some terms, as exact gates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...circuit.meaning import ROTATION_ABOUT
from ...circuit.ops import Item, Op, Ops, gate
from ...circuit.primitives import entangler
from ...circuit.terms import axes_of
from ...jit.kernels import Array
from ...passes.clifford.reader import read_ops
from ...passes.clifford.writer import write_cliffords
from ...rewrite.pauli.anneal import Annealer
from ...rewrite.pauli.frames import gate_rows
from ...rewrite.pauli.operators import OperatorSearch
from ...rewrite.pauli.rotations import minus_signs
from ...runner import count_workers
from ...synthesis.clifford.exact import with_paulis
from ...synthesis.clifford.gates import inverted
from ...synthesis.clifford.isometry import Isometry
from ...synthesis.clifford.phase import phase_between
from ...synthesis.coupled.graph import Graph
from ...synthesis.paulis.network import NetworkSearch
from ...warm_up import NETWORKS, prepare
from ..run import Run

_WORK = {"low": 3e8, "medium": 2e9, "high": 1.5e10}  # for all the networks of one start
_CLOSING_SWEEPS = {"low": 40, "medium": 200, "high": 1000}
_INVERSE = {"s": "sdg", "sdg": "s", "sx": "sxdg", "sxdg": "sx"}


class Slot(NamedTuple):
    """Where a term runs."""

    term: int
    axis: int
    is_negative: bool


class Network(NamedTuple):
    """On the wires 0 and up. Its Cliffords come to nothing, once the closing ones have run."""

    events: list[tuple[Op | Slot, Sequence[int]]]
    closing: list[Item]
    phase: float  # which those lack

    def items(
        self, terms: Sequence[Op], wires: Sequence[int], way: int, closes: bool
    ) -> list[Item]:
        """With ``way=-1`` it runs backwards, and lacks the opposite phase."""
        items: list[Item] = []
        for event, own in [*self.events, *self.closing * closes][::way]:
            if isinstance(event, Slot):
                angle = terms[event.term].params[-1]
                event = gate(ROTATION_ABOUT[event.axis], (-angle if event.is_negative else angle,))
            elif way < 0:
                event = gate(_INVERSE.get(event.name, event.name))
            items.append((event, [wires[wire] for wire in own]))
        return items

    @property
    def order(self) -> list[int]:
        return [event.term for event, _ in self.events if isinstance(event, Slot)]


@dataclass
class Networks:
    """It remembers its answers, so that all groups that are alike share one."""

    run: Run
    terms: int  # in all, which share the work
    _known: dict[object, Network | None] = field(default_factory=dict)

    def of(
        self, terms: Sequence[Item], wires: Sequence[int], graph: Graph | None
    ) -> Network | None:
        """``graph`` is on the places of the wires in their list."""
        bit_of = {wire: 1 << place for place, wire in enumerate(wires)}
        strings = tuple(
            tuple(
                sum(bit_of[w] for w, axis in zip(on, axes_of(op), strict=True) if axis & part)
                for part in (1, 2)
            )
            for op, on in terms
        )
        if (key := (strings, len(wires), graph and tuple(graph.costs))) not in self._known:
            self._known[key] = self._search(np.array(strings), len(wires), graph)
        return self._known[key]

    def _search(self, strings: Array, size: int, graph: Graph | None) -> Network | None:
        run, options, share = self.run, self.run.policy.options, len(strings) / self.terms
        with run.runner.off_the_clock():
            prepare(NETWORKS, count_workers(options))
        events = NetworkSearch(size, graph).best(
            strings, share * _WORK[options.effort], run.runner, run.rng
        )
        if events is None:
            return None
        is_gate, zeros = events[:, 0] >= 0, np.zeros(size, dtype=bool)
        probes = np.where(is_gate[:, None], events, events[:, [1, 1, 2, 2]])
        signs = minus_signs(gate_rows(probes), np.arange(size)).tolist()
        written: list[tuple[Op | Slot, Sequence[int]]] = []
        for (a, b, p, q), is_negative in zip(events.tolist(), signs, strict=True):
            written += entangler(a, b, p, q) if a >= 0 else [(Slot(q, p, is_negative), (b,))]
        undoing, sweeps = inverted(events[is_gate]), _CLOSING_SWEEPS[options.effort] * share**0.5
        search = OperatorSearch(Annealer(run.runner, run.rng), graph)
        starts = [
            *search.synthesize(Isometry.of(undoing, zeros), sweeps),
            *[undoing] * (len(undoing) < size**2),
        ]
        best = search.polish(starts, zeros, sweeps).scored.circuit.clifford_part()
        closing = write_cliffords(with_paulis(best, undoing, zeros), Ops(size, size), graph)
        cliffords = [(event, own) for event, own in written if isinstance(event, Op)]
        whole = read_ops(closing.with_items([*cliffords, *closing]))
        eighths = whole.circuit.eighths + phase_between(
            whole.circuit.clifford_part(), undoing[:0], size
        )
        return Network(written, list(closing), -whole.phase - eighths * np.pi / 4)
