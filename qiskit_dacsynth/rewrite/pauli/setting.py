"""What a search in a Pauli frame may do, and what it is after."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...jit.kernels import Array
from ...synthesis.coupled.graph import ROTATES, Graph, Pair, adjacency
from ..rows import KIND, OPAQUE, A, B
from .frames import Framed
from .kernel import PINNED

_GATE_COST = 0.2  # in layers, where depth comes first
_MOST_GATE_COST = 0.5  # where loss does; above this the temperature would be too low


@dataclass(frozen=True)
class Natives:
    """What a device's two-qubit gates can do, besides one entangler."""

    pairable: frozenset[int] = frozenset()  # the sources of the rotations that may run on a pair
    without_rotation: frozenset[Pair] = frozenset()  # the pairs on which none can, both ways round
    rotation_time: int = 0  # of such a rotation on one wire
    has_iswaps: bool = False
    single_time: int = 1  # an entangler takes two gates if there are only iswaps


@dataclass(frozen=True)
class Setting:
    ports: Array  # for the start and for the end, whether each wire is PINNED, LOOSE or ZERO
    graph: Graph | None = None
    renames: bool = False  # all wires are alike, so loose ones may change places at any time
    only_cnots: bool = False
    counts_gates: bool = False
    t_bound: int = 0
    temperature: float = 1.0  # times the usual temperature
    gate_penalty: float = 1.0  # times the usual cost of a gate
    natives: Natives = field(default_factory=Natives)
    read_out: Sequence[int] = ()  # outputs that will be measured, though no row says so
    most_volume: float = math.inf  # a circuit with more depth times gates is of no use
    # In units of a typical gate's cost:
    readout: Array | None = None  # of a measurement on each qubit
    decay_cost: float | None = None  # of the decay in one layer, if the least loss is wanted
    most_error: float = math.inf  # a circuit whose gates have more is of no use, however shallow

    @classmethod
    def pinned(cls, wires: int, graph: Graph | None = None) -> Setting:
        return cls(np.full((2, wires), PINNED), graph)

    @property
    def weights(self) -> tuple[float, float]:
        """Of a layer and of a typical gate, in the score of a window."""
        if self.counts_gates:
            return 0.02, 1.0
        if self.decay_cost is None:
            return 1.0, _GATE_COST * self.gate_penalty
        gate_cost = min(1 / max(self.decay_cost, 1e-9), _MOST_GATE_COST)
        return max(self.decay_cost * gate_cost, 0.02), gate_cost * self.gate_penalty

    def key(self, depth: int, gates: int, cost: float, error: float) -> tuple[float, float]:
        """The least is the best."""
        figure = depth if self.decay_cost is None else cost + self.decay_cost * depth
        figure, tie = (gates, depth) if self.counts_gates else (figure, cost)
        if error > self.most_error + 1e-6:
            figure *= 0.5 + (error / self.most_error) ** 2
        if depth * gates > self.most_volume:
            figure *= 0.5 + depth * gates / max(self.most_volume, 1)
        return figure, tie

    def measured_wires(self, circuit: Framed) -> Array:
        """A measurement is a row from a qubit to a bit, which is a later wire."""
        rows, qubits = circuit.rows, 0 if self.readout is None else len(self.readout)
        is_measurement = (rows[:, KIND] == OPAQUE) & (rows[:, A] < qubits) & (rows[:, B] >= qubits)
        return np.union1d(rows[is_measurement, A], circuit.final[list(self.read_out)])

    @cached_property
    def adjacency(self) -> tuple[Array, Array]:
        offsets, edges = adjacency(self.graph)
        if self.natives.pairable and len(edges):
            wires = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)).tolist()
            pairs = zip(wires, edges["other"].tolist(), strict=True)
            edges["ways"] |= [
                ROTATES * (pair not in self.natives.without_rotation) for pair in pairs
            ]
        return offsets, edges
