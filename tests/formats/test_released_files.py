"""The files in ``released/`` were written by version 0.1.0, and must always read the same."""

from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.quantum_info import Operator

from qiskit_dacsynth import read_circuit

FOLDER = Path(__file__).parent / "released"
QPY = pytest.param(
    "qpy", marks=pytest.mark.skipif(qpy.QPY_VERSION < 18, reason="a later Qiskit wrote the file")
)


def source_circuit(extension):
    circuit = QuantumCircuit(4, global_phase=0.5)
    circuit.h(0)
    circuit.cx(0, 3)
    circuit.ccz(0, 1, 2)
    circuit.tdg(2)
    circuit.swap(1, 3)
    if extension != "qc":
        circuit.ecr(1, 2)
        circuit.sxdg(0)
        circuit.rzz(0.25, 3, 0)
        circuit.iswap(0, 1)
    return circuit


@pytest.mark.parametrize("extension", ["qc", "qasm", "qasm3", QPY])
def test_a_released_file_reads_the_same(extension):
    circuit, expected = read_circuit(FOLDER / f"laid_out.{extension}"), source_circuit(extension)
    assert Operator(circuit) == Operator(expected)
    assert [gate.name for gate in circuit.data] == [gate.name for gate in expected.data]
    assert circuit.layout.initial_index_layout(filter_ancillas=True) == [2, 0, 3]
    assert circuit.layout.routing_permutation() == [1, 2, 0, 3]


@pytest.mark.parametrize("extension", ["qc", QPY])
def test_released_metadata_reads_the_same(extension):
    circuit = read_circuit(FOLDER / f"header.{extension}")
    header = {"wires": ["a", "b", "c"], "inputs": ["a"], "outputs": ["c"], "constants": ["1", "0"]}
    assert circuit.metadata == {"qc": header, "zero_qubits": [2]}
