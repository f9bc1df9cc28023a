"""A plan for a free layer: where the qubits start, and its gates and swaps in order."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..coupled.graph import Pair
from .colouring import by_colour


class Meeting(NamedTuple):
    """Two coupled places."""

    a: int
    b: int
    pair: Pair | None  # the qubits there, if they do their gates now
    swaps: bool


@dataclass(frozen=True)
class Plan:
    """Run backwards, it serves the next layer and brings the qubits back."""

    initial: list[int]
    meetings: list[Meeting]

    @classmethod
    def of(
        cls,
        initial: Sequence[int],
        layers: Sequence[Sequence[Pair]],
        pairs: Collection[Pair],
        is_coupled: Collection[Pair],
    ) -> Plan:
        """The layers of swaps must bring all pairs together. A pair has its lesser qubit first."""
        holders = [{place: qubit for qubit, place in enumerate(initial)}]
        for layer in layers:
            moves = {a: b for swap in layer for a, b in (swap, swap[::-1])}
            holders.append({moves.get(place, place): q for place, q in holders[-1].items()})
        places = [{qubit: place for place, qubit in each.items()} for each in holders]
        layers, shared, left = [*layers, []], dict[tuple[int, Pair], Pair](), set(pairs)
        for time, layer in enumerate(layers):
            for swap in layer:
                a, b = sorted(holders[time].get(place, -1) for place in swap)
                if (a, b) in left:
                    shared[time, swap] = a, b
                    left.remove((a, b))
        # A gate is free of charge where both of its qubits would wait for the others' swaps.
        loads = [dict.fromkeys((place for swap in layer for place in swap), 2) for layer in layers]
        gates: list[list[Pair]] = [[] for _ in layers]
        times = {
            (a, b): [t for t, at in enumerate(places) if (at[a], at[b]) in is_coupled]
            for a, b in sorted(left)
        }
        for pair in sorted(times, key=lambda each: len(times[each])):
            time = min(
                times[pair], key=lambda t: sum(loads[t].get(places[t][q], 0) ** 2 for q in pair)
            )
            gates[time].append(pair)
            for qubit in pair:
                loads[time][places[time][qubit]] = loads[time].get(places[time][qubit], 0) + 1
        meetings = []
        for time, (layer, at) in enumerate(zip(layers, places, strict=True)):
            meetings += [Meeting(at[a], at[b], (a, b), False) for a, b in by_colour(gates[time])]
            used = (swap for swap in layer if not holders[time].keys().isdisjoint(swap))
            meetings += [Meeting(*swap, shared.get((time, swap)), True) for swap in used]
        return cls(list(initial), _without_idle_ending(meetings))

    def figures(self, gate_time: int) -> tuple[int, int]:
        """Its depth and its number of gates, before any polish."""
        clock: dict[int, int] = {}
        gates = 0
        for a, b, _, swaps in self.meetings:
            time = 3 if swaps else gate_time
            clock[a] = clock[b] = max(clock.get(a, 0), clock.get(b, 0)) + time
            gates += time
        return max(clock.values(), default=0), gates


def swap_network(path: Sequence[int], pairs: Collection[Pair]) -> Plan:
    """Odd and even layers of swaps along a path, after which all pairs have met."""
    links = list(pairwise(path))
    layers = [links[number % 2 :: 2] for number in range(len(path))]
    return Plan.of(path, layers, pairs, {*links, *((b, a) for a, b in links)})


def without_swaps(places: Sequence[int], pairs: Collection[Pair]) -> Plan:
    return Plan(
        list(places), [Meeting(places[a], places[b], (a, b), False) for a, b in by_colour(pairs)]
    )


def _without_idle_ending(meetings: list[Meeting]) -> list[Meeting]:
    """Less the swaps after which neither place has anything to do."""
    busy, kept = set[int](), []
    for meeting in reversed(meetings):
        is_idle = busy.isdisjoint(meeting[:2])
        if meeting.pair is not None or not is_idle:
            kept.append(meeting._replace(swaps=False) if is_idle else meeting)
            busy.update(meeting[:2])
    return kept[::-1]
