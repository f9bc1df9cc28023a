import numpy as np
import pytest
from reference import assert_computes, plain_rank, random_gates, random_invertible, run_gates

from qiskit_dacsynth import synthesize_parities
from qiskit_dacsynth.options import CHOICES
from qiskit_dacsynth.synthesis.ancillas.blocks import completing_additions


def random_table(rows, columns, rng, density=0.5):
    extra = rng.random((rows - columns, columns)) < density
    return rng.permutation(np.vstack([random_invertible(columns, rng), extra]))


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("method", CHOICES["ancilla_method"])
def test_one_table_becomes_the_other(method, exact, rng):
    for rows, columns in [(1, 1), (2, 1), (4, 4), (5, 3), (9, 2), (17, 5), (40, 9), (70, 3)]:
        for density in (0.1, 0.5):
            source, target = (random_table(rows, columns, rng, density) for _ in range(2))
            result = synthesize_parities(
                source, target, ancilla_method=method, allow_permutation=not exact, effort="low"
            )
            assert_computes(result, target, source, exact)
            assert method in ("auto", result.method)


@pytest.mark.parametrize("method", CHOICES["ancilla_method"])
def test_tables_of_low_rank(method, rng):
    for rank in (0, 1, 3):
        source = rng.integers(2, size=(7, rank)) @ rng.integers(2, size=(rank, 10)) % 2
        target = run_gates(random_gates(7, 20, rng), source)
        result = synthesize_parities(source, target, ancilla_method=method)
        assert_computes(result, target, source, exact=True)


def test_a_fan_out_doubles_at_each_layer():
    assert synthesize_parities(np.eye(64, 1), np.ones((64, 1))).depth == 6


def test_block_depth_grows_logarithmically(rng):
    depths = []
    for doublings in range(1, 7):
        source, target = (random_table(8 << doublings, 8, rng) for _ in range(2))
        result = synthesize_parities(source, target, ancilla_method="block", allow_permutation=True)
        assert_computes(result, target, source)
        depths.append(result.depth)
    # Each doubling adds one layer at either end; the deepest of more blocks adds a little.
    assert all(depth <= depths[0] + 2 * step + 2 for step, depth in enumerate(depths))


def test_a_partial_permutation_restores_full_rank(rng):
    for rank in range(7):
        full = random_invertible(6, rng)
        deficient = rng.integers(2, size=(6, rank)) @ rng.integers(2, size=(rank, 6)) % 2 > 0
        givers, takers = completing_additions(full, deficient).T
        assert len(set(givers)) == len(set(takers)) == len(givers)
        deficient[takers] ^= full[givers]
        assert plain_rank(deficient) == 6


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ([[1, 0], [0, 1]], [[1, 1], [1, 1]], "differ in rank: 2 and 1"),
        ([[1, 0], [0, 0]], [[0, 1], [0, 0]], "differ in row space"),
        ([[1, 0], [0, 1]], [[1, 0]], "differ in shape"),
        ([[1], [0]], [[1], [3]], r"target\[1\]\[0\] is 3"),
    ],
)
def test_tables_that_no_circuit_joins(source, target, cause):
    with pytest.raises(ValueError, match=cause):
        synthesize_parities(source, target)
