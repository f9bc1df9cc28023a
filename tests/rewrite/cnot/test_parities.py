import numpy as np
import pytest
from reference import plain_rank

from qiskit_dacsynth.errors import VerificationError
from qiskit_dacsynth.rewrite.cnot.parities import ParityTable, verify_circuit
from qiskit_dacsynth.rewrite.rows import CX, FLIP, OPAQUE, RESET, T_GATE


def number_rows(rows):
    return np.array([(*row, -1 if row[0] == CX else place) for place, row in enumerate(rows)])


def test_the_table_keeps_its_dependencies_over_thousands_of_variables(rng):
    is_zero = np.array([True, False, True, False, True, True])
    table = ParityTable.at_start(is_zero)
    plain = [frozenset() if zero else frozenset([f"in{w}"]) for w, zero in enumerate(is_zero)]
    for step in range(12000):
        a, b = rng.choice(6, 2, replace=False).tolist()
        kind = rng.choice([CX, CX, OPAQUE, RESET, FLIP])
        table.advance(number_rows([(kind, a, b if kind == CX else a, 1)]))
        if kind == CX:
            plain[b] ^= plain[a]
        else:
            plain[a] = {OPAQUE: frozenset([step]), RESET: frozenset(), FLIP: plain[a] ^ {"1"}}[kind]
        if step % 100 == 0:
            variables = [*frozenset().union(*plain), None]
            expected = np.array([[v in parity for v in variables] for parity in plain])
            found = np.hstack([table.of(np.arange(6)), np.zeros((6, 1), dtype=bool)])
            ranks = {plain_rank(part) for part in (expected, found, np.hstack([expected, found]))}
            assert len(ranks) == 1


def test_the_last_check_catches_each_kind_of_damage():
    rows = number_rows([(CX, 0, 1, 1), (T_GATE, 1, 1, 1), (OPAQUE, 0, 0, 1), (CX, 1, 0, 1)])
    home, no_zeros = np.arange(2), np.zeros(2, dtype=bool)
    verify_circuit(rows, rows, home, no_zeros)
    for order in ([1, 0, 2, 3], [0, 2, 3], [0, 1, 2], [0, 1, 3, 2]):
        with pytest.raises(VerificationError):
            verify_circuit(rows, rows[order], home, no_zeros)
    with pytest.raises(VerificationError):
        verify_circuit(rows, rows, np.array([1, 0]), no_zeros)
