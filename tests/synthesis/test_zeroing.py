from collections import Counter
from itertools import combinations_with_replacement, permutations

import numpy as np
import pytest
from reference import plain_depth, run_gates

from qiskit_dacsynth.runner import Stop
from qiskit_dacsynth.synthesis.dac.beam import zero_greedily
from qiskit_dacsynth.synthesis.dac.blossom import best_row_operations, zero_by_blossom
from qiskit_dacsynth.synthesis.dac.flips import zero_by_flips
from qiskit_dacsynth.synthesis.dac.tiles import reduce_tile, zero_by_tiles
from qiskit_dacsynth.synthesis.dac.words import zero_by_words, zero_large_block

STRATEGIES = {
    "flips": lambda block, rng: zero_by_flips(block, Stop()),
    "tiles": lambda block, rng: zero_by_tiles(block, rng, Stop()),
    "greedy": lambda block, rng: zero_greedily(block, 1e6, rng, Stop()),
    "blossom": lambda block, rng: zero_by_blossom(block, Stop()),
    "words": lambda block, rng: zero_by_words(block, Stop()),
    "large": lambda block, rng: zero_large_block(block, 1e6, rng, Stop()),
}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (6, 5), (12, 13), (31, 31), (73, 74)])
def test_the_block_is_zeroed(strategy, shape, rng):
    for density in (0, 0.1, 0.5, 1):
        block = rng.random(shape) < density
        gates = STRATEGIES[strategy](block, rng)
        table = run_gates(gates, np.vstack([np.eye(shape[1]), block]))
        assert not table[shape[1] :].any()
        if strategy == "flips":
            assert plain_depth(gates) == max(block.sum(axis=0).max(), block.sum(axis=1).max())
        if strategy == "tiles":
            assert plain_depth(gates) <= 4 * -(-max(shape) // 6)


def classes_up_to_permutations(size):
    reorderings = [
        [sum((row >> old & 1) << new for new, old in enumerate(order)) for row in range(1 << size)]
        for order in permutations(range(size))
    ]
    return {
        min(tuple(sorted(reordered[row] for row in rows)) for reordered in reorderings)
        for rows in combinations_with_replacement(range(1 << size), size)
    }


@pytest.mark.parametrize(
    ("size", "counts"), [(1, [2]), (2, [3, 4]), (3, [4, 17, 15]), (4, [5, 69, 243])]
)
def test_the_papers_table_of_classes_by_depth(size, counts, rng):
    depths = Counter()
    for rows in classes_up_to_permutations(size):
        tile = (np.array(rows)[:, None] >> np.arange(size) & 1).astype(bool)
        depth, on_rows, on_columns = reduce_tile(tile, rng)
        reduced = run_gates(on_columns, run_gates(on_rows, tile).T)
        assert max(reduced.sum(axis=0).max(), reduced.sum(axis=1).max()) <= 1
        assert max(plain_depth(on_rows), plain_depth(on_columns)) == depth
        depths[depth] += 1
    assert [depths[depth] for depth in range(len(depths))] == counts


def test_blossom_finds_the_best_layer_of_row_operations(rng):
    for _ in range(5):
        block = rng.random((6, 9)) < 0.6
        layers = (
            [order[2 * k : 2 * k + 2] for k in range(pairs)]
            for order in permutations(range(6))
            for pairs in range(4)
        )
        fewest = min(run_gates(layer, block).sum() for layer in layers)
        assert run_gates(best_row_operations(block), block).sum() == fewest
