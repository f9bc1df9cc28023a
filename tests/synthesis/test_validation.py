import numpy as np
import pytest
from reference import assert_computes, random_invertible

from qiskit_dacsynth import CnotResynthesis, synth_cnot_depth_full_dac, synthesize
from qiskit_dacsynth.errors import VerificationError
from qiskit_dacsynth.synthesis import portfolio
from qiskit_dacsynth.synthesis.circuit import CnotCircuit


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 1], [1, 1]], "singular"),
        ([[1, 0, 0], [0, 1, 0]], "not square"),
        ([], "empty"),
        (np.zeros((0, 0)), "empty"),
        ([[1, 0], [2, 1]], r"matrix\[1\]\[0\] is 2"),
        ([[1, 0], [-1, 1]], "only 0 and 1"),
        ([[1, 0.5], [0, 1]], "only 0 and 1"),
        ([[np.nan]], "only 0 and 1"),
        ([[None]], "only 0 and 1"),
        ([["1"]], "only the numbers 0 and 1"),
        ([[1, 0], [1]], "rectangular"),
        ([1, 0], "two dimensions"),
        (None, "two dimensions"),
        (np.broadcast_to(True, (4097, 4097)), "limit of 4096"),
    ],
)
def test_a_bad_matrix_is_named(matrix, cause):
    with pytest.raises(ValueError, match=cause):
        synthesize(matrix)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("effort", "extreme"),
        ("effort", ["low"]),
        ("method", "pmh"),
        ("cost", "h_max"),
        ("objective", None),
        ("ancilla_method", 1),
        ("seed", 1.5),
        ("seed", True),
        ("allow_permutation", "yes"),
        ("time_limit", -1),
        ("time_limit", float("nan")),
        ("workers", 0),
        ("executor", 4),
        ("progress", "bar"),
        ("zero_qubits", "some"),
        ("zero_qubits", [-1]),
        ("zero_qubits", 3),
        ("target", "line"),
        ("coupling_map", [(0, 1, 2)]),
        ("efort", "low"),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        synthesize([[1]], **{name: value})
    with pytest.raises(ValueError, match=name):
        CnotResynthesis(**{name: value})


def test_the_qiskit_style_function_is_always_exact():
    with pytest.raises(ValueError, match="allow_permutation"):
        synth_cnot_depth_full_dac([[0, 1], [1, 0]], allow_permutation=True)


def test_any_array_is_accepted_and_left_alone(rng):
    matrix = random_invertible(9, rng)
    expected = synthesize(matrix).gates
    forms = [matrix.astype(kind) for kind in (bool, np.uint8, np.int16, ">i4", np.uint64)]
    forms += [np.asfortranarray(matrix), np.repeat(matrix, 2, axis=1)[:, ::2]]
    for form in forms:
        form.flags.writeable = False
    for form in (*forms, matrix.tolist(), matrix.astype(int).tolist()):
        assert np.array_equal(synthesize(form).gates, expected)
        assert np.array_equal(form, matrix)


@pytest.mark.parametrize("seed", [None, -3, 2**80, np.int32(7)])
def test_any_integer_is_a_seed(seed, rng):
    matrix = random_invertible(7, rng)
    assert_computes(synthesize(matrix, seed=seed), matrix, exact=True)


def test_a_wrong_circuit_is_never_returned(monkeypatch):
    wrong = CnotCircuit(np.array([[1, 0]]), np.arange(2), "gauss")
    monkeypatch.setattr(portfolio, "gauss", lambda *_: wrong)
    with pytest.raises(VerificationError, match="bug"):
        synthesize([[1, 0], [1, 1]], method="gauss")
