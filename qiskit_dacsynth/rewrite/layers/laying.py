"""Laying a circuit's layers onto a device, by a plan of swaps or by a network of parities."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from ...synthesis.coupled.graph import Pair
from ...synthesis.networks.parities import chains
from ...synthesis.networks.plans import Plan
from .emitter import Emitter
from .finding import Layer, Operation

Network = Callable[[int], Iterable[Pair | int]]


class Router(Protocol):
    """It takes care of what is no layer. A pair stands for a swap of two wires."""

    size: int

    def route(self, ops: Sequence[Operation], places: Sequence[int]) -> list[Operation | Pair]: ...

    def around(self, wires: Sequence[int]) -> list[int]: ...

    def gather(self, moves: Mapping[int, int]) -> list[Pair]: ...


class Method(Protocol):
    def wanted(self, layer: Layer, places: Sequence[int] | None) -> dict[int, int]:
        """Where the layer's qubits must be, given where all are, unless that is still open."""

    def lay(self, layer: Layer, emitter: Emitter) -> None: ...


def lay_out(layers: Sequence[Layer], method: Method, router: Router) -> Emitter:
    """What comes before the first layer is routed backwards from it, and the rest forwards."""
    first = method.wanted(layers[0], None)
    places = _completed(first, router)
    opening = router.route(layers[0].before[::-1], places)[::-1]
    holders = {wire: qubit for qubit, wire in enumerate(places)}
    for a, b in (event for event in reversed(opening) if not isinstance(event, Operation)):
        holders[a], holders[b] = holders[b], holders[a]
    emitter = Emitter(sorted(holders, key=holders.__getitem__))
    emitter.follow(opening)
    for number, layer in enumerate(layers):
        if number:
            emitter.follow(router.route(layer.before, emitter.places))
        if layer.pairs:
            wanted = method.wanted(layer, emitter.places) if number else first
            emitter.follow(router.gather({emitter.places[q]: wire for q, wire in wanted.items()}))
            method.lay(layer, emitter)
    return emitter


def _completed(wanted: Mapping[int, int], router: Router) -> list[int]:
    """The other qubits get the nearest wires, the circuit's own first."""
    others = iter(router.around(list(wanted.values())))
    return [wanted[qubit] if qubit in wanted else next(others) for qubit in range(router.size)]


@dataclass
class BySwaps:
    """One plan for the pairs of all the layers, which runs forwards and backwards in turn."""

    plan: Plan
    qubits: Sequence[int]  # by their numbers in the plan
    _way: int = 1
    _places: Sequence[int] | None = None

    def wanted(self, layer: Layer, places: Sequence[int] | None) -> dict[int, int]:
        return dict(zip(self.qubits, self._places or self.plan.initial, strict=True))

    def lay(self, layer: Layer, emitter: Emitter) -> None:
        for a, b, pair, swaps in self.plan.meetings[:: self._way]:
            ops = layer.pairs.get((self.qubits[pair[0]], self.qubits[pair[1]]), []) if pair else []
            shared = ops[-1] if ops and swaps else None
            for op in ops[: -1 if shared else None]:
                emitter.emit(op)
            if swaps:
                emitter.swap(a, b, shared)
        self._way, self._places = -self._way, [emitter.places[qubit] for qubit in self.qubits]


@dataclass
class ByParities:
    path: Sequence[int]
    network: Network  # for the free layers; a triangle needs chains

    def wanted(self, layer: Layer, places: Sequence[int] | None) -> dict[int, int]:
        qubits = layer.leaders or sorted({qubit for pair in layer.pairs for qubit in pair})
        if places is None:
            return dict(zip(qubits, self.path, strict=False))
        along = {wire: index for index, wire in enumerate(self.path)}
        now = {qubit: along.get(places[qubit], len(along)) for qubit in qubits}
        qubits = layer.leaders or sorted(qubits, key=now.__getitem__)
        offers = (
            dict(zip(order, range(first, first + len(order)), strict=True))
            for first in range(len(along) - len(qubits) + 1)
            for order in (qubits, qubits[::-1])
        )
        best = min(offers, key=lambda offer: sum(abs(now[q] - index) for q, index in offer.items()))
        return {qubit: self.path[index] for qubit, index in best.items()}

    def lay(self, layer: Layer, emitter: Emitter) -> None:
        along = {wire: index for index, wire in enumerate(self.path)}
        qubits = layer.leaders or sorted(
            {qubit for pair in layer.pairs for qubit in pair},
            key=lambda qubit: along[emitter.places[qubit]],
        )
        wires, rank = [emitter.places[q] for q in qubits], {q: k for k, q in enumerate(qubits)}
        waiting, led, met = (
            {},
            {q: list[Operation]() for q in qubits},
            {q: list[Operation]() for q in qubits},
        )
        for pair, ops in layer.pairs.items():
            leader, other = sorted(pair, key=rank.__getitem__)
            waiting[1 << rank[leader] | 1 << rank[other]] = ops
            led[leader] += ops
            met[other] += ops
        axes = {q: ((met[q] or led[q])[0].axes[q], (led[q] or met[q])[0].axes[q]) for q in qubits}
        for qubit in qubits:
            emitter.enter(qubit, *axes[qubit], met[qubit])
        labels, ready = [1 << k for k in range(len(qubits))], len(qubits)
        for event in (chains if layer.leaders else self.network)(len(qubits)):
            if isinstance(event, int):
                ready = event
                if len(set(axes[qubits[event]])) > 1:
                    emitter.turn(qubits[event], wires[0])
                continue
            control, target = event
            emitter.cnot(wires[control], wires[target])
            labels[target] ^= labels[control]
            if labels[target] & (2 << ready) - 1:
                for op in waiting.pop(labels[target], ()):
                    emitter.on_parity(op, wires[target])
        emitter.leave(
            {qubits[each.bit_length() - 1]: w for each, w in zip(labels, wires, strict=True)}
        )
        for qubit in qubits:
            emitter.own_parts(qubit, led[qubit])
