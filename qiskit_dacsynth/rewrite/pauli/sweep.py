"""The sweep that peels windows off a circuit in a Pauli frame, and keeps their best trials."""

from __future__ import annotations

import math

from ...gf2.bits import lowest_bit, random_below, random_unit
from ...jit.kernels import Array, Record, fields, subroutine
from ...jit.vectors import LANES
from ...synthesis.coupled.graph import DEAD
from ..growth import MOST_WIRES, copy_row, grow_window, pass_lone_row, pass_row
from ..rows import AXES_A, AXES_B, CX, ISWAP, KIND, NO_SOURCE, PAIRABLE, SOURCE, TIME, A, B
from ..timing import DEPTH
from .trials import IS_ISWAP, MOST_EXTRA_GATES, run_trials, unpack_move
from .window import (
    MOST_BITS,
    MOST_GATES,
    MOST_ROWS,
    choose_pairs,
    entangle,
    find_peers,
    look_up_pairs,
    read_events,
    survey,
)

# What a run of sweeps is told, and what it counts.
PLAN = fields(
    t_bound=int,  # the most T gates on any path
    only_cnots=int,
    counts_gates=int,  # the cost of the gates comes before depth
    renames=int,  # any row may change wires, since all wires are alike
    single_time=int,  # of an entangler
    has_iswaps=int,
    rotation_time=int,  # of a PAIRABLE on one wire
    layer_cost=float,
    gate_cost=float,
    temperature=float,
    most_wires=int,
    most_gates=int,
    depth=int,  # of the circuit, as the present sweep found it; 0 if no window is to be skipped
    seen=int,
    improved=int,
    cost=float,  # of all gates, less that of the gates at the start
    counter=1,
)

# The end of one way through a window, by output.
ENDING = fields(
    finish=MOST_WIRES,
    level=MOST_WIRES,
    place=MOST_WIRES,
    frame=MOST_WIRES,
    spare_uses=(MOST_WIRES, MOST_WIRES),
)

_SHARPNESS, _CROWD_WEIGHT = 0.48, 1.15  # of the soft maximum
_TREE_SHARE = 0.8  # of the windows whose wires have both cycles and gaps
_CRITICAL, _SKIPPED_SHARE = 0.97, 0.8  # of the windows on no path that is about the longest
# Of the windows. Pauli evolutions and long Cliffords need large ones, and matrices a few more.
_LARGE_SHARE, _LARGE_SHARE_OF_CNOTS = 0.03, 0.05


@subroutine
def _renamed(frame: int, axes: int) -> int:
    """The new names of one or two axes, given those of X and of Z. Signs are dropped."""
    return (axes & 0o11) * (frame & 3) ^ (axes >> 1 & 0o11) * (frame >> 3 & 3)


@subroutine
def write_row(rows: Array, row: int, front: Array, out: Array, at: int) -> None:
    """Copy a row to where its wires are by now."""
    a, b = front[rows[row, A]], front[rows[row, B]]
    copy_row(rows, row, front, out, at)
    out[at, AXES_A] = _renamed(a.frame, rows[row, AXES_A])
    out[at, AXES_B] = _renamed(b.frame, rows[row, AXES_B])


@subroutine
def _lateness(finish: Array, wires: int) -> tuple[float, int]:
    """A soft maximum of the finishes, which also rewards wires that are not critical; and the
    true one."""
    latest = 0
    for wire in range(wires):
        latest = max(latest, finish[wire])
    crowd = 0.0
    for wire in range(wires):
        crowd += math.exp(_SHARPNESS * (finish[wire] - latest))
    return latest + _CROWD_WEIGHT * math.log(crowd), latest


@subroutine
def _output_on(window: Record, trials: Record, wire: int, lane: int) -> int:
    """Zeros are all alike, so each counts as the output of the wire on which it ends."""
    bits = trials.x[wire, lane] | trials.z[wire, lane]
    return wire if bits & window.stabilizers else lowest_bit(bits) // 3


@subroutine
def _time_of(window: Record, move: int) -> int:
    return window.single_time if move & 15 and not move & IS_ISWAP else 1


@subroutine
def _judge_trial(window: Record, trials: Record, lane: int, ending: Record) -> float:
    """Note when each output finishes. Returns the gates' cost, or infinity for a broken rule."""
    cost, has_dead = 0.0, False
    for wire in range(window.wires):
        output = _output_on(window, trials, wire, lane)
        ending.finish[output] = trials.clock[wire, lane] + window.tail[output]
        if trials.level[wire, lane] > window.ceiling[output]:
            return math.inf
        cost += window.is_read[output] * window.readout[wire]
    for index in range(trials.length[0, lane]):
        a, b, _, _ = unpack_move(trials.moves[index, lane])
        cost += window.cost[a, b] * _time_of(window, trials.moves[index, lane])
        has_dead |= window.cost[a, b] >= DEAD
        ending.spare_uses[a, b] = window.uses[min(a, b), max(a, b)]
    for index in range(trials.length[0, lane] * has_dead):
        a, b, _, _ = unpack_move(trials.moves[index, lane])
        ending.spare_uses[a, b] -= _time_of(window, trials.moves[index, lane])
        if window.cost[a, b] >= DEAD and ending.spare_uses[a, b] < 0:
            return math.inf
    return cost


@subroutine
def _best_trial(
    window: Record, trials: Record, ending: Record, front: Array, spare_rows: int, plan: Record
) -> int:
    """Search the window. Returns the trial to take in its place, or -1.

    The front's clocks are those after the window as it stands.
    """
    wires, old_cost, shortest_tail = window.wires, 0.0, 1 << 40
    for a in range(wires):
        ending.finish[a] = front[window.names[a]].clock + window.tail[a]
        shortest_tail = shortest_tail if window.home[a] else min(shortest_tail, window.tail[a])
        old_cost += window.is_read[a] * window.readout[a]
        for b in range(a):
            old_cost += window.uses[b, a] * window.cost[b, a]
    lateness, latest = _lateness(ending.finish, wires)
    if latest < _CRITICAL * plan.depth - 3 and random_unit(plan.counter) < _SKIPPED_SHARE:
        return -1
    pace = plan.layer_cost
    old_score = pace * lateness + plan.gate_cost * old_cost
    best_score = old_score + 1e-9 - plan.temperature * math.log(1 - random_unit(plan.counter))
    latest += MOST_GATES if plan.counts_gates else int(0.6 + plan.temperature)
    for wire in range(wires):
        trials.deadline[wire] = latest - (window.tail[wire] if window.home[wire] else shortest_tail)
    most_gates = min(
        window.size - window.events + spare_rows, window.gates + 5 + window.gates // 10
    )
    most_gates = min(most_gates, MOST_GATES + MOST_EXTRA_GATES)
    best, best_cost = -1, old_cost
    run_trials(window, trials, most_gates, plan.counts_gates == 0, plan.counter)
    for lane in range(LANES):
        if trials.length[0, lane] >= 0:
            cost = _judge_trial(window, trials, lane, ending)
            if cost < math.inf:
                score = pace * _lateness(ending.finish, wires)[0] + plan.gate_cost * cost
                if score < best_score:
                    best, best_score, best_cost = lane, score, cost
    plan.seen += 1
    plan.improved += best_score < old_score - 1e-9
    plan.cost += best_cost - old_cost
    return best


@subroutine
def _read_axes(x: int, z: int, bits: int) -> int:
    """The axes, on a wire with these two words, of the first two of these events."""
    x, z = (x & bits) >> lowest_bit(bits), (z & bits) >> lowest_bit(bits)
    return x & 1 | (z & 1) << 1 | (x & 2) << 2 | (z & 2) << 3


@subroutine
def _write_event(
    window: Record, event: int, rows: Array, front: Array, out: Array, at: int
) -> None:
    """Write an event on the wire or the two wires where it lies, and clear it."""
    x, z, bits, row = window.x, window.z, window.event_bits[event], window.event_row[event]
    out[at, KIND], out[at, SOURCE] = rows[row, KIND], rows[row, SOURCE]
    out[at, A] = -1
    for wire in range(window.wires):
        if (x[wire] | z[wire]) & bits:
            out[at, B], out[at, AXES_B] = window.names[wire], _read_axes(x[wire], z[wire], bits)
            if out[at, A] < 0:
                out[at, A], out[at, AXES_A] = out[at, B], out[at, AXES_B]
            x[wire], z[wire] = x[wire] & ~bits, z[wire] & ~bits
    out[at, TIME] = out[at, A] != out[at, B] or window.timed & bits != 0
    write_row(out, at, front, out, at)


@subroutine
def _write_gate(window: Record, move: int, front: Array, out: Array, at: int) -> None:
    a, b, p, q = unpack_move(move)
    entangle(window.x, window.z, a, b, p, q)
    out[at, KIND], out[at, TIME], out[at, SOURCE] = CX, _time_of(window, move), NO_SOURCE
    if move & IS_ISWAP:
        entangle(window.x, window.z, a, b, p % 3 + 1, q % 3 + 1)
        out[at, KIND], p, q = ISWAP, p | p % 3 + 1 << 3, q | q % 3 + 1 << 3
    out[at, A], out[at, B] = window.names[a], window.names[b]
    out[at, AXES_A], out[at, AXES_B] = p, q
    write_row(out, at, front, out, at)


@subroutine
def _write_trial(
    window: Record, trials: Record, lane: int, rows: Array, front: Array, out: Array, at: int
) -> int:
    """Replay a trial on the window's own frame, writing its rows. Returns where they end."""
    x, z, length = window.x, window.z, trials.length[0, lane]
    for index in range(length + 1):
        one = two = blocked = 0
        for wire in range(window.wires):
            two |= one & (x[wire] | z[wire])
            one |= x[wire] | z[wire]
        awaited = two & trials.patience[0, lane]
        for event in range(window.events - 1, -1, -1):
            bits = window.event_bits[event]
            if (two | blocked) & bits | awaited & window.peers[event]:
                blocked |= window.followers[event]
            elif one & bits:
                _write_event(window, event, rows, front, out, at)
                at += 1
        if index == length:
            break
        if trials.moves[index, lane] & 15:
            _write_gate(window, trials.moves[index, lane], front, out, at)
        else:
            event = 0
            while window.event_bits[event] != trials.rotations[index, lane]:
                event += 1
            _write_event(window, event, rows, front, out, at)
        at += 1
    return at


@subroutine
def _move_on(window: Record, trials: Record, lane: int, ending: Record, front: Array) -> None:
    """Give each output the clock, the place and the axes of the wire on which it ended."""
    for local in range(window.wires):
        x, z, wire = trials.x[local, lane], trials.z[local, lane], front[window.names[local]]
        axes, number = _read_axes(x, z, x | z), _output_on(window, trials, local, lane)
        if (x | z) & window.stabilizers:  # rotate the axes until the old one is the new one
            shift = axes - wire.zero_axis + 3
            axes = shift % 3 + 1 | (shift + 1) % 3 + 1 << 3
        ending.place[number], ending.frame[number] = wire.place, _renamed(wire.frame, axes)
        output = front[window.names[number]]
        output.clock, output.level = trials.clock[local, lane], trials.level[local, lane]
    for local in range(window.wires):
        wire = front[window.names[local]]
        wire.place, wire.frame = ending.place[local], ending.frame[local]


@subroutine
def _draw_caps(plan: Record) -> tuple[int, int, int, int]:
    """They vary, so that one sweep's windows straddle the last's."""
    wires = 3 + random_below(plan.counter, plan.most_wires - 2)
    gates = 3 + int(random_unit(plan.counter) ** 0.8 * plan.most_gates)
    if random_unit(plan.counter) < (_LARGE_SHARE_OF_CNOTS if plan.only_cnots else _LARGE_SHARE):
        wires, gates = min(MOST_WIRES, wires + 4), min(MOST_GATES, 3 * gates)
    return MOST_ROWS, wires, gates, MOST_BITS


@subroutine
def sweep_windows(
    rows: Array,
    ahead: Array,
    front: Array,
    offsets: Array,
    edges: Array,
    plan: Record,
    scratch: tuple[Record, Record, Record],
    out: Array,
) -> int:
    """Write the rows to ``out``, each window replaced by its best trial if that scores about as
    well. Returns how many rows that makes."""
    window, trials, ending = scratch
    plan.depth = 0
    for wire in range(0 if plan.counts_gates or plan.only_cnots else len(front)):
        plan.depth = max(plan.depth, front[wire].clock + ahead[front[wire].head, DEPTH])
    window.single_time, window.has_iswaps = plan.single_time, plan.has_iswaps
    written, spare_rows = 0, len(out) - len(rows)
    for first in range(len(rows)):
        if front[rows[first, A]].head != first:
            continue
        if rows[first, A] == rows[first, B] or CX != rows[first, KIND] < PAIRABLE:
            pass_lone_row(rows, first, ahead, front)
            write_row(rows, first, front, out, written)
            written += 1
            continue
        window.size, window.wires = grow_window(
            first, rows, ahead, front, _draw_caps(plan), window.members, window.names
        )
        survey(window, ahead, front, len(rows), plan.t_bound)
        for member in range(window.size):
            pass_row(rows, window.members[member], front)
            window.member_level[member] = front[rows[window.members[member], A]].level
        read_events(window, rows, front, plan.rotation_time)
        if window.t_gates:
            find_peers(window)
        lane, wires = -1, window.wires
        if window.gates > 1 or window.stabilizers:
            coupled = look_up_pairs(window, front, offsets, edges)
            has_gaps = coupled < wires * (wires - 1) // 2
            wants_tree = coupled < wires or (has_gaps and random_unit(plan.counter) < _TREE_SHARE)
            choose_pairs(window, wants_tree, plan.only_cnots != 0, plan.counter)
            lane = _best_trial(window, trials, ending, front, spare_rows, plan)
        if lane < 0:
            for member in range(window.size):
                write_row(rows, window.members[member], front, out, written + member)
            written += window.size
        else:
            end = _write_trial(window, trials, lane, rows, front, out, written)
            written, spare_rows = end, spare_rows + window.size - (end - written)
            _move_on(window, trials, lane, ending, front)
        for local in range(wires):
            front[window.names[local]].local = -1
    return written
