"""Resynthesizing one window: a few wires, their CNOTs, and the one-wire gates between them.

Seen from the window's start, each such gate is an event that waits for a condition. A diagonal
gate needs its parity on one wire; an X gate needs the wires that it flips to be one wire; any
other gate, and each output, needs both. ``frame[Z, w]`` has a bit for each event whose parity
includes wire w, and ``frame[X, w]`` for each whose flip does. A CNOT changes one word of each,
so a greedy search can choose CNOTs by popcounts and run the events as they come free. Events
that commute can thereby pass each other and any CNOT, which no rewrite of one block can do.
"""

from __future__ import annotations

import math

from ...gf2.bits import drop_lowest, lowest_bit, popcount, random_below, random_unit, random_word
from ...gf2.jit import Array, step
from ..rows import CX, FLIP, KIND, SOURCE, T_GATE, TIME, A, B

MOST_WIRES = 16
MOST_ROWS = 44  # with the outputs and a constant, the events fit one word
MOST_EXTRA_GATES = 2

_Four = tuple[int, int, int, int]

# Rows of a frame, which has a column for each wire of the window.
Z, X = 0, 1
ZEROS = 2  # a bit for each known zero sum of wires that includes this wire
CLOCK, LEVEL = 3, 4
HOME = 5  # the bit of the output that should end here
PARTNERS = 6  # a bit for each wire that this one may control
TAIL, CEILING = 7, 8  # of the output with this number
WIRE = 9  # in the circuit
VALUE = 10  # the input, as a sum of the independent inputs
FRAME_ROWS = 11

# Columns that an event has besides those of its row. Its bit is its number.
FOLLOWERS = A  # the later events that do not commute with it
PEERS = B  # of a T gate: the T gates that had no more T gates before them


@step
def read_events(window: Array, wires: int, frame: Array, events: Array) -> int:
    """Fill in the frame and the events, from the last row to the first. Returns their number."""
    count = 0
    for row in range(len(window)):
        count += window[row, KIND] != CX
    for wire in range(wires):
        frame[Z, wire] = frame[X, wire] = 1 << (count + wire)
    event = count
    for row in range(len(window) - 1, -1, -1):
        kind, a, b = window[row, KIND], window[row, A], window[row, B]
        if kind == CX:
            frame[Z, a] ^= frame[Z, b]
            frame[X, b] ^= frame[X, a]
            continue
        event -= 1
        reads, flips = kind != FLIP, kind > T_GATE
        events[event, KIND], events[event, TIME] = kind, window[row, TIME]
        events[event, SOURCE] = row
        events[event, FOLLOWERS] = frame[X, a] * reads | frame[Z, a] * flips
        frame[Z, a] |= reads << event
        frame[X, a] |= flips << event
    return count


@step
def find_peers(window: Array, frame: Array, events: Array, count: int, scratch: Array) -> None:
    """Note which T gates were in the same layer or an earlier one."""
    for wire in range(MOST_WIRES):
        scratch[wire] = frame[LEVEL, wire]
    event = 0
    for row in range(len(window)):
        a, b = window[row, A], window[row, B]
        scratch[a] = scratch[b] = max(scratch[a], scratch[b]) + (window[row, KIND] == T_GATE)
        scratch[MOST_WIRES + event] = scratch[a]
        event += window[row, KIND] != CX
    for event in range(count):
        events[event, PEERS] = 0
        if events[event, KIND] == T_GATE:
            for other in range(count):
                is_earlier = scratch[MOST_WIRES + other] <= scratch[MOST_WIRES + event]
                events[event, PEERS] |= (is_earlier and events[other, KIND] == T_GATE) << other


@step
def _spread(line: Array, wires: int) -> tuple[int, int]:
    """The events that lie on at least two wires, and on at least three."""
    one = two = three = 0
    for wire in range(wires):
        three |= two & line[wire]
        two |= one & line[wire]
        one |= line[wire]
    return two, three


@step
def _weigh(bits: int, masks: _Four, weights: _Four) -> int:
    return (
        weights[0] * popcount(bits & masks[0])
        + weights[1] * popcount(bits & masks[1])
        + weights[2] * popcount(bits & masks[2])
        + weights[3] * popcount(bits & masks[3])
    )


@step
def _forget_zeros(frame: Array, wires: int, wire: int) -> None:
    """Keep only the zero sums that do without a wire, whose value is about to change."""
    including = frame[ZEROS, wire]
    pivot = including ^ drop_lowest(including)
    for other in range(wires):
        if frame[ZEROS, other] & pivot:
            frame[ZEROS, other] ^= including


@step
def _add_zero_sum(frame: Array, wires: int, masks: _Four, weights: _Four) -> bool:
    """Add a zero sum of wires to another wire, or to two of its own, if that lowers the cost.

    These would be CNOTs that change no value, so they are left out of the circuit.
    """
    sums = 0
    for wire in range(wires):
        sums |= frame[ZEROS, wire]
    while sums:
        chosen, members, flipped = sums ^ drop_lowest(sums), 0, 0
        sums ^= chosen
        for wire in range(wires):
            if frame[ZEROS, wire] & chosen:
                members |= 1 << wire
                flipped ^= frame[X, wire]
        for first in range(wires):
            is_member = members >> first & 1
            seconds = members & -(2 << first) if is_member else 1 << first
            while seconds:
                second, seconds = lowest_bit(seconds), drop_lowest(seconds)
                receivers = 1 << first | 1 << second
                read = frame[Z, first] ^ frame[Z, second] * is_member
                change = 0
                for side in (Z, X):
                    touched, added = (members, read) if side == Z else (receivers, flipped)
                    while touched:
                        bits, touched = frame[side, lowest_bit(touched)], drop_lowest(touched)
                        change += _weigh(bits ^ added, masks, weights)
                        change -= _weigh(bits, masks, weights)
                if change < 0:
                    for wire in range(wires):
                        frame[Z, wire] ^= read * (members >> wire & 1)
                        frame[X, wire] ^= flipped * (receivers >> wire & 1)
                    return True
    return False


@step
def _choose_cnot(
    frame: Array,
    wires: int,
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
    flip_share, haste, noise, homing = taste
    best, choice = math.inf, -1
    for control in range(wires):
        z_control, x_control, home = frame[Z, control], frame[X, control], frame[HOME, control]
        z_before = _weigh(z_control, z_masks, weights)
        for target in range(wires):
            z_target, x_target = frame[Z, target], frame[X, target]
            can_help = (z_target & (z_control | home) | x_control & x_target) & z_masks[0]
            if not (can_help and frame[PARTNERS, control] >> target & 1):
                continue
            change = _weigh(z_control ^ z_target, z_masks, weights) - z_before + 0.0
            change += flip_share * _weigh(x_control ^ x_target, x_masks, weights)
            change -= flip_share * _weigh(x_target, x_masks, weights)
            if z_target & home:
                change += homing if z_control & home else -homing
            if x_control & frame[HOME, target]:
                change += flip_share * (homing if x_target & frame[HOME, target] else -homing)
            start = max(frame[CLOCK, control], frame[CLOCK, target])
            # A gate that gains nothing must not win just by being early.
            merit = change + (16 + haste / 4) * (change >= 0) + haste * (start - too_late)
            merit += noise * random_unit(counter)
            if merit < best and start < too_late and control << 8 | target != undo:
                best, choice = merit, control << 8 | target
    return choice


@step
def run_trial(
    frame: Array,
    wires: int,
    events: Array,
    count: int,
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
    gates_left, too_late, pinned, is_timed = limits
    outputs = ((1 << wires) - 1) << count
    pending, blocked, length, undo = (1 << count) - 1, -1, 0, -1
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
        has_zeros |= frame[ZEROS, wire] != 0
    while True:
        z_two, z_three = _spread(frame[Z], wires)
        x_two, x_three = _spread(frame[X], wires)
        if blocked == -1:
            blocked, waiting = 0, pending
            while waiting:
                blocked |= events[lowest_bit(waiting), FOLLOWERS]
                waiting = drop_lowest(waiting)
        live = pending | outputs
        ready = live & ~blocked
        free = pending & ready & ~(z_two | x_two)
        while free:
            event, free = lowest_bit(free), drop_lowest(free)
            # A T gate that runs before its layer is ready would probably start another layer.
            if events[event, PEERS] & ready & z_two and not eager >> event & 1:
                continue
            wire = 0
            while not (frame[Z, wire] | frame[X, wire]) >> event & 1:
                wire += 1
            frame[CLOCK, wire] += events[event, TIME]
            if has_zeros and events[event, KIND] > T_GATE:
                _forget_zeros(frame, wires, wire)
            for column in (KIND, TIME, SOURCE):
                trace[length, column] = events[event, column]
            trace[length, A] = trace[length, B] = wire
            pending, blocked, length, undo = pending ^ 1 << event, -1, length + 1, -1
        if blocked == -1:
            continue
        if not pending and not z_two & outputs:
            strays = 0
            for wire in range(wires):
                strays |= frame[HOME, wire] & ~frame[Z, wire]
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
        undo = _choose_cnot(frame, wires, masks, weights, taste, (too_late, undo), counter)
        if undo < 0:
            return -1
        control, target = undo >> 8, undo & 0xFF
        frame[Z, control] ^= frame[Z, target]
        frame[ZEROS, control] ^= frame[ZEROS, target]
        frame[X, target] ^= frame[X, control]
        start = max(frame[CLOCK, control], frame[CLOCK, target])
        frame[CLOCK, control] = frame[CLOCK, target] = start + 1
        trace[length, KIND], trace[length, TIME] = CX, 1
        trace[length, A], trace[length, B] = control, target
        length, gates_left = length + 1, gates_left - 1
