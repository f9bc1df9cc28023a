"""Work that the sweep of blocks must not spend."""

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford
from reference import cnot_circuit, random_gates

from qiskit_dacsynth import CnotResynthesis
from qiskit_dacsynth.rewrite.cnot import blocks
from qiskit_dacsynth.synthesis.portfolio import Attempt


@pytest.fixture
def searched(monkeypatch):
    """The widths of the matrices that get searched."""
    widths, solve = [], Attempt.solve

    def counting(self, matrix, goal):
        widths.append(len(matrix))
        return solve(self, matrix, goal)

    monkeypatch.setattr(Attempt, "solve", counting)
    return widths


def test_a_block_that_recurs_is_solved_once_a_sweep(searched, rng):
    block, circuit = cnot_circuit(5, random_gates(5, 30, rng)), QuantumCircuit(200)
    for first in range(0, 200, 5):
        circuit.compose(block, range(first, first + 5), inplace=True)
    result = CnotResynthesis(method="dac", effort="low", allow_permutation=True)(circuit)
    assert result.depth() < circuit.depth()
    assert 0 < len(searched) <= 4  # two sweeps, each run twice


def test_a_block_at_its_lower_bounds_is_not_searched(searched):
    block = cnot_circuit(4, [(0, 1), (2, 3), (1, 2)])
    assert CnotResynthesis(method="dac")(block) == block
    assert searched == []


def test_a_block_above_the_width_limit_gets_only_windows(searched, monkeypatch, rng):
    monkeypatch.setattr(blocks, "MOST_QUBITS", 8)
    circuit = cnot_circuit(12, random_gates(12, 150, rng))
    result = CnotResynthesis(effort="low")(circuit)
    assert max(searched, default=0) <= 8
    assert Clifford(result) == Clifford(circuit)
    assert result.depth() < circuit.depth()
