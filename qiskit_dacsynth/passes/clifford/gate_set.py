"""The gates in which a rewrite may write its Cliffords and rotations."""

from __future__ import annotations

import heapq
import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from ...circuit.meaning import (
    PAIR_AXES,
    QUARTER,
    ROTATION_ABOUT,
    Angle,
    Params,
    Spelling,
    gate_name,
    one_qubit,
)
from ...circuit.ops import Ops
from ...device.gates import Device
from ...device.natives import NativeGates, PairRotation
from ...synthesis.clifford.local import FRAMES, IDENTITY, PULLED
from ...synthesis.coupled.graph import DEAD, Graph, Pair

PLAIN_LOCALS = ("h", "s", "sdg", "sx", "sxdg", "x", "y", "z")

# How a gate's parameters make it a rotation about one axis.
ROTATION_FORMS: dict[str, list[Callable[[Angle], Params]]] = {
    **{name: [lambda angle: (angle,)] for name in ("rz", "rx", "ry", "p", "u1")},
    **{name: [lambda a: (0.0, 0.0, a), lambda a: (a, 0.0, 0.0)] for name in ("u", "u3")},
    "r": [lambda angle: (angle, 0.0), lambda angle: (angle, QUARTER)],
}

PURE_FORMS = frozenset(("rz", "rx", "ry", "r", "u", "u3"))  # which can add no global phase

# Without a target, the gates that a circuit may keep as its own entangler.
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
class PairGates:
    """Two-qubit gates of one kind, and where they are."""

    everywhere: tuple[Spelling, ...] = ()  # if there is no graph
    by_pair: dict[Pair, list[Spelling]] = field(default_factory=dict)  # by ordered pair
    graph: Graph | None = None

    def on(self, a: int, b: int) -> Sequence[Spelling]:
        return self.everywhere if self.graph is None else self.by_pair.get((a, b), ())

    def joins(self, a: int, b: int) -> bool:
        return bool(self.on(a, b) or self.on(b, a))


@dataclass(frozen=True)
class GateSet:
    words: dict[int, Word]  # for each frame
    entanglers: PairGates
    rotations: frozenset[str] = frozenset()  # the gates that take any angle, and t and tdg
    frozen: frozenset[int] = frozenset()  # wires that lack some Clifford, on which nothing changes
    bound: frozenset[str] = frozenset()  # operations that some wires lack, which stay on theirs
    natives: NativeGates | None = None
    iswaps: PairGates | None = None  # on every pair in use, or none
    pair_rotation: PairRotation | None = None
    rotating: PairGates = field(default_factory=PairGates)  # where that is

    @property
    def coupling(self) -> PairGates:
        """The gates that make an entangler, once or in twos."""
        return self.entanglers if self.entanglers.everywhere else self.iswaps or self.entanglers

    @property
    def graph(self) -> Graph | None:
        return self.coupling.graph


def choose_gate_set(ops: Ops, device: Device, physical: Sequence[int]) -> GateSet | None:
    """``None`` if the device's gates do not make up all Cliffords.

    Args:
        physical: The device's qubit for each wire.
    """
    if not device.has_gates:
        entanglers = _couple([_own_entangler(ops)], device, physical, frozenset())
        rotations = frozenset({*ROTATION_FORMS} & ops.names | {"t", "tdg"})
        return GateSet(plain_gate_set(None).words, entanglers, rotations)
    if (key := (ops.names, *physical)) not in device.gate_sets:
        device.gate_sets[key] = _device_gate_set(ops.names, device, physical)
    return device.gate_sets[key]


def _device_gate_set(
    names: frozenset[str], device: Device, physical: Sequence[int]
) -> GateSet | None:
    natives, (words, frozen) = device.natives, _common_words(device, physical)
    if not (natives.entanglers or natives.iswaps):
        _say_unusable(tuple(natives.pair_names))
    if len(words) < len(FRAMES) or not (natives.entanglers or natives.iswaps):
        return None
    free_angled = {name for name in (*ROTATION_FORMS, "t", "tdg") if device.takes_any_angle(name)}
    free = [qubit for wire, qubit in enumerate(physical) if wire not in frozen]
    bound = frozenset(name for name in names | free_angled if device.lacks_somewhere(name, free))
    entanglers, iswaps = (
        _couple(each, device, physical, frozen) for each in (natives.entanglers, natives.iswaps)
    )
    has_iswaps = natives.iswaps and not (natives.entanglers and _gaps(entanglers, iswaps))
    gates = GateSet(
        words,
        entanglers,
        frozenset(free_angled - bound),
        frozen,
        bound,
        natives,
        iswaps if has_iswaps else None,
    )
    pair_rotation = next(
        (each for each in natives.pair_rotations if _can_use(each, gates.rotations)), None
    )
    if pair_rotation is None:
        return gates
    rotating = _couple([(pair_rotation.name, ())], device, physical, frozen)
    if rotating.graph is not None and gates.graph is None:
        return gates  # the search takes all pairs to be alike
    return replace(gates, pair_rotation=pair_rotation, rotating=rotating)


def pairs_without_rotation(gates: GateSet) -> frozenset[Pair]:
    """Those that have an entangler, but no two-qubit rotation or a much worse one."""
    return frozenset(_gaps(gates.coupling, gates.rotating))


def plain_gate_set(graph: Graph | None) -> GateSet:
    """``cx`` on the graph's pairs, and Qiskit's one-qubit Cliffords."""
    words, cx = _words(tuple((name, ()) for name in PLAIN_LOCALS)), ("cx", ())
    by_pair: dict[Pair, list[Spelling]] = {pair: [cx] for pair in (graph.costs if graph else ())}
    return GateSet(words, PairGates((cx,), by_pair, graph))


@cache
def _say_unusable(names: tuple[str, ...]) -> None:
    if names:
        logging.getLogger("qiskit_dacsynth").warning(
            "qiskit-dacsynth cannot use the two-qubit gate %s: it is neither an entangler nor an"
            " iswap, up to one-qubit Cliffords",
            " or ".join(map(repr, names)),
        )


def _gaps(usual: PairGates, other: PairGates) -> set[Pair]:
    """The pairs, both ways round, on which the other gates are missing or cost over double."""
    if other.graph is None:
        return set()
    costs, wanted = other.graph.both_ways().costs, usual.graph or Graph.complete(other.graph.size)
    return {
        pair
        for pair, cost in wanted.both_ways().costs.items()
        if pair not in costs or costs[pair] > 2 * cost or costs[pair] >= DEAD > cost
    }


def _can_use(pair_rotation: PairRotation, rotations: frozenset[str]) -> bool:
    """A rotation must be writable on one wire too, as must those that it drags along."""
    dragged = zip(PAIR_AXES[pair_rotation.standard], pair_rotation.weights[1:3], strict=True)
    needed = {ROTATION_ABOUT[axis] for axis, weight in dragged if weight}
    return needed <= rotations and bool(rotations & PURE_FORMS)


def _own_entangler(ops: Ops) -> Spelling:
    names = {op.name for op in ops.counts if op.two_qubit and op.two_qubit.entanglers}
    name = names.pop() if len(names) == 1 else "cx"
    return (name, _ENTANGLING[name]) if name in _ENTANGLING else ("cx", ())


def _couple(
    entanglers: list[Spelling], device: Device, physical: Sequence[int], frozen: frozenset[int]
) -> PairGates:
    """Each pair's best gates, in their better direction, and the graph of their costs."""
    graphs = [device.graph(gate_name(*each), physical) for each in entanglers]
    if not frozen and all(graph is None for graph in graphs):
        return PairGates(tuple(entanglers))
    offers: dict[Pair, list[tuple[float, Pair, Spelling]]] = {}
    for spelling, graph in zip(entanglers, graphs, strict=True):
        for pair, cost in (graph or Graph.complete(len(physical))).costs.items():
            if frozen.isdisjoint(pair):
                offers.setdefault((min(pair), max(pair)), []).append((cost, pair, spelling))
    by_pair: dict[Pair, list[Spelling]] = {}
    costs = {}
    for choices in offers.values():
        for cost, pair, spelling in choices:
            if cost == min(choices)[0]:
                by_pair.setdefault(pair, []).append(spelling)
                costs[pair] = cost
    return PairGates(tuple(entanglers), by_pair, Graph(len(physical), costs))


def _common_words(
    device: Device, physical: Sequence[int]
) -> tuple[dict[int, Word], frozenset[int]]:
    """Words in gates that as many wires have as can be, and the wires that lack them."""
    spellings = device.natives.locals
    places = {name: device.qubits_with(name) for name in {gate_name(*each) for each in spellings}}
    by_gates: dict[frozenset[str], set[int]] = {}
    for wire, qubit in enumerate(physical):
        own = frozenset(name for name, where in places.items() if where is None or qubit in where)
        by_gates.setdefault(own, set()).add(wire)
    best: tuple[dict[int, Word], frozenset[int]] = {}, frozenset(range(len(physical)))
    for names in by_gates:
        words = _words(tuple(each for each in spellings if gate_name(*each) in names))
        lacking = frozenset(w for own, wires in by_gates.items() if not own >= names for w in wires)
        if len(words) == len(FRAMES) and len(lacking) < len(best[1]):
            best = words, lacking
    return best


@cache
def _words(spellings: tuple[Spelling, ...]) -> dict[int, Word]:
    """The cheapest way to write each frame that these gates can make."""
    steps: dict[int, Word] = {}
    for spelling in spellings:
        meaning = one_qubit(*spelling)
        if meaning is not None and meaning.rotation is None:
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
