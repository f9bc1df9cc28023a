"""When gates run, and how commuting gates are reordered to run sooner."""

from __future__ import annotations

import numpy as np

from ..gf2.bits import lowest_bit
from ..jit.kernels import Array, array, fields, kernel, subroutine

# Neighbours on a wire commute there when they have the same role on it, unless it is ALONE.
ALONE, CONTROL, TARGET = 0, 1, 2

# For each wire: its present run of equal roles, which slots from the run's base are taken, and
# when its last operation ends.
SLOTS = fields(role=int, base=int, taken=int, end=int)


@kernel(array(2), array(1))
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


@subroutine
def take_slot(slots: Array, a: int, b: int, role_a: int, role_b: int, duration: int) -> int:
    """Give an operation the first slot that it may have on its two wires, and return its start.

    It waits for the previous run of equal roles on both. Within a run a wire remembers which of
    its latest 62 slots are taken, so the work per operation is constant.
    """
    start = busy = 0
    for side in range(2):
        wire, role = slots[b if side else a], role_b if side else role_a
        if role == ALONE or role != wire.role:
            wire.role, wire.base, wire.taken = role, wire.end, 0
        start = max(start, wire.base)
    if duration:
        for side in range(2):
            wire = slots[b if side else a]
            busy |= wire.taken >> min(start - wire.base, 63)
        start += lowest_bit(~busy)
    for side in range(2):
        wire = slots[b if side else a]
        wire.end = max(wire.end, start + duration)
        if duration:
            forgotten = max(0, start - wire.base - 61)
            wire.base += forgotten
            wire.taken = wire.taken >> min(forgotten, 63) | 1 << (start - wire.base)
    return start


@kernel(array(2), array(2), array(1), array(1, SLOTS), array(1))
def _fill_slots(wires: Array, roles: Array, durations: Array, slots: Array, starts: Array) -> None:
    for at in range(len(wires)):
        starts[at] = take_slot(
            slots, wires[at, 0], wires[at, 1], roles[at, 0], roles[at, 1], durations[at]
        )


def compact_order(wires: Array, roles: Array, durations: Array, arrival: Array) -> Array:
    """An equivalent order of the operations, sorted by start, in which none starts later."""
    slots, starts = np.zeros(len(arrival), dtype=SLOTS), np.empty(len(wires), dtype=np.int64)
    slots["end"] = arrival
    wires, roles, durations = (np.array(a, np.int64, order="C") for a in (wires, roles, durations))
    _fill_slots(wires, roles, durations, slots, starts)
    return np.argsort(2 * starts + (durations > 0), kind="stable")


def compact(gates: Array, arrival: Array, tail: Array, rounds: int = 2) -> Array:
    """Reorder commuting CNOTs, pushing them to either end in turn so that gaps close."""
    roles = np.tile([CONTROL, TARGET], (len(gates), 1))
    durations = np.ones(len(gates), dtype=np.int64)
    for times in (tail, arrival) * rounds:
        gates = gates[::-1]
        gates = gates[compact_order(gates, roles, durations, times)]
    return gates
