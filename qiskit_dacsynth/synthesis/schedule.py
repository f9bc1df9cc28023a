"""When gates run, and how commuting gates are reordered to run sooner."""

from __future__ import annotations

import numpy as np

from ..gf2.bits import lowest_bit
from ..gf2.jit import Array, kernel

# Neighbours on a wire commute there when they have the same role on it, unless it is ALONE.
ALONE, CONTROL, TARGET = 0, 1, 2


@kernel
def _advance(gates: Array, times: Array) -> None:
    for gate in range(len(gates)):
        control, target = gates[gate, 0], gates[gate, 1]
        times[control] = times[target] = max(times[control], times[target]) + 1


def finish_times(gates: Array, arrival: Array) -> Array:
    """When each wire's last gate ends, if the wires arrive at the given times."""
    times = np.array(arrival, dtype=np.int64)
    _advance(np.array(gates, dtype=np.int64, order="C"), times)
    return times


def depth_of(gates: Array, wires: int) -> int:
    return int(finish_times(gates, np.zeros(wires, dtype=np.int64)).max())


@kernel
def _fill_slots(wires: Array, roles: Array, durations: Array, arrival: Array) -> Array:
    """The start of each operation, when each in turn takes the first slot that it may.

    An operation waits for the previous run of equal roles on both its wires. Within a run a wire
    remembers which of its latest 62 slots are taken, so the work per operation is constant.
    """
    state = np.zeros((len(arrival), 4), dtype=np.int64)
    role, base, taken, end = 0, 1, 2, 3
    for wire in range(len(arrival)):
        state[wire, end] = arrival[wire]
    starts = np.zeros(len(wires), dtype=np.int64)
    for index in range(len(wires)):
        start = 0
        for side in range(2):
            wire = wires[index, side]
            if roles[index, side] == ALONE or roles[index, side] != state[wire, role]:
                state[wire, role] = roles[index, side]
                state[wire, base], state[wire, taken] = state[wire, end], 0
            start = max(start, state[wire, base])
        if durations[index]:
            busy = 0
            for side in range(2):
                wire = wires[index, side]
                busy |= state[wire, taken] >> min(start - state[wire, base], 63)
            start += lowest_bit(~busy)
        starts[index] = start
        for side in range(2):
            wire = wires[index, side]
            state[wire, end] = max(state[wire, end], start + durations[index])
            if durations[index]:
                forgotten = max(0, start - state[wire, base] - 61)
                state[wire, base] += forgotten
                state[wire, taken] >>= min(forgotten, 63)
                state[wire, taken] |= 1 << (start - state[wire, base])
    return starts


def compact_order(wires: Array, roles: Array, durations: Array, arrival: Array) -> Array:
    """An equivalent order of the operations, sorted by start, in which none starts later."""
    starts = _fill_slots(
        *(np.array(a, np.int64, order="C") for a in (wires, roles, durations, arrival))
    )
    return np.argsort(2 * starts + (durations > 0), kind="stable")


def compact(gates: Array, arrival: Array, tail: Array, rounds: int = 2) -> Array:
    """Reorder commuting CNOTs, pushing them to either end in turn so that gaps close."""
    roles = np.tile([CONTROL, TARGET], (len(gates), 1))
    durations = np.ones(len(gates), dtype=np.int64)
    for times in (tail, arrival) * rounds:
        gates = gates[::-1]
        gates = gates[compact_order(gates, roles, durations, times)]
    return gates
