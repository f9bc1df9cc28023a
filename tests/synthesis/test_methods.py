import math

import numpy as np
import pytest
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Clifford, Operator
from reference import assert_computes, ladder, random_gates, random_invertible, run_gates

from qiskit_dacsynth import synth_cnot_depth_full_dac, synthesize
from qiskit_dacsynth.options import CHOICES


def flips_bound(size):
    return 2 * size + 2 * math.ceil(math.log2(size))


BOUNDS = {
    "auto": flips_bound,
    "dac": flips_bound,
    "dac-flips": flips_bound,
    "dac-words": flips_bound,
    "dac-blocks": lambda size: 4 * size / 3 + 8 * math.ceil(math.log2(size)),
    "kutin": lambda size: 2 * size,
    "gauss": lambda size: 4 * size,
    "greedy-lu": lambda size: 4 * size,
}


def awkward_matrices(size, rng):
    ones_block = np.eye(size, dtype=bool)
    ones_block[size // 2 :, : size // 2] = True
    triangle = np.tril(rng.random((size, size)) < 0.5) | np.eye(size, dtype=bool)
    shuffle = np.eye(size, dtype=bool)[rng.permutation(size)]
    return [np.tri(size, dtype=bool), triangle.T, ones_block, ones_block.T[::-1], shuffle]


@pytest.mark.parametrize("method", BOUNDS)
def test_bound_holds_at_every_size(method, rng):
    for size in range(1, 71):
        awkward = awkward_matrices(size, rng)
        chosen = awkward if size % 16 < 2 else [awkward[size % len(awkward)]]
        for matrix in (random_invertible(size, rng), *chosen):
            result = synthesize(matrix, method=method, effort="low", allow_permutation=True)
            assert_computes(result, matrix)
            assert result.depth <= BOUNDS[method](size)
            assert method in ("auto", result.method)


@pytest.mark.parametrize("method", CHOICES["method"])
def test_exact_results_at_tiny_sizes(method, rng):
    """Qiskit issue 12106: an empty circuit for tiny sizes."""
    for size in range(1, 6):
        for matrix in (random_invertible(size, rng), *awkward_matrices(size, rng)):
            circuit = synth_cnot_depth_full_dac(matrix, method=method, effort="low")
            assert Clifford(circuit) == Clifford(LinearFunction(matrix))


@pytest.mark.parametrize("method", ["dac-flips", "kutin", "gauss"])
def test_undoing_the_permutation_takes_at_most_six_layers(method, rng):
    for size in (6, 9, 24, 41):
        matrix = random_invertible(size, rng)
        result = synthesize(matrix, method=method)
        assert_computes(result, matrix, exact=True)
        assert result.depth <= BOUNDS[method](size) + 6


@pytest.mark.parametrize("size", [2, 3, 8, 33, 100])
def test_a_permutation_is_free_or_at_most_six_deep(size, rng):
    matrix = np.eye(size, dtype=int)[rng.permutation(size)]
    assert synthesize(matrix, allow_permutation=True).depth == 0
    result = synthesize(matrix)
    assert_computes(result, matrix, exact=True)
    assert result.depth <= 6


@pytest.mark.parametrize("cost", CHOICES["cost"])
@pytest.mark.parametrize("method", ["greedy", "greedy-lu"])
def test_every_cost_converges_on_small_matrices(method, cost, rng):
    for size in (3, 8, 12):
        matrix = random_invertible(size, rng)
        result = synthesize(matrix, method=method, cost=cost, allow_permutation=True)
        assert_computes(result, matrix)
        assert result.depth <= 2 * size


def test_a_permuted_circuit_says_so_in_its_layout(rng):
    matrix = random_invertible(6, rng)
    circuit = synthesize(matrix, allow_permutation=True).to_circuit()
    assert circuit.layout is not None
    assert Operator.from_circuit(circuit) == Operator(LinearFunction(matrix))


def test_greedy_says_when_it_does_not_converge(rng):
    with pytest.raises(ValueError, match="'greedy' did not converge"):
        synthesize(random_invertible(90, rng), method="greedy", effort="low")


def test_a_shallow_circuit_is_found_again(rng):
    gates = [pair for _ in range(3) for pair in rng.permutation(60).reshape(30, 2)]
    assert synthesize(run_gates(gates, np.eye(60))).depth <= 3


def test_a_ladder_and_its_inverse_get_logarithmic_depth():
    for circuit in (ladder(256), ladder(256).inverse()):
        matrix = LinearFunction(circuit).linear
        result = synthesize(matrix)
        assert_computes(result, matrix, exact=True)
        assert result.depth <= 16


def test_words_beat_the_greedy_zeroing_on_a_large_matrix(rng):
    matrix = random_invertible(300, rng)
    words, plain = (synthesize(matrix, method=m, effort="low") for m in ("dac-words", "dac"))
    assert_computes(words, matrix, exact=True)
    assert words.depth < plain.depth


def test_high_effort_dac_with_blossom_matchings(rng):
    matrix = random_invertible(26, rng)
    result = synthesize(matrix, method="dac", effort="high", time_limit=0.5)
    assert_computes(result, matrix, exact=True)


def test_the_count_objective_uses_fewer_cnots(rng):
    assert len(synthesize(np.tri(16, dtype=int), objective="cx_count").gates) == 15
    matrix = run_gates(random_gates(14, 40, rng), np.eye(14))
    fewest = synthesize(matrix, objective="cx_count")
    assert_computes(fewest, matrix, exact=True)
    assert len(fewest.gates) <= min(40, len(synthesize(matrix).gates))


def test_independent_copies_are_as_shallow_as_one(rng):
    matrix = np.kron(random_invertible(12, rng), np.eye(8, dtype=bool))
    result = synthesize(matrix, allow_permutation=True)
    assert_computes(result, matrix)
    assert result.depth <= 9
