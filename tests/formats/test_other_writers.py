"""Files as other programs write them."""

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import GlobalPhaseGate
from qiskit.quantum_info import Operator
from scipy import io, sparse
from simulation import Simulation

from qiskit_dacsynth import read_circuit, read_matrix

MATRIX = np.array([[1, 1, 0], [0, 1, 0], [0, 1, 1]])
OMEGA = np.exp(0.25j * np.pi)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "file.txt").write_text(text)
        return tmp_path / "file.txt"

    return save


@pytest.mark.parametrize(
    "row",
    ["{},{},{},", "{};{};{};;", "{}\t{}\t{}\t", ",{},{},{}", "{},,{},{}", "{},00;{},00;{},00"],
)
@pytest.mark.parametrize("around", ["{}\n", "Here it is:\n```csv\n{}\n```\nThat is 1 table.\n"])
def test_tables_from_spreadsheets_and_chats(around, row, saved):
    text = around.format("\n".join(row.format(*each) for each in MATRIX))
    assert np.array_equal(read_matrix(saved(text)), MATRIX)


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array])
@pytest.mark.parametrize("entries", ["uint32", "uint64", "int8", "float32", "complex"])
def test_every_field_of_matrix_market(entries, kind, tmp_path):
    io.mmwrite(tmp_path / "m.mtx", kind(MATRIX.astype(entries)))
    assert np.array_equal(read_matrix(tmp_path / "m.mtx"), MATRIX)


def test_qiskits_global_phase_gate(saved):
    circuit = QuantumCircuit(1)
    for angle in 0.3, -1.1:
        circuit.append(GlobalPhaseGate(angle), [])
        circuit.h(0)
    assert Operator(read_circuit(saved(qasm3.dumps(circuit)))) == Operator(circuit)


def certain_bits(circuit):
    size = circuit.num_qubits
    (bits,) = Simulation(circuit, size, range(size)).densities()
    return list(bits)


@pytest.mark.parametrize(
    "text",
    [
        "RX 0 1\nMX !0 1",
        "RY 0\nMRY !0\nMY 0",
        "X 1\nMZZ !0 1 !1 !0\nMR !1",
        "H 0\nCX 0 1\nMYY !0 1",
    ],
)
def test_stims_inverted_results(text, saved):
    assert certain_bits(read_circuit(saved(text))) == stim.Circuit(text).reference_sample().tolist()


def test_stims_openqasm_3(saved):
    circuit = stim.Circuit("RX 0\nRY 1\nZ 0\nSQRT_X_DAG 1\nMRX 0\nM 1\nMX 0\nH 0\nMZZ 0 1")
    read = read_circuit(saved(circuit.to_qasm(open_qasm_version=3)))
    assert certain_bits(read) == circuit.reference_sample().tolist()


@pytest.mark.parametrize("name", [n for n, gate in stim.gate_data().items() if gate.is_unitary])
def test_any_gate_can_open_a_stim_file_of_any_suffix(name, saved):
    circuit = stim.Circuit(f"{name} {'X0*Y1' if name.startswith('SPP') else '0 1'}")
    matrix = circuit.to_tableau().to_unitary_matrix(endian="little")
    assert Operator(read_circuit(saved(str(circuit)))).equiv(matrix, atol=1e-6, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "matrix"),
    [
        ("V", np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2),
        ("E", np.array([[-1 + 1j, 1 + 1j], [-1 + 1j, -1 - 1j]]) / 2),
        ("iX", np.array([[0, 1j], [1j, 0]])),
        ("omega", OMEGA * np.eye(2)),
    ],
)
@pytest.mark.parametrize("star", ["", "*"])
def test_quippers_gates_keep_their_phase_under_a_control(star, name, matrix, saved):
    gate = f'QGate["{name}"]{star}(0) with controls=[+1]\nGphase() with t=0.25 with anchors=[0]'
    read = read_circuit(saved(f"Inputs: 0:Qbit, 1:Qbit\n{gate}\nOutputs: 0:Qbit, 1:Qbit\n"))
    expected = np.eye(4, dtype=complex)
    expected[2:, 2:] = matrix.conj().T if star else matrix
    assert np.allclose(Operator(read).data, OMEGA * expected)


def test_quippers_w_mixes_the_two_odd_states(saved):
    read = read_circuit(saved('Inputs: 0:Qbit, 1:Qbit\nQGate["W"](1,0)\nOutputs: 0:Qbit, 1:Qbit'))
    expected = np.eye(4)
    expected[1:3, 1:3] = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
    assert np.allclose(Operator(read).data, expected)
