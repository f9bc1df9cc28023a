import numpy as np
from reference import random_invertible

from qiskit_dacsynth.synthesis.greedy.symmetry import draw_group, find_symmetries


def test_groups_of_a_block_circulant_matrix_leave_it_as_it_is(rng):
    blocks = rng.random((4, 5, 5)) < 0.5
    for direction in (1, -1):
        matrix = np.block([[blocks[(j - direction * i) % 4] for j in range(4)] for i in range(4)])
        groups = [draw_group(find_symmetries(matrix), rng) for _ in range(8)]
        assert max(group.shape[1] for group in groups) == 4
        for group in groups:
            for rows, columns in zip(*group, strict=True):
                assert np.array_equal(matrix[rows][:, columns], matrix)


def test_a_random_matrix_has_none(rng):
    assert find_symmetries(random_invertible(16, rng)) == []
