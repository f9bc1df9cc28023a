"""The gates in which a rewrite may write its Cliffords and rotations."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

from ...synthesis.clifford.local import FRAMES, IDENTITY, PULLED
from ...synthesis.coupled.graph import Graph, Pair
from ..device.gates import Device
from ..meaning import QUARTER, STANDARD_GATES, Angle, Params, one_qubit, two_qubit
from ..steps import Step

Spelling = tuple[str, Params]  # a standard gate

PLAIN_LOCALS = ("h", "s", "sdg", "sx", "sxdg", "x", "y", "z")

# How a gate's parameters make it a rotation about one axis.
ROTATION_FORMS: dict[str, list[Callable[[Angle], Params]]] = {
    **{name: [lambda angle: (angle,)] for name in ("rz", "rx", "ry", "p", "u1")},
    **{name: [lambda a: (0.0, 0.0, a), lambda a: (a, 0.0, 0.0)] for name in ("u", "u3")},
    "r": [lambda angle: (angle, 0.0), lambda angle: (angle, QUARTER)],
}

_ANGLES = (0.0, QUARTER, -QUARTER, math.pi)
_ENTANGLING = {
    **dict.fromkeys(("cx", "cz", "ecr", "cy"), ()),
    **dict.fromkeys(("rzz", "rxx", "ryy", "rzx"), (QUARTER,)),
    **dict.fromkeys(("cp", "crz", "crx", "cry"), (math.pi,)),
}
_VIRTUAL = ("rz", "p", "u1", "s", "sdg", "z")  # these take no pulse, and so win ties


class Word(NamedTuple):
    cost: int
    gates: tuple[Spelling, ...]


@dataclass(frozen=True)
class GateSet:
    words: dict[int, Word]  # for each frame
    rotations: frozenset[str]  # the gates that take any angle, and t and tdg, on every free wire
    everywhere: tuple[Spelling, ...]  # the entanglers, if there is no graph
    entanglers: dict[Pair, list[Spelling]]  # by ordered pair, if there is one
    graph: Graph | None
    frozen: frozenset[int]  # wires that cannot run every Clifford, on which nothing changes
    bound: frozenset[str]  # operations that some wires cannot run, which stay on theirs

    def on(self, a: int, b: int) -> Sequence[Spelling]:
        return self.everywhere if self.graph is None else self.entanglers.get((a, b), ())


def choose_gate_set(
    steps: Sequence[Step], names: set[str], device: Device, physical: Sequence[int]
) -> GateSet | None:
    """``None`` if the device's gates do not make up all Cliffords.

    Args:
        names: Those of the circuit's operations, in its bodies too.
        physical: The device's qubit for each wire.
    """
    if device.has_gates:
        words, frozen = _common_words(device, physical)
        entanglers = [each for each in _ENTANGLING.items() if device.supports(*each)]
        entanglers = [each for each in entanglers if not each[1]] or entanglers
        rotations = {name for name in (*ROTATION_FORMS, "t", "tdg") if device.takes_any_angle(name)}
    else:
        words, frozen = plain_gate_set(None).words, frozenset()
        entanglers = [_own_entangler(steps)]
        rotations = {*ROTATION_FORMS} & names | {"t", "tdg"}
    if len(words) < len(FRAMES) or not entanglers:
        return None
    free = [qubit for wire, qubit in enumerate(physical) if wire not in frozen]
    bound = frozenset(name for name in names | rotations if device.lacks_somewhere(name, free))
    by_pair, graph = _couple(entanglers, device, physical, frozen)
    return GateSet(
        words, frozenset(rotations - bound), tuple(entanglers), by_pair, graph, frozen, bound
    )


def plain_gate_set(graph: Graph | None) -> GateSet:
    """``cx`` on the graph's pairs, and Qiskit's one-qubit Cliffords."""
    words, cx = _words(tuple((name, ()) for name in PLAIN_LOCALS)), ("cx", ())
    by_pair: dict[Pair, list[Spelling]] = {pair: [cx] for pair in (graph.prices if graph else ())}
    return GateSet(words, frozenset(), (cx,), by_pair, graph, frozenset(), frozenset())


def _own_entangler(steps: Sequence[Step]) -> Spelling:
    own = {step[:2] for step in steps if step.node is None and len(step.wires) == 2}
    names = {name for name, params in own if (each := two_qubit(name, params)) and each.entanglers}
    name = names.pop() if len(names) == 1 else "cx"
    return (name, _ENTANGLING[name]) if name in _ENTANGLING else ("cx", ())


def _couple(
    entanglers: list[Spelling], device: Device, physical: Sequence[int], frozen: frozenset[int]
) -> tuple[dict[Pair, list[Spelling]], Graph | None]:
    """Each pair's best entanglers, in their better direction, and the graph of their prices."""
    graphs = [device.graph(name, physical) for name, _ in entanglers]
    if not frozen and all(graph is None for graph in graphs):
        return {}, None
    offers: dict[Pair, list[tuple[float, Pair, Spelling]]] = {}
    for spelling, graph in zip(entanglers, graphs, strict=True):
        for pair, price in (graph or Graph.complete(len(physical))).prices.items():
            if frozen.isdisjoint(pair):
                offers.setdefault((min(pair), max(pair)), []).append((price, pair, spelling))
    by_pair: dict[Pair, list[Spelling]] = {}
    prices = {}
    for choices in offers.values():
        for price, pair, spelling in choices:
            if price == min(choices)[0]:
                by_pair.setdefault(pair, []).append(spelling)
                prices[pair] = price
    return by_pair, Graph(len(physical), prices)


def _common_words(
    device: Device, physical: Sequence[int]
) -> tuple[dict[int, Word], frozenset[int]]:
    """Words in gates that as many wires have as can be, and the wires that lack them."""
    spellings = [each for each in _local_spellings(device.names) if device.supports(*each)]
    places = {name: device.qubits_with(name) for name, _ in spellings}
    by_gates: dict[frozenset[str], set[int]] = {}
    for wire, qubit in enumerate(physical):
        own = frozenset(name for name, where in places.items() if where is None or qubit in where)
        by_gates.setdefault(own, set()).add(wire)
    best: tuple[dict[int, Word], frozenset[int]] = {}, frozenset(range(len(physical)))
    for names in by_gates:
        words = _words(tuple(each for each in spellings if each[0] in names))
        lacking = frozenset(w for own, wires in by_gates.items() if not own >= names for w in wires)
        if len(words) == len(FRAMES) and len(lacking) < len(best[1]):
            best = words, lacking
    return best


def _local_spellings(names: Iterable[str]) -> list[Spelling]:
    gates = (STANDARD_GATES[name] for name in sorted(names) if name in STANDARD_GATES)
    return [
        (gate.name, params)
        for gate in gates
        if gate.num_qubits == 1
        for params in product(_ANGLES, repeat=len(gate.params))
    ]


@cache
def _words(spellings: tuple[Spelling, ...]) -> dict[int, Word]:
    """The cheapest way to write each frame that these gates can make."""
    steps: dict[int, Word] = {}
    for spelling in spellings:
        meaning = one_qubit(*spelling)
        if meaning is not None and meaning.turn is None:
            word = Word(9 if spelling[0] in _VIRTUAL else 10, (spelling,))
            steps[meaning.frame] = min(steps.get(meaning.frame, word), word, key=lambda w: w.cost)
    found: dict[int, Word] = {}
    queue = [(Word(0, ()), IDENTITY)]
    while queue:
        word, frame = heapq.heappop(queue)
        if found.setdefault(frame, word) is word:
            for later, (cost, gates) in steps.items():
                longer = Word(word.cost + cost, word.gates + gates)
                heapq.heappush(queue, (longer, int(PULLED[frame, later])))
    return found
