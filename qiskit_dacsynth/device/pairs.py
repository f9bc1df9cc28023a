"""What a device's pairs and measurements cost a search, and which parts are live."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from qiskit.transpiler import CouplingMap

from ..jit.kernels import Array
from ..synthesis.coupled.embedding import embed
from ..synthesis.coupled.graph import DEAD, FLAT_COST, Graph, Pair
from ..synthesis.coupled.paths import long_path
from .loss import DEAD_ERROR, Noise

_MOST_LIVE_COST, _MOST_READOUT_COST = 8.0, 60.0
_BUSY_SHARE = 0.8  # of a circuit's time, for which a typical qubit is in use
_PATH_BEAM, _MOST_ROOTS = 2000, 60


def pair_costs(noise: Noise, name: str, pairs: Iterable[Pair]) -> dict[Pair, float]:
    """A typical pair's is 1, as is that of a pair without an error rate."""
    dead, typical = noise.dead_qubits(only_gates=True), noise.typical_pair.error or 1.0

    def cost(pair: Pair) -> float:
        error = noise.rate(name, pair).error
        if error >= DEAD_ERROR or not dead.isdisjoint(pair):
            return DEAD
        return min(FLAT_COST + (1 - FLAT_COST) * error / typical, _MOST_LIVE_COST) if error else 1.0

    return {pair: cost(pair) for pair in pairs}


def error_cost(noise: Noise, error: float) -> float:
    """The part of the costs of gates that goes by their errors, if those add up to this."""
    return (
        (1 - FLAT_COST) * error / noise.typical_pair.error if noise.typical_pair.error else math.inf
    )


def readout_costs(noise: Noise, qubits: Sequence[int]) -> Array | None:
    """Of a measurement on each qubit, above the best one's. ``None`` if they are alike."""
    losses = np.array([noise.rate("measure", (qubit,)).loss for qubit in qubits])
    if not noise.typical_pair.loss or not len(losses) or not np.ptp(losses):
        return None
    return np.minimum((losses - losses.min()) / _unit(noise), _MOST_READOUT_COST).round(3)


def decay_cost(noise: Noise, qubits: int) -> float:
    """Of the decay of so many typical qubits, during one layer of two-qubit gates."""
    if not noise.typical_pair.loss or not noise.decay:
        return 0.0
    return _BUSY_SHARE * qubits * float(np.median(noise.decay)) * noise.layer_time / _unit(noise)


def _unit(noise: Noise) -> float:
    return noise.typical_pair.loss / (1 - FLAT_COST)


def qubit_losses(noise: Noise, size: int, layers: float) -> Array:
    """About what each qubit loses, apart from its pairs, in so many layers and a measurement."""
    decay = noise.decay_of(size)
    names = [name for name in ("sx", "rx", "r", "u") if name in noise.rates][:1]
    pulses = np.array([sum(noise.rate(name, (q,)).loss for name in names) for q in range(size)])
    readout = np.array([noise.rate("measure", (qubit,)).loss for qubit in range(size)])
    return readout + layers * (decay * noise.layer_time + pulses) / 2


def qubit_costs(noise: Noise, size: int, layers: float) -> Array:
    """``qubit_losses`` as costs, above that of the best qubit."""
    losses = qubit_losses(noise, size, layers)
    return np.minimum((losses - losses.min()) / (_unit(noise) or 1), _MOST_READOUT_COST)


def live_part(graph: Graph, noise: Noise, qubits: int) -> Graph:
    """The widest connected part without dead parts, if it holds so many qubits; or else all."""
    whole = graph.both_ways()
    lives = (_largest_part(whole, noise.dead_qubits(only)) for only in (False, True))
    return next((each for each in lives if len(each.neighbours) >= qubits), whole)


def best_path(graph: Graph, noise: Noise, length: int) -> list[int] | None:
    """The live path of so many qubits that suits a dense circuit best, if one is found."""
    live = live_part(graph, noise, length)
    if noise.is_calibrated and length > 1:
        losses = np.full((graph.size, graph.size), np.inf)
        for pair, cost in live.alive().costs.items():
            losses[pair] = 2 * length * cost * _unit(noise)
        sites = np.tile(qubit_losses(noise, graph.size, 4 * length), (length, 1))
        found = embed(sites, dict.fromkeys(pairwise(range(length)), losses), _PATH_BEAM)
        if found is not None:
            return found.tolist()
    path = long_path(live.alive(), length)
    return path if len(path) == length else None


def compact_patch(graph: Graph, size: int) -> list[int] | None:
    """Connected qubits with short ways between them, listed so that most follow a neighbour."""

    def grown(root: int) -> tuple[float, list[int]]:
        away, patch = graph.distances(root), [root]
        while len(patch) < size:
            links = Counter(n for q in patch for n in graph.neighbours[q] if n not in patch)
            if not links:
                return math.inf, patch
            patch.append(min(links, key=lambda n: (away[n] - links[n], n)))
        own = graph.among(patch)
        ways = sum(sum(own.distances(place).values()) for place in range(size))
        return ways * (sum(own.costs.values()) / len(own.costs)) ** 0.5, patch

    roots = sorted(graph.neighbours, key=lambda qubit: -len(graph.neighbours[qubit]))[:_MOST_ROOTS]
    spread, patch = min(map(grown, roots), default=(math.inf, []))
    if spread == math.inf:
        return None
    own, order = graph.among(patch), dict[int, None]()
    stack = list(own.distances(0))[-1:]
    while stack:  # depth first, and each short branch before a long one
        order[place := stack.pop()] = None
        stack += sorted(
            (n for n in own.neighbours[place] if n not in order),
            key=lambda n: -len(own.neighbours[n]),
        )
    return [patch[place] for place in order]


def _largest_part(graph: Graph, shunned: Collection[int]) -> Graph:
    costs = {
        (a, b): cost
        for (a, b), cost in graph.costs.items()
        if min(cost, graph.costs[b, a]) < DEAD and a not in shunned and b not in shunned
    }
    kept, unseen = Graph(graph.size, costs), {a for a, _ in costs}
    largest: set[int] = set()
    while unseen:
        part = set(kept.distances(min(unseen)))
        unseen, largest = unseen - part, max(largest, part, key=len)
    return Graph(graph.size, {pair: each for pair, each in costs.items() if pair[0] in largest})


def as_coupling_map(graph: Graph) -> CouplingMap:
    pairs = CouplingMap()
    for wire in range(graph.size):
        pairs.add_physical_qubit(wire)
    for a, b in graph.costs:
        pairs.add_edge(a, b)
    return pairs


def is_fully_connected(coupling_map: Any) -> bool:
    """Whether routing has nothing to do: every pair is coupled, one way or the other."""
    if coupling_map is None:
        return True
    pairs = {frozenset(edge) for edge in coupling_map.get_edges()}
    return len(pairs) >= math.comb(coupling_map.size(), 2)
