"""A window in a Pauli frame: its events, what surrounds it, and the pairs that it may use.

Seen from the window's start, each rotation is a Pauli string that has to be brought onto one wire.
So are X, Z and Y of each output, which makes their cost blind to one-qubit Cliffords. These events
have a bit each, the outputs first, in an x word and a z word for each wire.
"""

from __future__ import annotations

from ...gf2.bits import drop_lowest, lowest_bit, random_below, random_unit
from ...jit.kernels import Array, Record, fields, subroutine
from ...synthesis.clifford.local import X, Z
from ...synthesis.coupled.graph import BACKWARD, FORWARD, ROTATES
from ..growth import MOST_WIRES
from ..rows import AXES_A, AXES_B, ISWAP, KIND, PAIRABLE, T_GATE, TIME, A, B
from ..timing import DEPTH, T_DEPTH

MOST_BITS = 63  # shifts would smear the sign bit
MOST_GATES = 96
MOST_ROWS = MOST_GATES + MOST_BITS
_MOST_PAIRS = MOST_WIRES * (MOST_WIRES - 1) // 2

# Sets of entanglers C(P, Q), with bit 4 P + Q for each.
_ALL_MOVES = 0xEEE0
_CNOT_FORWARD, _CNOT_BACKWARD = 1 << (4 * Z + X), 1 << (4 * X + Z)

WINDOW = fields(
    size=int,
    members=MOST_ROWS,  # its rows in the circuit
    member_level=MOST_ROWS,  # the most T gates on a path to each
    gates=int,  # their time, summed
    single_time=int,  # of an entangler
    has_iswaps=int,
    # By wire:
    wires=int,
    names=MOST_WIRES,  # in the circuit
    x=MOST_WIRES,
    z=MOST_WIRES,
    home=MOST_WIRES,  # the bits of its own output, unless that may end elsewhere
    clock=MOST_WIRES,
    level=MOST_WIRES,
    tail=MOST_WIRES,  # the longest path after the output
    ceiling=MOST_WIRES,  # the most T gates that a path to the output may have
    is_read=MOST_WIRES,  # whether the output is measured
    readout=(float, MOST_WIRES),
    # By event, from the last to the first:
    events=int,
    event_row=MOST_BITS,
    event_bits=MOST_BITS,  # an opaque gate has two, for its X and its Z
    followers=MOST_BITS,  # the later events that do not commute with it
    event_level=MOST_BITS,
    peers=MOST_BITS,  # of a T gate: the T gates of its layer and of earlier ones
    pairable=int,  # the rotations that may run on a pair
    timed=int,  # a bit for each event that takes a layer
    t_gates=int,
    stabilizers=int,  # the outputs that are known zeros, of which only one axis matters
    # By two wires:
    ways=(MOST_WIRES, MOST_WIRES),  # the directions in which they are coupled
    cost=(float, (MOST_WIRES, MOST_WIRES)),
    uses=(MOST_WIRES, MOST_WIRES),  # how many of the window's gates are on them
    # The pairs that trials use. In a tree, a pair's first wire is nearer to the root.
    is_tree=int,
    pairs=int,
    pair_a=_MOST_PAIRS,
    pair_b=_MOST_PAIRS,
    pair_moves=_MOST_PAIRS,
)


@subroutine
def anticommuting(x: int, z: int, axis: int) -> int:
    """The events that anticommute with an axis, given its wire's two words."""
    return (z & -(axis & 1)) ^ (x & -(axis >> 1 & 1))


@subroutine
def entangle(x: Array, z: Array, a: int, b: int, p: int, q: int) -> None:
    """C(P, Q) puts Q on b into the events that anticommute with P on a, and the other way round."""
    onto_b, onto_a = anticommuting(x[a], z[a], p), anticommuting(x[b], z[b], q)
    x[a] ^= onto_a & -(p & 1)
    z[a] ^= onto_a & -(p >> 1 & 1)
    x[b] ^= onto_b & -(q & 1)
    z[b] ^= onto_b & -(q >> 1 & 1)


@subroutine
def survey(window: Record, ahead: Array, front: Array, rows: int, t_bound: int) -> None:
    """Note the times around the window, and start each output on its wire."""
    window.stabilizers = 0
    for local in range(window.wires):
        wire = front[window.names[local]]
        window.clock[local], window.level[local] = wire.clock, wire.level
        window.is_read[local], window.readout[local] = wire.is_read, wire.readout
        window.tail[local] = ahead[wire.head, DEPTH]
        window.ceiling[local] = t_bound - ahead[wire.head, T_DEPTH]
        window.x[local], window.z[local] = 0b101 << 3 * local, 0b110 << 3 * local
        window.home[local] = 0b111 << 3 * local if wire.last_pin >= wire.head else 0
        if wire.zero_axis and wire.head >= rows:
            window.x[local] = (wire.zero_axis & 1) << 3 * local
            window.z[local] = (wire.zero_axis >> 1) << 3 * local
            window.stabilizers |= 1 << 3 * local
            window.home[local] = 0
        for other in range(window.wires):
            window.uses[local, other] = 0


@subroutine
def read_events(window: Record, rows: Array, front: Array, rotation_time: int) -> None:
    """Pull the events back to the window's start."""
    x, z, bit = window.x, window.z, 3 * window.wires
    window.events = window.gates = window.timed = window.t_gates = window.pairable = 0
    for member in range(window.size - 1, -1, -1):
        row = window.members[member]
        a, b, axes = front[rows[row, A]].local, front[rows[row, B]].local, rows[row, AXES_A]
        kind, other = rows[row, KIND], rows[row, AXES_B]
        if a != b:
            window.uses[min(a, b), max(a, b)] += rows[row, TIME]
            window.gates += rows[row, TIME]
        if kind == ISWAP:
            entangle(x, z, a, b, axes >> 3, other >> 3)
        if a != b and kind != PAIRABLE:
            entangle(x, z, a, b, axes & 7, other & 7)
            continue
        event, second = window.events, axes >> 3 & 3
        window.event_row[event], window.event_level[event] = row, window.member_level[member]
        window.event_bits[event], window.peers[event] = (3 if second else 1) << bit, 0
        window.followers[event] = x[a] | z[a] if second else anticommuting(x[a], z[a], axes)
        window.timed |= (rotation_time if kind == PAIRABLE else rows[row, TIME]) << bit
        window.t_gates |= (kind == T_GATE) << bit
        window.pairable |= (kind == PAIRABLE) << bit
        x[a] |= (axes & 1 | second << 1 & 2) << bit
        z[a] |= (axes >> 1 & 1 | second & 2) << bit
        if a != b:
            window.followers[event] ^= anticommuting(x[b], z[b], other)
            x[b] |= (other & 1) << bit
            z[b] |= (other >> 1 & 1) << bit
        window.events, bit = event + 1, bit + (2 if second else 1)


@subroutine
def find_peers(window: Record) -> None:
    """A T gate that runs before the rest of its layer is ready would start another layer."""
    for event in range(window.events):
        for other in range(window.events if window.event_bits[event] & window.t_gates else 0):
            if window.event_level[other] <= window.event_level[event]:
                window.peers[event] |= window.event_bits[other] & window.t_gates


@subroutine
def look_up_pairs(window: Record, front: Array, offsets: Array, edges: Array) -> int:
    """Note how the wires are coupled. With no graph, all are. Returns how many pairs are."""
    wires, is_free, coupled = window.wires, len(offsets) == 0, 0
    for a in range(wires):
        for b in range(wires):
            window.ways[a, b] = FORWARD | BACKWARD | ROTATES if is_free and a != b else 0
            window.cost[a, b] = 1.0
        if not is_free:
            for index in range(offsets[window.names[a]], offsets[window.names[a] + 1]):
                edge = edges[index]
                b = front[edge.other].local
                if b >= 0:
                    window.ways[a, b], window.cost[a, b] = edge.ways, edge.cost
                    coupled += a < b
    return wires * (wires - 1) // 2 if is_free else coupled


@subroutine
def _add_pair(window: Record, a: int, b: int, only_cnots: bool) -> None:
    pair, ways = window.pairs, window.ways[a, b]
    cnots = (_CNOT_FORWARD if ways & FORWARD else 0) | (_CNOT_BACKWARD if ways & BACKWARD else 0)
    window.pair_a[pair], window.pair_b[pair] = a, b
    window.pair_moves[pair] = cnots if only_cnots else _ALL_MOVES
    window.pairs = pair + 1


@subroutine
def choose_pairs(window: Record, wants_tree: bool, only_cnots: bool, counter: Array) -> None:
    """Offer the trials every pair, or a random spanning tree that favours the pairs in use."""
    wires = window.wires
    window.pairs, reached = 0, 1 << random_below(counter, wires)
    while wants_tree and window.pairs < wires - 1:
        best, parent, child, inside = 0.0, -1, -1, reached
        while inside:
            a, inside = lowest_bit(inside), drop_lowest(inside)
            for b in range(wires):
                if window.ways[a, b] and not reached >> b & 1:
                    appeal = (0.01 + random_unit(counter)) * (
                        0.7 + window.uses[min(a, b), max(a, b)]
                    )
                    appeal /= window.cost[a, b]
                    if appeal > best:
                        best, parent, child = appeal, a, b
        wants_tree = child >= 0
        if wants_tree:
            _add_pair(window, parent, child, only_cnots)
            reached |= 1 << child
    window.is_tree = wants_tree
    if not wants_tree:
        window.pairs = 0
        for b in range(wires):
            for a in range(b):
                if window.ways[a, b]:
                    _add_pair(window, a, b, only_cnots)
