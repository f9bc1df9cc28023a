"""Greedy entanglers that bring each layer's strings onto wires of their own, all at once.

Each gate is the one that most lowers the sum of weight ** power over the strings in sight. Later
layers count less, and so do the X and Z of the outputs, which the last gates bring home.
"""

from __future__ import annotations

import numpy as np

from ...gf2.bits import random_unit
from ...jit.kernels import Array, Record, array, fields, kernel, subroutine
from ..clifford.local import X, Z

TASK = fields(
    power=float,
    look=float,  # what the next layer counts
    discount=float,  # for each one after that
    homing=float,  # what the outputs count, however far off
    patience=float,  # a gate needs this share of the best one's gain, even if that has to wait
    fuss=float,  # the share of its gain that a one-qubit gate costs
    outputs=int,  # how many of the strings, which come last
    depth=int,  # estimated, with the one-qubit gates
    left=int,  # the weight that the outputs still have in the end
    written=int,
    work=int,
    counter=1,
)
_STRING = fields(share=float, rise=float, fall=float, weight=int, home=int)
_WIRE = fields(clock=int, z=int, x=int)  # the axes that are Z and X as the circuit is written
_LEAST_SHARE, _NOISE = 0.02, 0.05
_STALE = 0.8  # a gate is taken if its gain is still near what it was at the start of its round
_FORCED, _LOCKED = 1e6, 1e8

# Axes by wire and column; the columns; the wires; weight ** power; and room for the gains by axes,
# for the pairs, and for their merits.
_State = tuple[Array, Array, Array, Array, Array, Array, Array]


@subroutine
def _weigh(table: Array, column: int, strings: Array, powers: Array) -> None:
    """Leaving its home makes an output heavier, and entering it lighter."""
    string, weight = strings[column], 0
    for wire in range(len(table)):
        weight += (table[wire, column] != 0) != (wire == string.home)
    string.weight = weight + (string.home >= 0)
    _rate(string, powers)


@subroutine
def _rate(string: Record, powers: Array) -> None:
    string.rise = string.share * (powers[string.weight] - powers[string.weight + 1])
    string.fall = string.share * (powers[string.weight] - powers[string.weight - 1])


@subroutine
def _load(given: Array, index: int, table: Array, column: int) -> None:
    """Write a string as it is now. The first columns are what the inputs' X and Z have become."""
    for wire in range(len(table)):
        table[wire, column] = 0
    for source in range(len(table)):
        for part in range(2):
            if given[index, source] >> part & 1:
                for wire in range(len(table)):
                    table[wire, column] ^= table[wire, 2 * source + part]


@subroutine
def _turns(wire: Record, axis: int, is_control: bool) -> int:
    """How many one-qubit gates make this axis Z, or X."""
    if is_control:
        return 0 if axis == wire.z else 1 if axis == wire.x else 2
    return 0 if axis == wire.x else 1


@subroutine
def _turn(wire: Record, axis: int, is_control: bool) -> None:
    wire.clock += _turns(wire, axis, is_control)
    if is_control and axis != wire.z:
        wire.z, wire.x = axis, wire.z
    elif not is_control and axis != wire.x:
        wire.z, wire.x = wire.x if axis == wire.z else wire.z, axis


@subroutine
def _best_move(
    table: Array, end: int, a: int, b: int, strings: Array, wires: Array, gains: Array, task: Record
) -> tuple[float, int]:
    """The gain and the axes of the best entangler, with 16 added if b is its control."""
    for kind in range(16):
        gains[kind, 0] = gains[kind, 1] = 0.0
    for column in range(2 * len(table), end):
        on_a, on_b = table[a, column], table[b, column]
        if on_a | on_b:
            string, kind = strings[column], 4 * on_a + on_b
            gains[kind, 0] += string.fall if (on_a != 0) != (string.home == a) else string.rise
            gains[kind, 1] += string.fall if (on_b != 0) != (string.home == b) else string.rise
    best, best_move, task.work = 0.0, 0, task.work + 200 + end - 2 * len(table)
    for move in range(5, 16):
        p, q, gain = move >> 2, move & 3, 0.0
        for kind in range(1, 16 if q else 0):
            on_a, on_b = kind >> 2, kind & 3
            if on_b and on_b != q and (on_a == 0 or on_a == p):
                gain += gains[kind, 0]
            if on_a and on_a != p and (on_b == 0 or on_b == q):
                gain += gains[kind, 1]
        if gain > 1e-7:
            along = _turns(wires[a], p, True) + _turns(wires[b], q, False)
            against = _turns(wires[a], p, False) + _turns(wires[b], q, True)
            gain *= (1 + _NOISE * random_unit(task.counter)) / (1 + task.fuss * min(along, against))
            if gain > best:
                best, best_move = gain, move + 16 * (against < along)
    return best, best_move


@subroutine
def _entangle(
    table: Array, end: int, a: int, b: int, move: int, strings: Array, powers: Array
) -> None:
    p, q = move >> 2 & 3, move & 3
    for column in range(end):
        on_a, on_b, string = table[a, column], table[b, column], strings[column]
        new_a = on_a ^ p if on_b and on_b != q else on_a
        new_b = on_b ^ q if on_a and on_a != p else on_b
        table[a, column], table[b, column] = new_a, new_b
        if column >= 2 * len(table) and on_a | on_b:
            string.weight += (int(new_a != 0) - int(on_a != 0)) * (-1 if string.home == a else 1)
            string.weight += (int(new_b != 0) - int(on_b != 0)) * (-1 if string.home == b else 1)
            _rate(string, powers)


@subroutine
def _list_pairs(
    table: Array,
    first: int,
    last: int,
    strings: Array,
    is_listed: Array,
    support: Array,
    pairs: Array,
) -> int:
    """Those on which a gate could make one of these strings lighter."""
    count = 0
    for column in range(first, last):
        size = 0
        for wire in range(len(table) if strings[column].weight > 1 else 0):
            if table[wire, column] or wire == strings[column].home:
                for place in range(size):
                    if not is_listed[support[place], wire]:
                        is_listed[support[place], wire] = 1
                        pairs[count, 0], pairs[count, 1], count = support[place], wire, count + 1
                support[size], size = wire, size + 1
    for pair in range(count):
        is_listed[pairs[pair, 0], pairs[pair, 1]] = 0
    return count


@subroutine
def _force(first: int, last: int, strings: Array, powers: Array) -> None:
    """Where no gate gains, the lightest string goes first, which moves no finished one."""
    lightest = -1
    for column in range(first, last):
        weight = strings[column].weight
        strings[column].share = _LOCKED if weight == 1 else 1.0
        if weight > 1 and (lightest < 0 or weight < strings[lightest].weight):
            lightest = column
    strings[lightest].share = _FORCED
    for column in range(first, last):
        _rate(strings[column], powers)


@subroutine
def _start_of(wires: Array, pairs: Array, pair: int) -> int:
    return max(wires[pairs[pair, 0]].clock, wires[pairs[pair, 1]].clock)


@subroutine
def _add_round(state: _State, end: int, count: int, task: Record, events: Array) -> bool:
    """Add the good gates that can start the soonest. Returns whether any gate gains."""
    table, strings, wires, powers, gains, pairs, merits = state
    best, now = 0.0, 1 << 60
    for pair in range(count):
        gain, _ = _best_move(
            table, end, pairs[pair, 0], pairs[pair, 1], strings, wires, gains, task
        )
        merits[pair], best = gain, max(best, gain)
    least = best * task.patience
    for pair in range(count):
        if merits[pair] > least:
            now = min(now, _start_of(wires, pairs, pair))
    for _ in range(count):
        chosen, most = -1, least
        for pair in range(count):
            if merits[pair] > most and _start_of(wires, pairs, pair) <= now:
                chosen, most = pair, merits[pair]
        if chosen < 0:
            break
        a, b, merits[chosen] = pairs[chosen, 0], pairs[chosen, 1], 0.0
        gain, move = _best_move(table, end, a, b, strings, wires, gains, task)
        if gain > _STALE * least:
            _entangle(table, end, a, b, move, strings, powers)
            _turn(wires[a], move >> 2 & 3, move < 16)
            _turn(wires[b], move & 3, move >= 16)
            wires[a].clock = wires[b].clock = _start_of(wires, pairs, chosen) + 1
            _write(events, task, a, b, move >> 2 & 3, move & 3)
    return best > 0


@subroutine
def _write(events: Array, task: Record, a: int, b: int, p: int, q: int) -> None:
    at, task.written = task.written, task.written + 1
    events[at, 0], events[at, 1], events[at, 2], events[at, 3] = a, b, p, q


@subroutine
def _look_ahead(given: Array, starts: Array, layer: int, state: _State, task: Record) -> int:
    """Load this layer and the next few. Returns where their columns end."""
    table, strings, powers, layers = state[0], state[1], state[3], len(starts) - 1
    end, later, share = 2 * len(table) + task.outputs, layer, 1.0
    while later < layers and share > _LEAST_SHARE:
        if end + starts[later + 1] - starts[later] > len(strings):
            break
        for index in range(starts[later], starts[later + 1]):
            _load(given, index, table, end)
            strings[end].share, strings[end].home, end = share, -1, end + 1
        later, share = later + 1, task.look if later == layer else share * task.discount
    for column in range(2 * len(table), end):
        if strings[column].home >= 0:
            strings[column].share = task.homing + share * (later == layers) / 2
        _weigh(table, column, strings, powers)
    return end


@kernel(array(2, np.uint8), array(1), array(1), array(1, TASK), array(2))
def join_layers(given: Array, starts: Array, homes: Array, tasks: Array, events: Array) -> bool:
    """Write gates as ``a, b, P, Q``, and rotations as ``-1, wire, axis, string``, if they fit.

    Args:
        given: A row of axes for each string: those of the layers, and then the outputs'.
        starts: The first string of each layer, and of the outputs.
        homes: The wire of each output.
    """
    task, size, layers = tasks[0], given.shape[1], len(starts) - 1
    first, room = 2 * size + task.outputs, 8 * size + task.outputs + 64
    table, strings = np.zeros((size, room), np.uint8), np.zeros(room, _STRING)
    wires, powers = np.zeros(size, _WIRE), np.zeros(size + 4)
    is_listed, support = np.zeros((size, size), np.uint8), np.zeros(size, np.int64)
    pairs, merits = np.zeros((size * size // 2, 2), np.int64), np.zeros(size * size // 2)
    state = (table, strings, wires, powers, np.zeros((16, 2)), pairs, merits)
    for weight in range(len(powers)):
        powers[weight] = (1.0 * weight) ** task.power
    for wire in range(size):
        table[wire, 2 * wire], table[wire, 2 * wire + 1], wires[wire].z, wires[wire].x = X, Z, Z, X
    for output in range(task.outputs):
        _load(given, starts[layers] + output, table, 2 * size + output)
        strings[2 * size + output].home = homes[output]
    for layer in range(layers + 1):
        end, low, high = _look_ahead(given, starts, layer, state, task), 2 * size, first
        if layer < layers:
            low, high = first, first + starts[layer + 1] - starts[layer]
        count = 1
        while count:
            if task.written + 2 * size >= len(events):
                return False
            count = _list_pairs(table, low, high, strings, is_listed, support, pairs)
            if count and not _add_round(state, end, count, task, events):
                if layer == layers:
                    break
                _force(low, high, strings, powers)
        for column in range(low, high if layer < layers else low):
            for wire in range(size):
                if table[wire, column]:
                    axis = int(table[wire, column])
                    _turn(wires[wire], axis, True)
                    wires[wire].clock += 1
                    _write(events, task, -1, wire, axis, starts[layer] + column - low)
    for wire in range(size):
        task.depth = max(task.depth, wires[wire].clock)
    for column in range(2 * size, first):
        task.left += strings[column].weight - 1
    return True
