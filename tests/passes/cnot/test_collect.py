import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction
from qiskit.transpiler import PassManager
from reference import random_circuit

from qiskit_dacsynth import CollectCnotBlocks


def blocks_of(circuit):
    manager = PassManager([CollectCnotBlocks()])
    assert manager.run(circuit) == circuit
    return manager.property_set["cnot_blocks"]


def test_blocks_follow_dependencies_and_split_into_components():
    circuit = QuantumCircuit(6)
    circuit.cx(0, 1)
    circuit.t(0)
    circuit.cx(4, 5)
    circuit.h(3)
    circuit.swap(1, 2)  # listed after the T gate, but independent of it
    circuit.cx(0, 1)
    found = [(block.qubits, [node.name for node in block.nodes]) for block in blocks_of(circuit)]
    assert sorted(found[:2]) == [((0, 1, 2), ["cx", "swap"]), ((4, 5), ["cx"])]
    assert found[2:] == [((0, 1), ["cx"])]


def test_gates_at_either_end_split_no_block():
    circuit = QuantumCircuit(4)
    circuit.h(0)
    circuit.cx([0, 2], [1, 3])
    circuit.t(3)
    circuit.cx(1, 2)
    assert [len(block.nodes) for block in blocks_of(circuit)] == [3]


def test_each_linear_gate_is_in_one_block_whose_matrix_it_makes(rng):
    circuit = random_circuit(7, 200, rng)
    blocks = blocks_of(circuit)
    linear = sum(gate.name in ("cx", "swap", "dcx") for gate in circuit.data)
    assert sum(len(block.nodes) for block in blocks) == linear
    for block in blocks:
        alone = QuantumCircuit([circuit.qubits[index] for index in block.qubits])
        for node in block.nodes:
            alone.append(node.op, node.qargs)
        assert np.array_equal(block.matrix, LinearFunction(alone.decompose("dcx")).linear)


def test_a_circuit_without_cnots_has_none():
    assert blocks_of(QuantumCircuit(3)) == []
