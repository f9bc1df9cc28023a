from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from reference import assert_computes, random_invertible

from qiskit_dacsynth import synthesize


def least_depths(size, exact):
    """Every matrix's least depth, by a plain breadth-first search on row masks."""
    cnots = list(permutations(range(size), 2))
    layers = [[gate] for gate in cnots]
    layers += [[a, b] for a, b in combinations(cnots, 2) if not set(a) & set(b)]
    identity = tuple(1 << wire for wire in range(size))
    queue = [identity] if exact else list(permutations(identity))
    depths = dict.fromkeys(queue, 0)
    for rows in queue:
        for layer in layers:
            after = list(rows)
            for control, target in layer:
                after[target] ^= after[control]
            if tuple(after) not in depths:
                depths[tuple(after)] = depths[rows] + 1
                queue.append(tuple(after))
    return depths


@pytest.mark.parametrize(
    ("exact", "counts"),
    [(True, [1, 24, 366, 2972, 9771, 6792, 234]), (False, [24, 576, 7632, 11736, 192])],
)
def test_four_qubits_at_every_depth(exact, counts, rng):
    depths = least_depths(4, exact)
    assert [count for _, count in sorted(Counter(depths.values()).items())] == counts
    for depth in range(len(counts)):
        at_depth = [rows for rows, least in depths.items() if least == depth]
        for rows in rng.permutation(at_depth)[:60]:
            matrix = rows[:, None] >> np.arange(4) & 1
            result = synthesize(matrix, method="optimal", allow_permutation=not exact)
            assert_computes(result, matrix, exact=exact)
            assert result.depth == depth


@pytest.mark.parametrize("exact", [True, False])
def test_no_search_beats_it_on_five_qubits(exact, rng):
    for _ in range(15):
        matrix = random_invertible(5, rng)
        best = synthesize(matrix, method="optimal", allow_permutation=not exact)
        assert_computes(best, matrix, exact=exact)
        assert best.depth <= synthesize(matrix, method="greedy", allow_permutation=not exact).depth


def test_six_qubits_are_too_wide():
    with pytest.raises(ValueError, match="at most 5 qubits, not 6"):
        synthesize(np.eye(6, dtype=int), method="optimal")
