import numpy as np
import pytest
from reference import plain_rank, random_gates, random_invertible, run_gates

from qiskit_dacsynth.gf2 import algebra

SIZES = [1, 2, 7, 63, 64, 65, 130]  # around the ends of words


@pytest.mark.parametrize("size", SIZES)
def test_inverse(size, rng):
    matrix = random_invertible(size, rng)
    assert np.array_equal(algebra.inverse(matrix).astype(int) @ matrix % 2, np.eye(size))


@pytest.mark.parametrize("size", SIZES)
def test_row_basis_spans_a_deficient_table(size, rng):
    inner = (size + 1) // 2
    table = (rng.integers(2, size=(size + 3, inner)) @ rng.integers(2, size=(inner, size)) % 2) > 0
    basis, coordinates = algebra.row_basis(table)
    assert len(basis) == plain_rank(table)
    assert np.array_equal(coordinates.astype(int) @ table[basis] % 2, table)


@pytest.mark.parametrize("size", SIZES[1:])
def test_gates_add_control_rows_to_target_rows(size, rng):
    gates = random_gates(size, 3 * size, rng)
    assert np.array_equal(algebra.matrix_of(gates, size), run_gates(gates, np.eye(size)))
