"""The greedy search's costs, and the moves that lower them.

A state has four planes: the rows of A, its columns, the columns of its inverse and the rows of
its inverse. Side 0 applies row operations, which are the circuit's last gates, and side 1 column
operations, which are its first. A move on side s adds ``source`` to ``target`` in plane s, and
``target`` to ``source`` in plane s + 2.
"""

from __future__ import annotations

from ...gf2.bits import drop_lowest, lowest_bit, random_below
from ...gf2.planes import count_overlaps, entry, fingerprint
from ...jit.kernels import Array, subroutine
from .workspace import Lines

# Entries of a style, which says how one trial searches. The first four weigh the planes' costs.
EXPONENT = 4  # of the cost of a line's weight
CROSS = 5  # whether a move is also ranked by its effect on the lines that cross it
NOISE = 6  # on the ranking
SKIP = 7  # the chance that a child passes over a move
FLOOR = 8  # the share of the best gain that a move must reach
HOME = 9  # the cost of a zero on the diagonal, which steers towards the identity
LEAD = 10  # how many layers early a wire with time to spare may start
LAYER_SIZE = 11  # the most moves in a step
MIRRORED_STEPS = 12  # for how many steps each move comes with its images under a symmetry group
STYLE_SIZE = 13


@subroutine
def state_cost(planes: Array, style: Array, curve: Array) -> float:
    weight = planes.shape[1] - 1
    cost = 1e-6 * fingerprint(planes)
    for plane in range(4):
        total = 0.0
        for line in range(planes.shape[2]):
            total += curve[planes[plane, weight, line]]
        cost += style[plane] * total
    if style[HOME] > 0:
        for line in range(planes.shape[2]):
            cost += style[HOME] * (2 - entry(planes, 0, line, line) - entry(planes, 2, line, line))
    return cost


@subroutine
def _crossing_costs(planes: Array, plane: int, style: Array, curve: Array, out: Array) -> None:
    """What adding a line does to the lines that cross it.

    Each of its ones raises a crossing line's weight: ``out[0]`` sums that for each line. Where the
    other line has a one too, the weight falls instead: ``out[1]`` is that saving, per crossing.
    """
    words = planes.shape[1] - 1
    for line in range(planes.shape[2]):
        out[0, line] = 0
    for crossing in range(planes.shape[2]):
        weight = planes[plane ^ 1, words, crossing]
        rise = style[plane ^ 1] * (curve[weight + 1] - curve[weight])
        out[1, crossing] = style[plane ^ 1] * (curve[weight + 1] - curve[weight - 1])
        for word in range(words):
            bits = planes[plane ^ 1, word, crossing]
            while bits:
                out[0, 64 * word + lowest_bit(bits)] += rise
                bits = drop_lowest(bits)


@subroutine
def _add_savings(planes: Array, plane: int, line: int, saving: Array, total: Array) -> None:
    """Add to each line's total the savings of the crossings that it shares with ``line``."""
    for word in range(planes.shape[1] - 1):
        bits = planes[plane, word, line]
        while bits:
            bit = bits ^ drop_lowest(bits)
            amount = saving[64 * word + lowest_bit(bits)]
            bits ^= bit
            for other in range(planes.shape[2]):
                total[other] += amount if planes[plane, word, other] & bit else 0.0


@subroutine
def _is_allowed(allowed: Array, side: int, source: int, target: int) -> bool:
    """An empty mask allows all. A move on the columns is the CNOT that points the other way."""
    return len(allowed) == 0 or (allowed[target, source] if side else allowed[source, target])


@subroutine
def score_pairs(
    planes: Array,
    side: int,
    style: Array,
    curve: Array,
    allowed: Array,
    lines: Lines,
    moves: Array,
    gains: Array,
) -> int:
    """List the moves on one side that do not raise the cost, with their gains."""
    size, weight = planes.shape[2], planes.shape[1] - 1
    own, dual = planes[side, weight], planes[side + 2, weight]
    own_overlap, dual_overlap, shared = lines.own_overlap, lines.dual_overlap, lines.crossing_gain
    own_crossings, dual_crossings = lines.own_crossings, lines.dual_crossings
    own_share, dual_share, home, cross = style[side], style[side + 2], style[HOME], style[CROSS] > 0
    if cross:
        _crossing_costs(planes, side, style, curve, own_crossings)
        _crossing_costs(planes, side + 2, style, curve, dual_crossings)
    count, best = 0, 0.0
    for source in range(size):
        if not lines.is_open[source]:
            continue
        count_overlaps(planes, side, source, own_overlap)
        count_overlaps(planes, side + 2, source, dual_overlap)
        if cross:
            for target in range(size):
                shared[target] = -own_crossings[0, source] - dual_crossings[0, target]
            _add_savings(planes, side, source, own_crossings[1], shared)
            _add_savings(planes, side + 2, source, dual_crossings[1], shared)
        for target in range(size):
            if own_overlap[target] + dual_overlap[target] == 0:
                continue
            own_after = own[target] + own[source] - 2 * own_overlap[target]
            dual_after = dual[source] + dual[target] - 2 * dual_overlap[target]
            gain = own_share * (curve[own[target]] - curve[own_after])
            gain += dual_share * (curve[dual[source]] - curve[dual_after])
            if cross:
                gain += shared[target]
            if home > 0:
                if entry(planes, side, source, target):
                    gain += home * (1 - 2 * entry(planes, side, target, target))
                if entry(planes, side + 2, target, source):
                    gain += home * (1 - 2 * entry(planes, side + 2, source, source))
            moves[count], gains[count] = source << 16 | target, gain
            count += gain > -1e-9
    kept = 0
    for index in range(count):
        source, target = moves[index] >> 16, moves[index] & 0xFFFF
        if source == target or not lines.is_open[target] or lines.last_target[source] == target:
            continue
        if not _is_allowed(allowed, side, source, target):
            continue
        best = max(best, gains[index])
        moves[kept], gains[kept] = moves[index], gains[index]
        kept += 1
    count = 0
    for index in range(kept):
        moves[count], gains[count] = moves[index], gains[index]
        count += best < 1e-9 or gains[index] > style[FLOOR] * best + 1e-9
    return count


@subroutine
def uphill_move(planes: Array, side: int, allowed: Array, counter: Array) -> int:
    """A random move out of a local minimum, on a line that is not done; -1 if none turns up."""
    size, weight = planes.shape[2], planes.shape[1] - 1
    for _ in range(8 * size):
        source, target = random_below(counter, size), random_below(counter, size)
        is_done = planes[side, weight, target] == 1 or planes[side + 2, weight, source] == 1
        # On a device, the way to a line may lead through one that is done.
        is_useful = source != target and (len(allowed) > 0 or not is_done)
        if is_useful and _is_allowed(allowed, side, source, target):
            return source << 16 | target
    return -1
