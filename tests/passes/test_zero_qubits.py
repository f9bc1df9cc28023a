import numpy as np
import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister
from qiskit.quantum_info import StabilizerState
from reference import (
    assert_guarantees,
    assert_same_operator,
    cnot_circuit,
    ladder,
    outcomes,
    random_circuit,
    random_gates,
    random_state,
    with_outputs_home,
)

from qiskit_dacsynth import CnotResynthesis
from qiskit_dacsynth.options import CHOICES


@pytest.mark.parametrize("allow_permutation", [False, True])
@pytest.mark.parametrize("method", CHOICES["ancilla_method"])
def test_states_agree_with_ancillas_on_scattered_wires(method, allow_permutation, rng):
    """The ancillas meet X, H and swaps (Feynman issue 22), and end dirty."""
    for trial in range(25):
        size = 2 + trial % 7
        zeros = rng.choice(size, rng.integers(1, size + 1), replace=False)
        circuit = random_circuit(size, int(rng.integers(60)), rng, cnot_share=0.75)
        result = CnotResynthesis(
            zero_qubits=zeros,
            ancilla_method=method,
            allow_permutation=allow_permutation,
            effort="low",
        )(circuit)
        state = random_state(size, zeros, rng)
        assert state.evolve(with_outputs_home(result)) == state.evolve(circuit)
        assert_guarantees(circuit, result)


@pytest.mark.parametrize("allow_permutation", [False, True])
def test_outcomes_agree_with_resets_and_measurements(allow_permutation, rng):
    for trial in range(12):
        circuit, zeros = QuantumCircuit(4, 2), [1, 3][: trial % 3]
        for _ in range(5):
            qubit = int(rng.integers(4))
            circuit.reset(qubit) if rng.random() < 0.5 else circuit.measure(qubit, rng.integers(2))
            circuit.compose(random_circuit(4, 10, rng, cnot_share=0.8), inplace=True)
        result = CnotResynthesis(zero_qubits=zeros, allow_permutation=allow_permutation)(circuit)
        state = random_state(4, zeros, rng)
        expected, found = outcomes(circuit, state), outcomes(with_outputs_home(result), state)
        assert expected.keys() == found.keys()
        assert all(np.allclose(found[bits], expected[bits]) for bits in expected)
        assert_guarantees(circuit, result)


def test_a_reset_makes_a_zero_and_what_is_unknown_ends_it():
    circuit = QuantumCircuit(2, 1)
    circuit.reset(0)
    assert CnotResynthesis()(circuit.compose(ladder(2))).count_ops() == {"reset": 1}
    with circuit.if_test((0, True)):
        circuit.x(0)
    circuit.cx(0, 1)
    assert CnotResynthesis()(circuit) == circuit


@pytest.mark.parametrize("allow_permutation", [False, True])
def test_a_ghz_chain_becomes_a_tree(allow_permutation):
    circuit = QuantumCircuit(64)
    circuit.h(0)
    circuit.compose(ladder(64), inplace=True)
    ours = CnotResynthesis(zero_qubits="all", allow_permutation=allow_permutation)
    result = ours(circuit)
    assert result.depth() == 7
    assert StabilizerState(with_outputs_home(result)).equiv(StabilizerState(circuit))
    assert ours.property_set["dacsynth_report"]["wins"]["table"] > 0


def test_a_css_encoder():
    circuit = QuantumCircuit(15)  # the zero state of the Reed-Muller code
    for pivot in (1, 2, 4, 8):
        circuit.h(pivot - 1)
        circuit.cx(pivot - 1, [wire - 1 for wire in range(1, 16) if wire & pivot and wire != pivot])
    result = CnotResynthesis(zero_qubits="all")(circuit)
    assert StabilizerState(result).equiv(StabilizerState(circuit))
    assert result.depth() <= 5


def test_ancilla_registers_count_only_when_asked_for():
    circuit = QuantumCircuit(QuantumRegister(1), AncillaRegister(1), QuantumRegister(1))
    circuit.cx(1, 0)
    circuit.cx(0, 2)
    assert_same_operator(circuit, CnotResynthesis()(circuit))
    result = CnotResynthesis(zero_qubits="ancillas")(circuit)
    assert [gate.qubits for gate in result.data] == [circuit.data[1].qubits]


def test_ancillas_stay_on_their_wires_in_a_scattered_block(rng):
    """Qiskit issue 15685."""
    circuit = QuantumCircuit(11)
    circuit.compose(cnot_circuit(4, random_gates(4, 30, rng)), [2, 1, 3, 10], inplace=True)
    result, state = CnotResynthesis(zero_qubits=[1, 10])(circuit), random_state(11, [1, 10], rng)
    assert result.depth() < circuit.depth()
    assert state.evolve(result) == state.evolve(circuit)


def test_a_block_on_zeros_is_not_mistaken_for_its_twin_on_data():
    circuit = cnot_circuit(4, [(0, 1), (2, 3)])
    for zeros in ([0, 1], [2, 3]):
        assert CnotResynthesis(zero_qubits=zeros, ancilla_method="table")(circuit).size() == 1


def test_an_index_beyond_the_circuit_is_refused():
    with pytest.raises(ValueError, match="zero_qubits has index 5"):
        CnotResynthesis(zero_qubits=[5])(ladder(3))
