"""Whole blocks and known zeros in ``CliffordResynthesis``."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, StabilizerState, random_clifford
from qiskit.transpiler import CouplingMap
from reference import (
    assert_same_operator,
    gates_on,
    ladder,
    outcomes,
    pair_figures,
    random_state,
    used_pairs,
    with_outputs_home,
)

from qiskit_dacsynth import CliffordResynthesis

GRAPHS = {
    "all": None,
    "line": CouplingMap.from_line(7),
    "star": CouplingMap([(0, leaf) for leaf in range(1, 7)]),
}


def run(circuit, **options):
    ours = CliffordResynthesis(**{"effort": "low", **options})
    return ours(circuit), ours.property_set["dacsynth_report"]["wins"]


def ghz(size):
    circuit = QuantumCircuit(size)
    circuit.h(0)
    return circuit.compose(ladder(size))


@pytest.mark.parametrize("one_qubit", [["h", "s", "y"], ["x"]])
@pytest.mark.parametrize("graph", GRAPHS)
def test_long_blocks_between_rotations_are_synthesized_whole(graph, one_qubit, rng):
    pairs, circuit = GRAPHS[graph] or CouplingMap.from_full(7), QuantumCircuit(7)
    for _ in range(2):
        circuit.compose(gates_on(pairs, 500, rng, ["cx"], one_qubit), inplace=True)
        circuit.rx(0.3, range(7))
    result, wins = run(circuit, coupling_map=GRAPHS[graph])
    assert wins["block"] == 2
    assert used_pairs(result) <= set(pairs.get_edges())
    assert_same_operator(circuit, result)


def test_a_deep_block_on_a_line_gets_linear_depth(rng):
    line = CouplingMap.from_line(30)
    circuit = gates_on(line, 9000, rng, ["cz"], ["h", "s"], 0.5)
    result, _ = run(circuit, coupling_map=line)
    assert pair_figures(result)[0] <= 7 * 30 + 2 < pair_figures(circuit)[0]
    assert Clifford(result) == Clifford(circuit)


@pytest.mark.parametrize("zeros", [[3], [0, 2, 5], [1, 2, 3, 4, 5, 6], list(range(7))])
@pytest.mark.parametrize("graph", GRAPHS)
def test_the_state_stays_where_the_zero_qubits_are_zero(graph, zeros, rng):
    pairs = GRAPHS[graph] or CouplingMap.from_full(7)
    for one_qubit in ["h", "s", "x", "sx"], ["x"], ["h", "s", "x", "z", "y", "t"]:
        circuit, state = gates_on(pairs, 120, rng, ["cx"], one_qubit), random_state(7, zeros, rng)
        result, _ = run(
            circuit, coupling_map=GRAPHS[graph], zero_qubits=zeros, allow_permutation=True
        )
        assert used_pairs(result) <= set(pairs.get_edges())
        assert np.allclose(state.evolve(with_outputs_home(result)), state.evolve(circuit))


def test_states_get_shallow_preparations():
    assert pair_figures(run(ghz(32), zero_qubits="all")[0])[0] <= 6
    line = CouplingMap.from_line(16)
    assert (
        pair_figures(run(ghz(16), zero_qubits="all", coupling_map=line, effort="medium")[0])[0] <= 9
    )
    circuit = random_clifford(40, seed=1).to_circuit()
    result, _ = run(circuit, zero_qubits="all")
    assert pair_figures(result)[0] <= 20
    assert StabilizerState(result).equiv(StabilizerState(circuit))


def test_resets_make_zeros(rng):
    circuit = gates_on(CouplingMap.from_full(6), 10, rng, ["cx"], ["h", "s", "rx"], 0.1)
    circuit.reset(range(1, 6))
    circuit.t(2)
    circuit.compose(random_clifford(6, seed=2).to_circuit(), inplace=True)
    (result, wins), state = run(circuit), random_state(6, [], rng)
    assert wins["block"]
    assert pair_figures(result)[0] <= 6
    assert np.allclose(outcomes(result, state)[()], outcomes(circuit, state)[()])
