"""What a search in a Pauli frame may do, and what it is after."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...jit.kernels import Array
from ...synthesis.coupled.graph import TURNS, Graph, Pair, adjacency
from .kernel import PINNED

_GATE_COST = 0.18  # in layers, where depth comes first
_MOST_GATE_COST = 0.5  # where loss does; above this the heat would be too low


@dataclass(frozen=True)
class Natives:
    """What a device's two-qubit gates can do, besides one entangler."""

    turns: frozenset[int] = frozenset()  # the sources of the rotations that may run on a pair
    unturned: frozenset[Pair] = frozenset()  # the pairs on which none can, both ways round
    turn_time: int = 0  # of such a rotation on one wire
    has_doubles: bool = False
    single_time: int = 1  # an entangler takes two gates if there are only doubles


@dataclass(frozen=True)
class Setting:
    ports: Array  # for the start and for the end, whether each wire is PINNED, LOOSE or ZERO
    graph: Graph | None = None
    renames: bool = False  # all wires are alike, so loose ones may change places at any time
    only_cnots: bool = False
    counts_gates: bool = False
    t_bound: int = 0
    heat: float = 1.0  # times the usual temperature
    thrift: float = 1.0  # times the usual cost of a gate
    natives: Natives = field(default_factory=Natives)
    # In units of a typical gate's price:
    readout: Array | None = None  # of a measurement on each qubit
    layer_price: float | None = None  # of the decay in one layer, if the least loss is wanted
    most_error: float = math.inf  # a circuit whose gates have more is of no use, however shallow

    @classmethod
    def pinned(cls, wires: int, graph: Graph | None = None) -> Setting:
        return cls(np.full((2, wires), PINNED), graph)

    @property
    def costs(self) -> tuple[float, float]:
        """Of a layer and of a typical gate, in the score of a window."""
        if self.counts_gates:
            return 0.02, 1.0
        if self.layer_price is None:
            return 1.0, _GATE_COST * self.thrift
        gate_cost = min(1 / max(self.layer_price, 1e-9), _MOST_GATE_COST)
        return max(self.layer_price * gate_cost, 0.02), gate_cost * self.thrift

    def key(self, depth: int, gates: int, price: float, error: float) -> tuple[float, float]:
        """The least is the best."""
        if self.counts_gates:
            return gates, depth
        figure = depth if self.layer_price is None else price + self.layer_price * depth
        if error > self.most_error + 1e-6:
            figure *= 0.5 + (error / self.most_error) ** 2
        return figure, price

    @cached_property
    def adjacency(self) -> tuple[Array, Array]:
        starts, edges = adjacency(self.graph)
        if self.natives.turns and len(edges):
            wires = np.repeat(np.arange(len(starts) - 1), np.diff(starts)).tolist()
            pairs = zip(wires, edges["other"].tolist(), strict=True)
            edges["ways"] |= [TURNS * (pair not in self.natives.unturned) for pair in pairs]
        return starts, edges
