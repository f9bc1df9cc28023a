"""Moving outputs back to their own wires, in at most six layers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..jit.kernels import Array
from .circuit import CnotCircuit, as_gates, inverse_permutation, join_gates
from .schedule import finish_times

_Pair = tuple[int, int]

_MOST_AXES = 8  # ways of splitting one cycle that are compared


def match_equal_rows(source: Array, target: Array) -> Array:
    """A permutation with ``source[permutation] == target`` that leaves alone all that it can."""
    permutation = np.arange(len(source))
    moved = np.flatnonzero((source != target).any(axis=1)).tolist()
    holders: dict[bytes, list[int]] = {}
    for wire in moved:
        holders.setdefault(source[wire].tobytes(), []).append(wire)
    for wire in moved:
        permutation[wire] = holders[target[wire].tobytes()].pop()
    return permutation


def undo_permutation(
    circuit: CnotCircuit, arrival: Array | None = None, outputs: Array | None = None
) -> CnotCircuit:
    """The circuit followed by the swaps that bring each output home.

    A cycle is two reflections, each a layer of swaps. Of its axes, the one that finishes first is
    taken. A swap right after a CNOT on the same wires cancels it.

    Args:
        circuit: Its inputs are ready at ``arrival``, or all at once.
        outputs: The parity of each output, if known. Equal ones need no swap, and a swap with a
            zero takes two CNOTs.
    """
    size, permutation = len(circuit.permutation), circuit.permutation
    blank: set[int] = set()
    if outputs is not None:
        held = outputs[inverse_permutation(permutation)]
        permutation = match_equal_rows(held, outputs)
        blank = set(np.flatnonzero(~held.any(axis=1)).tolist())
    times = finish_times(circuit.gates, np.zeros(size) if arrival is None else arrival).tolist()
    last_gate = np.full(size, -1)
    np.maximum.at(last_gate, circuit.gates.ravel(), np.repeat(np.arange(len(circuit.gates)), 2))
    kept = np.ones(len(circuit.gates), dtype=bool)
    added: list[_Pair] = []
    for cycle in _cycles(inverse_permutation(permutation).tolist()):
        latest = max(range(len(cycle)), key=lambda place: times[cycle[place]])
        plans = (
            _plan_swaps(_reflections(cycle, 2 * latest - shift), circuit, last_gate, times, blank)
            for shift in range(min(len(cycle), _MOST_AXES))
        )
        _, _, gates, cancelled = min(plans)
        kept[cancelled] = False
        added += gates
    gates_in_all = join_gates([circuit.gates[kept], as_gates(added)])
    return CnotCircuit(gates_in_all, np.arange(size), circuit.method)


def _cycles(destination: list[int]) -> Iterator[list[int]]:
    """The cycles of two or more wires, each wire followed by its destination."""
    seen: set[int] = set()
    for first, following in enumerate(destination):
        if first in seen or first == following:
            continue
        cycle = [first]
        while destination[cycle[-1]] != first:
            cycle.append(destination[cycle[-1]])
        seen.update(cycle)
        yield cycle


def _reflections(cycle: list[int], axis: int) -> list[_Pair]:
    """Swaps that move everything one place on: place j goes to axis - j, then to j + 1."""
    return [
        (cycle[place], cycle[(mirror - place) % len(cycle)])
        for mirror in (axis, axis + 1)
        for place in range(len(cycle))
        if place < (mirror - place) % len(cycle)
    ]


def _plan_swaps(
    swaps: list[_Pair], circuit: CnotCircuit, last_gate: Array, times: list[int], blank: set[int]
) -> tuple[int, int, list[_Pair], list[int]]:
    """The swaps' finish and net CNOT count, their CNOTs, and the earlier gates that they cancel."""
    finish: dict[int, int] = {}
    is_blank = {wire: wire in blank for swap in swaps for wire in swap}
    gates: list[_Pair] = []
    cancelled: list[int] = []
    for a, b in swaps:
        start = max(finish.get(a, times[a]), finish.get(b, times[b]))
        if is_blank[a] and is_blank[b]:
            continue
        if a not in finish and b not in finish and last_gate[a] == last_gate[b] >= 0:
            cancelled.append(int(last_gate[a]))
            control, target = circuit.gates[last_gate[a]].tolist()
            start, cnots = start - 1, [(target, control), (control, target)]
        elif is_blank[a] or is_blank[b]:
            cnots = [(b, a), (a, b)] if is_blank[a] else [(a, b), (b, a)]
        else:
            cnots = [(a, b), (b, a), (a, b)]
        gates += cnots
        finish[a] = finish[b] = start + len(cnots)
        is_blank[a], is_blank[b] = is_blank[b], is_blank[a]
    return max(finish.values(), default=0), len(gates) - len(cancelled), gates, cancelled
