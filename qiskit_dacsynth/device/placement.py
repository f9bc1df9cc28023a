"""Where on a device a routed circuit loses the least."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ..circuit.ops import Ops
from ..jit.kernels import Array
from ..synthesis.coupled.embedding import embed
from ..synthesis.coupled.graph import Pair
from .gates import Device
from .loss import DEAD_ERROR, ErrorBudget

_TURNED = 1.15  # times the loss of a gate whose pair is coupled the other way


class Placer:
    """It keeps each operation's losses as an array, for all the circuits that it places."""

    def __init__(self, device: Device) -> None:
        size = device.size or 0
        self._device, self._size = device, size
        self._decay = device.noise.decay_of(size)
        self._tables: dict[tuple[str, int], tuple[Array, Array]] = {}

    def best_places(
        self, ops: Ops, budget: ErrorBudget, width: int, zeros: Collection[int]
    ) -> list[int] | None:
        """A new qubit for each qubit, if some copy of the circuit's pairs loses less.

        It takes in no dead part that is not in use already.

        Args:
            width: Of the search.
            zeros: The qubits that the device must be able to bring to zero.
        """
        uses = [
            (op.name, qubits, count)
            for op, qubits, count in ops.with_bodies.uses[0]
            if not (op.is_directive or op.bodies)
        ]
        active = sorted({qubit for _, qubits, _ in uses for qubit in qubits})
        if not active or any(len(qubits) > 2 for _, qubits, _ in uses):
            return None
        node_of = {qubit: node for node, qubit in enumerate(active)}
        sites = np.outer(budget.waits[active], self._decay)
        dead = [qubit for qubit in self._device.noise.dead_qubits() if qubit < self._size]
        sites[np.ix_([node_of[qubit] for qubit in zeros if qubit in node_of], dead)] = np.inf
        links: dict[Pair, Array] = {}
        tables = {
            key: self._allowed(*key, budget) for key in {(n, len(q)) for n, q, _ in uses if q}
        }
        for name, qubits, count in uses:
            nodes = [node_of[qubit] for qubit in qubits]
            if len(nodes) == 1:
                sites[nodes[0]] += count * tables[name, 1]
            elif nodes:
                pair, costs = (min(nodes), max(nodes)), count * tables[name, 2]
                links[pair] = links.get(pair, 0) + (costs if nodes[0] < nodes[1] else costs.T)

        def loss(places: Array) -> float:
            pairs = sum(costs[places[a], places[b]] for (a, b), costs in links.items())
            return float(sites[np.arange(len(active)), places].sum() + pairs)

        found = embed(sites, links, width)
        if found is None or not loss(found) < loss(np.array(active)) - 1e-9:
            return None
        places = dict(zip(active, found.tolist(), strict=True))
        vacated = iter(sorted(set(active) - set(places.values())))
        taken = set(places.values())
        return [
            places[qubit] if qubit in places else next(vacated) if qubit in taken else qubit
            for qubit in range(self._size)
        ]

    def _allowed(self, name: str, width: int, budget: ErrorBudget) -> Array:
        if (name, width) not in self._tables:
            self._tables[name, width] = self._table(name, width)
        losses, is_dead = self._tables[name, width]
        allowed = np.where(is_dead, np.inf, losses)
        for place in (each for each in budget.dead if len(each) == width):
            for way in place, place[::-1]:
                # Far above any live part, so that one dead part fewer always wins.
                allowed[way] = losses[way] + 1e3 * is_dead[way]
        return allowed

    def _table(self, name: str, width: int) -> tuple[Array, Array]:
        """An operation's loss in each place, and where it is dead."""
        shape, places = (self._size,) * width, self._device.places(name)
        if places is None and width == 2 and (graph := self._device.graph(name, range(self._size))):
            places = set(graph.costs)
        losses, is_dead = np.full(shape, 0.0 if places is None else np.inf), np.zeros(shape, bool)
        for place in (each for each in places or () if max(each) < self._size):
            rate = self._device.noise.rate(name, place)
            losses[place], is_dead[place] = rate.loss, rate.error >= DEAD_ERROR
        if width == 2:
            is_turned = np.isinf(losses)
            return np.where(is_turned, _TURNED * losses.T, losses), np.where(
                is_turned, is_dead.T, is_dead
            )
        return losses, is_dead
