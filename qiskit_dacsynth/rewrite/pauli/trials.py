"""Resynthesizing one window in a Pauli frame: eight randomised greedy trials, in step.

A trial runs each event as soon as it lies on one wire and no earlier event that anticommutes with
it is waiting. Otherwise it applies the entangler that best trades cost against time. It ends when
every output lies on one wire, at home if it must be.

On a tree, an event on k wires whose subtree has e edges needs 2e - k + 1 gates, and that is its
cost. An output's subtree includes its home. A gate adds or removes one of its two wires, which
changes the cost by one: leaving a wire helps if nothing lies beyond that wire, and entering it
helps if something does. Without a tree, only an output's home lies beyond a wire.

A device's native gates add two kinds of move: a rotation that lies on a coupled pair runs there,
and an iswap is two entanglers, which can carry an event from one wire to the next.
"""

from __future__ import annotations

from ...gf2.bits import random_word
from ...jit.kernels import Array, Record, fields, subroutine
from ...jit.vectors import (
    LANES,
    Vector,
    any_lane,
    copies,
    least,
    least_small,
    load,
    most,
    popcounts,
    store,
    where,
)
from ...synthesis.coupled.graph import ROTATES
from ..growth import MOST_WIRES
from .window import MOST_GATES

MOST_EXTRA_GATES = 10
_LAGGING_GATES = 3  # a trial that needs more than the shortest plus these hardly ever wins

_BY_WIRE = (MOST_WIRES, LANES)
TRIALS = fields(
    x=_BY_WIRE,
    z=_BY_WIRE,
    clock=_BY_WIRE,
    level=_BY_WIRE,
    last_move=_BY_WIRE,  # or -1, once an event has run on the wire
    # The events that lie beyond a wire: in its subtree, on one side of it, and on several sides.
    below=_BY_WIRE,
    once=_BY_WIRE,
    twice=_BY_WIRE,
    deadline=MOST_WIRES,  # no gate may start on the wire from then on
    moves=(MOST_GATES + MOST_EXTRA_GATES, LANES),
    rotations=(MOST_GATES + MOST_EXTRA_GATES, LANES),  # the rotation that a move runs, if any
    patience=(1, LANES),  # all ones if T gates wait for their peers
    length=(1, LANES),  # of a trial that succeeded, or -1
    seeds=(1, LANES),
)

# A move is a << 9 | b << 4 | P << 2 | Q. With its merit above it, the least key is the best move.
# With no axes it runs a rotation. An iswap goes on with the next axis on each wire.
IS_ISWAP = 1 << 8
_MERIT_SHIFT = 14
_NO_MOVE = (1 << _MERIT_SHIFT) - 1
_NEVER = 1 << 40
_BIAS, _BARRED = 1 << 16, 1 << 20  # which keep the merits within one pair small and positive
_TOLL = 12  # the merit of a typical pair's cost: about that of one event on one wire

_Two = tuple[Vector, Vector]
_Four = tuple[Vector, Vector, Vector, Vector]


@subroutine
def unpack_move(move: int) -> tuple[int, int, int, int]:
    return move >> 9, move >> 4 & 15, move >> 2 & 3, move & 3


@subroutine
def _shuffle(bits: Vector) -> Vector:
    """Marsaglia's xorshift."""
    bits = bits ^ bits << 13
    bits = bits ^ bits >> 7
    return bits ^ bits << 17


@subroutine
def _use_stabilizers(window: Record, trials: Record) -> None:
    """Multiply each stabilizer that lies on one wire into the other outputs there.

    They commute with it, so that takes them off the wire, and may free another stabilizer.
    """
    x, z, has_changed = trials.x, trials.z, True
    while has_changed:
        one = two = cleared = copies(0)
        for wire in range(window.wires):
            two |= one & (load(x, wire) | load(z, wire))
            one |= load(x, wire) | load(z, wire)
        for wire in range(window.wires):
            here = load(x, wire) | load(z, wire)
            alone = here & ~two & window.stabilizers
            kept = where(alone != 0, alone, here)
            store(x, wire, load(x, wire) & kept)
            store(z, wire, load(z, wire) & kept)
            cleared |= here ^ kept
        has_changed = any_lane(cleared)


@subroutine
def _run_events(window: Record, trials: Record) -> tuple[Vector, Vector]:
    """Clear the events that can run. Returns those unblocked, and those still to be dealt with."""
    x, z = trials.x, trials.z
    one = two = strays = blocked = ran = copies(0)
    for wire in range(window.wires):
        here = load(x, wire) | load(z, wire)
        two |= one & here
        one |= here
        strays |= ~here & window.home[wire]
    awaited = two & load(trials.patience, 0)
    for event in range(window.events - 1, -1, -1):
        bits = window.event_bits[event]
        waits = (two | blocked) & bits | awaited & window.peers[event] != 0
        blocked |= waits & window.followers[event]
        ran |= ~waits & bits
    ran &= one
    if any_lane(ran):
        for wire in range(window.wires):
            x_word, z_word = load(x, wire), load(z, wire)
            here = (x_word | z_word) & ran
            store(x, wire, x_word ^ x_word & ran)
            store(z, wire, z_word ^ z_word & ran)
            store(trials.clock, wire, load(trials.clock, wire) + popcounts(here & window.timed))
            store(trials.level, wire, load(trials.level, wire) + popcounts(here & window.t_gates))
            store(trials.last_move, wire, load(trials.last_move, wire) | (here != 0))
    return ~blocked, two | strays


@subroutine
def _look_below(window: Record, trials: Record) -> None:
    """Gather, from the leaves up, the events that lie beyond each wire."""
    below, once, twice = trials.below, trials.once, trials.twice
    for wire in range(window.wires):
        store(once, wire, copies(window.home[wire]))
        store(twice, wire, copies(0))
    for pair in range(window.pairs - 1 if window.is_tree else -1, -1, -1):
        parent, child = window.pair_a[pair], window.pair_b[pair]
        subtree = load(once, child) | load(trials.x, child) | load(trials.z, child)
        store(below, child, subtree)
        store(twice, parent, load(twice, parent) | load(once, parent) & subtree)
        store(once, parent, load(once, parent) | subtree)


@subroutine
def _weigh(events: Vector, favoured: Vector, weights: _Two) -> Vector:
    own, more = popcounts(events), popcounts(events & favoured)
    return own * (weights[0] & 0xFFFF) + more * (weights[1] & 0xFFFF)


@subroutine
def _on_two_wires(window: Record, trials: Record) -> Vector:
    one = two = three = copies(0)
    for wire in range(window.wires):
        here = load(trials.x, wire) | load(trials.z, wire)
        three |= two & here
        two |= one & here
        one |= here
    return two & ~three


@subroutine
def _against(x: Vector, z: Vector, axis: int) -> Vector:
    return z if axis == 1 else x if axis == 2 else x ^ z


@subroutine
def _choose_iswap(
    words: _Four, helps: _Two, favoured: Vector, weights: _Two, stalling: Vector, noise: _Two
) -> Vector:
    """The key of the best iswap on a pair, less the pair's own part."""
    x_a, z_a, x_b, z_b = words
    best = copies(_NEVER << _MERIT_SHIFT)
    for p in range(1, 4):
        for q in range(1, 4):
            next_p, next_q = _against(x_a, z_a, p % 3 + 1), _against(x_b, z_b, q % 3 + 1)
            changed_a = (x_a | z_a) ^ (next_q | next_p ^ _against(x_b, z_b, q))
            changed_b = (x_b | z_b) ^ (next_p | next_q ^ _against(x_a, z_a, p))
            # An event that changes on both wires gains two, loses two, or stays as it is.
            one, both = changed_a ^ changed_b, changed_a & changed_b & ~(helps[0] ^ helps[1])
            helped = one & (changed_a & helps[0] | changed_b & helps[1])
            change = _weigh(one, favoured, weights) - (_weigh(helped, favoured, weights) << 1)
            change += _weigh(both, favoured, weights) << 1
            change -= _weigh(both & helps[0], favoured, weights) << 2
            merit = change + ((change >= 0) & stalling)
            merit += noise[0] >> (21 * p + 7 * q - 28) & noise[1]
            best = least(best, merit << _MERIT_SHIFT | (IS_ISWAP | p << 2 | q))
    return best


@subroutine
def _choose_entangler(
    words: _Four,
    helps: _Two,
    favoured: Vector,
    weights: _Two,
    stalling: Vector,
    noise: _Two,
    last: Vector,
    moves: int,
) -> Vector:
    """The merit of the best entangler on a pair, plus a bias, above its axes.

    Of the events that a gate changes, it helps those in a set that depends on its second axis
    alone. Flipping them in that set changes the set's weight by just what the gate gains.
    """
    x_a, z_a, x_b, z_b = words
    best, barred, dice = copies(_BARRED << 4), _BARRED << 4, noise[0]
    # An entangler that shares an axis with the last one on the pair would merge into it.
    for q in range(1, 4):
        against_q = _against(x_b, z_b, q)
        helped = against_q & helps[0] | ~against_q & helps[1]
        before, flipped, dice = _weigh(helped, favoured, weights), against_q ^ helped, dice >> 6
        found = copies(barred)
        for p in range(1, 4):
            if not moves >> 4 * p + q & 1:
                continue
            change = _weigh(_against(x_a, z_a, p) ^ flipped, favoured, weights) - before
            # A gate that gains nothing must not win just by being early.
            merit = change + ((change >= 0) & stalling) + (dice >> 19 * p - 19 & noise[1])
            own = _BIAS << 4 | p << 2 | q
            found = least_small(found, (merit << 4) + own | (last >> 2 & 3 == p) & barred)
        best = least_small(best, found | (last & 3 == q) & barred)
    return best


@subroutine
def _choose_move(
    window: Record,
    trials: Record,
    favoured: Vector,
    weights: _Two,
    taste: _Four,
    dice: Vector,
    pairing: _Two,
) -> Vector:
    """The key of each trial's best move.

    Args:
        pairing: The rotations that could run on their two wires, and the merit of doing so.
    """
    haste, noise, stalling, urgency = taste
    once, twice, best = trials.once, trials.twice, copies(_NEVER << _MERIT_SHIFT)
    for pair in range(window.pairs):
        a, b, moves = window.pair_a[pair], window.pair_b[pair], window.pair_moves[pair]
        x_a, z_a = load(trials.x, a), load(trials.z, a)
        x_b, z_b = load(trials.x, b), load(trials.z, b)
        on_a, on_b, beyond_a, beyond_b = x_a | z_a, x_b | z_b, load(once, a), load(once, b)
        if window.is_tree:
            beyond_a = load(twice, a) | beyond_a & ~load(trials.below, b)
            store(twice, b, load(twice, b) | beyond_b & (beyond_a | on_a))
            store(once, b, beyond_b | beyond_a | on_a)
        start = most(load(trials.clock, a), load(trials.clock, b))
        deadline = min(trials.deadline[a], trials.deadline[b])
        is_open = (on_a & (on_b | beyond_b) | on_b & beyond_a != 0) & (start < deadline)
        if not any_lane(is_open):
            continue
        toll = int(_TOLL * window.cost[a, b])
        base = where(
            is_open,
            (haste & 0xFFFF) * (start & 0xFFFFFFFF)
            + (urgency & 0xFFFF) * (deadline & 0xFFFFFFFF)
            + toll,
            2 * _NEVER,
        )
        last = load(trials.last_move, a)
        last = where(last == load(trials.last_move, b), last, -1)
        last = where(last < 0, 0, last)
        helps_a, helps_b, dice = on_a ^ beyond_a, on_b ^ beyond_b, _shuffle(dice)
        if window.pairable and window.ways[a, b] & ROTATES:
            merit = where(pairing[0] & on_a & on_b != 0, base + pairing[1], 2 * _NEVER)
            best = least(best, merit << _MERIT_SHIFT | (a << 9 | b << 4))
        if window.has_iswaps:
            words, helps = (x_a, z_a, x_b, z_b), (helps_a, helps_b)
            key = _choose_iswap(words, helps, favoured, weights, stalling, (_shuffle(dice), noise))
            merit = where(last & IS_ISWAP != 0, 2 * _NEVER, base)
            best = least(best, (merit << _MERIT_SHIFT) + key | (a << 9 | b << 4))
            last = where(last & IS_ISWAP != 0, 0, last)
            base += (haste + toll) * (window.single_time - 1)
        words, helps = (x_a, z_a, x_b, z_b), (helps_a, helps_b)
        key = _choose_entangler(
            words, helps, favoured, weights, stalling, (dice, noise), last, moves
        )
        merit = where(key < _BARRED << 4, base + (key >> 4) - _BIAS, 2 * _NEVER)
        best = least(best, merit << _MERIT_SHIFT | (a << 9 | b << 4) | key & 15)
    return best


@subroutine
def _apply_move(window: Record, trials: Record, move: Vector, time: Vector) -> None:
    a, b = move >> 9, move >> 4 & 15
    p_x, p_z, q_x, q_z = move & 4 != 0, move & 8 != 0, move & 1 != 0, move & 2 != 0
    x, z, clock, level = trials.x, trials.z, trials.clock, trials.level
    onto_a = onto_b = start = t_level = copies(0)
    for wire in range(window.wires):
        is_a, is_b, x_word, z_word = a == wire, b == wire, load(x, wire), load(z, wire)
        onto_b = where(is_a, z_word & p_x ^ x_word & p_z, onto_b)
        onto_a = where(is_b, z_word & q_x ^ x_word & q_z, onto_a)
        start = most(start, load(clock, wire) & (is_a | is_b))
        t_level = most(t_level, load(level, wire) & (is_a | is_b))
    for wire in range(window.wires):
        is_a, is_b = a == wire, b == wire
        store(x, wire, load(x, wire) ^ is_a & onto_a & p_x ^ is_b & onto_b & q_x)
        store(z, wire, load(z, wire) ^ is_a & onto_a & p_z ^ is_b & onto_b & q_z)
        store(clock, wire, where(is_a | is_b, start + time, load(clock, wire)))
        store(level, wire, where(is_a | is_b, t_level, load(level, wire)))
        store(trials.last_move, wire, where(is_a | is_b, move, load(trials.last_move, wire)))


@subroutine
def _run_pair_rotation(window: Record, trials: Record, move: Vector, pairable: Vector) -> Vector:
    """Where the move runs a rotation, clear the latest one on its pair. Returns its bit."""
    x, z, on_pair = trials.x, trials.z, pairable & (move & 15 == 0)
    for wire in range(window.wires):
        is_end = (move >> 9 == wire) | (move >> 4 & 15 == wire)
        on_pair &= load(x, wire) | load(z, wire) | ~is_end
    rotations = on_pair & ~(on_pair - 1)
    for wire in range(window.wires):
        store(x, wire, load(x, wire) & ~rotations)
        store(z, wire, load(z, wire) & ~rotations)
    return rotations


@subroutine
def _next_axis(axis: Vector) -> Vector:
    return where(axis == 3, 1, axis + 1)


@subroutine
def _draw(dice: Vector, byte: int, bound: int) -> Vector:
    """A number below the bound, from one byte of the dice."""
    return (dice >> 8 * byte & 0xFF) * bound >> 8


@subroutine
def _draw_style(dice: Vector, is_timed: bool, has_events: bool) -> tuple[_Two, _Four]:
    """The weights of any event and of a favoured one. Then what a late start costs, the noise, the
    cost of gaining nothing, and that of a wire with time to spare."""
    weights = _draw(dice, 0, 8) + 9, _draw(dice, 1, 150 if has_events else 54)
    haste = _draw(dice, 3, 280 if is_timed else 16) * (dice >> 24 & 0xFF) >> 8
    noise = (31 if has_events else 63) >> _draw(dice, 4, 5)
    return weights, (haste, noise, (3 * haste >> 4) + 125, haste * _draw(dice, 5, 14) >> 6)


@subroutine
def run_trials(
    window: Record, trials: Record, most_gates: int, is_timed: bool, counter: Array
) -> None:
    """Fill in the trials' moves and lengths, and leave each frame as the trial ends."""
    for wire in range(window.wires):
        store(trials.x, wire, copies(window.x[wire]))
        store(trials.z, wire, copies(window.z[wire]))
        store(trials.clock, wire, copies(window.clock[wire]))
        store(trials.level, wire, copies(window.level[wire]))
        store(trials.last_move, wire, copies(-1))
    for lane in range(LANES):
        trials.seeds[0, lane] = random_word(counter)
    dice, rotations = load(trials.seeds, 0), -1 << 3 * window.wires
    weights, taste = _draw_style(dice, is_timed, window.events > 0)
    # Rotations that are ready are favoured. If there are none, some trials favour a few outputs.
    favoured = copies(rotations) if window.events else _shuffle(dice) & (_draw(dice, 6, 100) < 28)
    store(trials.patience, 0, _draw(_shuffle(dice), 0, 100) < 65)
    reluctance = _draw(dice, 7, 160) - 60 - weights[0] - weights[1]
    length, running, lag = copies(-1), copies(-1), _LAGGING_GATES
    for count in range(most_gates + 1):
        if window.stabilizers:
            _use_stabilizers(window, trials)
        ready, unfinished = _run_events(window, trials)
        length = where(running & (unfinished == 0), count, length)
        running &= unfinished != 0
        lag -= any_lane(length >= 0)
        if count == most_gates or not any_lane(running) or lag < 0:
            break
        _look_below(window, trials)
        dice = _shuffle(dice + count)
        pairable = ready & window.pairable
        if window.pairable:
            pairable &= _on_two_wires(window, trials)
        key = _choose_move(
            window, trials, ready & favoured, weights, taste, dice, (pairable, reluctance)
        )
        running &= key < _NEVER << _MERIT_SHIFT
        move = where(running, key & _NO_MOVE, _NO_MOVE)
        store(trials.moves, count, move)
        is_iswap = running & (move & IS_ISWAP != 0)
        time = running & where(is_iswap | (move & 15 == 0), 1, copies(window.single_time))
        if window.pairable:
            store(trials.rotations, count, _run_pair_rotation(window, trials, move, pairable))
        _apply_move(window, trials, move, time)
        if window.has_iswaps:
            second = move & ~15 | _next_axis(move >> 2 & 3) << 2 | _next_axis(move & 3)
            _apply_move(window, trials, where(is_iswap, second, _NO_MOVE), copies(0))
    store(trials.length, 0, length)
