"""Resynthesizing one window: a few wires, their CNOTs, and the one-wire gates between them.

Seen from the window's start, each such gate is an event that waits for a condition. A diagonal
gate needs its parity on one wire; an X gate needs the wires that it flips to be one wire; any
other gate, and each output, needs both. ``frame.z[w]`` has a bit for each event whose parity
includes wire w, and ``frame.x[w]`` for each whose flip does. A CNOT changes one word of each,
so a greedy search can choose CNOTs by popcounts and run the events as they come free. Events
that commute can thereby pass each other and any CNOT, which no rewrite of one block can do.
"""

from __future__ import annotations

import math

from ...gf2.bits import drop_lowest, lowest_bit, popcount, random_below, random_unit, random_word
from ...jit.kernels import Array, Record, fields, subroutine
from ..growth import MOST_WIRES
from ..rows import CX, FLIP, KIND, SOURCE, T_GATE, TIME, A, B

MOST_ROWS = 44  # with the outputs and a constant, the events fit one word
MOST_EXTRA_GATES = 2

_Four = tuple[int, int, int, int]

# What a trial changes, by wire.
FRAME = fields(
    z=MOST_WIRES,
    x=MOST_WIRES,
    zeros=MOST_WIRES,  # a bit for each known zero sum of wires that includes this wire
    clock=MOST_WIRES,
)

# What it does not.
WINDOW = fields(
    members=MOST_ROWS,  # its rows in the circuit
    # By wire:
    wires=int,
    names=MOST_WIRES,  # in the circuit
    level=MOST_WIRES,
    home=MOST_WIRES,  # the bit of the output that should end here
    partners=MOST_WIRES,  # a bit for each wire that this one may control
    value=MOST_WIRES,  # the input, as a sum of the independent inputs
    tail=MOST_WIRES,  # the longest path after the output
    ceiling=MOST_WIRES,  # the most T gates that a path to the output may have
    # By event, whose bit is its number:
    events=int,
    event_row=MOST_ROWS,
    event_level=MOST_ROWS,
    followers=MOST_ROWS,  # the later events that do not commute with it
    peers=MOST_ROWS,  # of a T gate: the T gates that had no more T gates before them
)


@subroutine
def read_events(rows: Array, window: Record, frame: Record) -> None:
    """Fill in the frame and the events, from the last row to the first."""
    event, z, x = 0, frame.z, frame.x
    for row in range(len(rows)):
        event += rows[row, KIND] != CX
    window.events = event
    for wire in range(window.wires):
        z[wire] = x[wire] = 1 << (event + wire)
    for row in range(len(rows) - 1, -1, -1):
        kind, a, b = rows[row, KIND], rows[row, A], rows[row, B]
        if kind == CX:
            z[a] ^= z[b]
            x[b] ^= x[a]
            continue
        event -= 1
        reads, flips = kind != FLIP, kind > T_GATE
        window.event_row[event], window.followers[event] = row, x[a] * reads | z[a] * flips
        z[a] |= reads << event
        x[a] |= flips << event


@subroutine
def find_peers(rows: Array, window: Record, levels: Array) -> None:
    """Note which T gates were in the same layer or an earlier one."""
    for wire in range(window.wires):
        levels[wire] = window.level[wire]
    event = t_gates = 0
    for row in range(len(rows)):
        kind, a, b = rows[row, KIND], rows[row, A], rows[row, B]
        levels[a] = levels[b] = max(levels[a], levels[b]) + (kind == T_GATE)
        if kind != CX:
            window.event_level[event] = levels[a]
            event, t_gates = event + 1, t_gates | (kind == T_GATE) << event
    for event in range(window.events):
        peers = 0
        for other in range(window.events * (t_gates >> event & 1)):
            peers |= (window.event_level[other] <= window.event_level[event]) << other
        window.peers[event] = peers & t_gates


@subroutine
def _spread(line: Array, wires: int) -> tuple[int, int]:
    """The events that lie on at least two wires, and on at least three."""
    one = two = three = 0
    for wire in range(wires):
        three |= two & line[wire]
        two |= one & line[wire]
        one |= line[wire]
    return two, three


@subroutine
def _weigh(bits: int, masks: _Four, weights: _Four) -> int:
    return (
        weights[0] * popcount(bits & masks[0])
        + weights[1] * popcount(bits & masks[1])
        + weights[2] * popcount(bits & masks[2])
        + weights[3] * popcount(bits & masks[3])
    )


@subroutine
def _forget_zeros(zeros: Array, wires: int, wire: int) -> None:
    """Keep only the zero sums that do without a wire, whose value is about to change."""
    including = zeros[wire]
    pivot = including ^ drop_lowest(including)
    for other in range(wires):
        if zeros[other] & pivot:
            zeros[other] ^= including


@subroutine
def _change_by_adding(line: Array, touched: int, added: int, masks: _Four, weights: _Four) -> int:
    change = 0
    while touched:
        bits, touched = line[lowest_bit(touched)], drop_lowest(touched)
        change += _weigh(bits ^ added, masks, weights) - _weigh(bits, masks, weights)
    return change


@subroutine
def _add_zero_sum(frame: Record, wires: int, masks: _Four, weights: _Four) -> bool:
    """Add a zero sum of wires to another wire, or to two of its own, if that lowers the cost.

    These would be CNOTs that change no value, so they are left out of the circuit.
    """
    sums, z, x = 0, frame.z, frame.x
    for wire in range(wires):
        sums |= frame.zeros[wire]
    while sums:
        chosen, members, flipped = sums ^ drop_lowest(sums), 0, 0
        sums ^= chosen
        for wire in range(wires):
            if frame.zeros[wire] & chosen:
                members |= 1 << wire
                flipped ^= x[wire]
        for first in range(wires):
            is_member = members >> first & 1
            seconds = members & -(2 << first) if is_member else 1 << first
            while seconds:
                second, seconds = lowest_bit(seconds), drop_lowest(seconds)
                receivers, read = 1 << first | 1 << second, z[first] ^ z[second] * is_member
                change = _change_by_adding(z, members, read, masks, weights)
                if change + _change_by_adding(x, receivers, flipped, masks, weights) < 0:
                    for wire in range(wires):
                        z[wire] ^= read * (members >> wire & 1)
                        x[wire] ^= flipped * (receivers >> wire & 1)
                    return True
    return False


@subroutine
def _choose_cnot(
    window: Record,
    frame: Record,
    masks: tuple[_Four, _Four],
    weights: _Four,
    taste: tuple[float, float, float, float],
    forbidden: tuple[int, int],
    counter: Array,
) -> int:
    """The CNOT that best trades cost against time, as ``control << 8 | target``, or -1.

    Args:
        forbidden: The time at which no gate may start any more, and the gate just applied.
    """
    (z_masks, x_masks), (too_late, undo) = masks, forbidden
    flip_share, haste, noise, restores_order = taste
    best, choice, homes = math.inf, -1, window.home
    for control in range(window.wires):
        z_control, x_control, home = frame.z[control], frame.x[control], homes[control]
        z_before = _weigh(z_control, z_masks, weights)
        for target in range(window.wires):
            z_target, x_target = frame.z[target], frame.x[target]
            can_help = (z_target & (z_control | home) | x_control & x_target) & z_masks[0]
            if not (can_help and window.partners[control] >> target & 1):
                continue
            change = _weigh(z_control ^ z_target, z_masks, weights) - z_before + 0.0
            change += flip_share * _weigh(x_control ^ x_target, x_masks, weights)
            change -= flip_share * _weigh(x_target, x_masks, weights)
            if z_target & home:
                change += restores_order if z_control & home else -restores_order
            if x_control & homes[target]:
                change += flip_share * (
                    restores_order if x_target & homes[target] else -restores_order
                )
            start = max(frame.clock[control], frame.clock[target])
            # A gate that gains nothing must not win just by being early.
            merit = change + (16 + haste / 4) * (change >= 0) + haste * (start - too_late)
            merit += noise * random_unit(counter)
            if merit < best and start < too_late and control << 8 | target != undo:
                best, choice = merit, control << 8 | target
    return choice


@subroutine
def _run_event(rows: Array, window: Record, frame: Record, event: int, out: Array) -> None:
    row, wire = window.event_row[event], 0
    while not (frame.z[wire] | frame.x[wire]) >> event & 1:
        wire += 1
    frame.clock[wire] += rows[row, TIME]
    if rows[row, KIND] > T_GATE and frame.zeros[wire]:
        _forget_zeros(frame.zeros, window.wires, wire)
    out[KIND], out[TIME], out[SOURCE] = rows[row, KIND], rows[row, TIME], row
    out[A] = out[B] = wire


@subroutine
def _run_cnot(frame: Record, control: int, target: int, out: Array) -> None:
    frame.z[control] ^= frame.z[target]
    frame.zeros[control] ^= frame.zeros[target]
    frame.x[target] ^= frame.x[control]
    frame.clock[control] = frame.clock[target] = max(frame.clock[control], frame.clock[target]) + 1
    out[KIND], out[TIME], out[A], out[B] = CX, 1, control, target


@subroutine
def run_trial(
    rows: Array,
    window: Record,
    frame: Record,
    limits: tuple[int, int, bool, bool],
    trace: Array,
    counter: Array,
) -> int:
    """One randomised greedy run. Writes its rows to ``trace`` and returns how many, or -1.

    The cost counts the wires that each event lies on. Events weigh more when nothing blocks
    them, when they are nearly free, and when chance favours them; each trial draws by how much.

    Args:
        limits: The most CNOTs, the latest time on any wire, whether outputs must end at home,
            and whether time matters more than the count.
    """
    (gates_left, too_late, pinned, is_timed), wires = limits, window.wires
    outputs = ((1 << wires) - 1) << window.events
    pending, blocked, length, undo = (1 << window.events) - 1, -1, 0, -1
    weights = (
        1 + random_below(counter, 2),
        random_below(counter, 14),
        random_below(counter, 4),
        random_below(counter, 5),
    )
    taste = (
        0.3 + random_unit(counter),
        (45 if is_timed else 1) * random_unit(counter) ** 2,
        1 + 4.5 * random_unit(counter),
        (weights[0] + weights[2] + weights[3]) * (3 if pinned else 1) * random_unit(counter),
    )
    favoured = random_word(counter) if random_unit(counter) < 0.45 else pending
    mood = random_unit(counter)
    eager = -1 if mood < 0.25 else random_word(counter) if mood < 0.5 else 0
    has_zeros = False
    for wire in range(wires):
        has_zeros |= frame.zeros[wire] != 0
    while True:
        (z_two, z_three), (x_two, x_three) = _spread(frame.z, wires), _spread(frame.x, wires)
        if blocked == -1:
            blocked, waiting = 0, pending
            while waiting:
                blocked |= window.followers[lowest_bit(waiting)]
                waiting = drop_lowest(waiting)
        live = pending | outputs
        ready = live & ~blocked
        free = pending & ready & ~(z_two | x_two)
        while free:
            event, free = lowest_bit(free), drop_lowest(free)
            # A T gate that runs before its layer is ready would probably start another layer.
            if not window.peers[event] & ready & z_two or eager >> event & 1:
                _run_event(rows, window, frame, event, trace[length])
                pending, blocked, length, undo = pending ^ 1 << event, -1, length + 1, -1
        if blocked == -1:
            continue
        if not pending and not z_two & outputs:
            strays = 0
            for wire in range(wires):
                strays |= window.home[wire] & ~frame.z[wire]
            if not (pinned and strays):
                return length
        if has_zeros and _add_zero_sum(frame, wires, (live, ready, 0, live & favoured), weights):
            continue
        if gates_left == 0:
            return -1
        masks = (
            (live, ready, live & ~z_three, live & favoured),
            (live, ready, live & ~x_three, live & favoured),
        )
        undo = _choose_cnot(window, frame, masks, weights, taste, (too_late, undo), counter)
        if undo < 0:
            return -1
        _run_cnot(frame, undo >> 8, undo & 0xFF, trace[length])
        length, gates_left = length + 1, gates_left - 1
