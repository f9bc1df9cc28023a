import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import Operator

from qiskit_dacsynth.circuit.dag import read_dag, write_dag
from qiskit_dacsynth.circuit.merging import merge_rotations


def merged(circuit):
    return dag_to_circuit(write_dag(merge_rotations(read_dag(circuit_to_dag(circuit)))[0]))


@pytest.mark.parametrize("seed", range(60))
def test_the_operator_stays_the_same(seed):
    rng, circuit, unbound = np.random.default_rng(seed), QuantumCircuit(3), Parameter("a")
    names = ["cx"] * 6 + ["t", "tdg", "h", "s", "rz", "rz", "p", "rx", "rzz", "rzz", "cp", "ccx"]
    for name in rng.choice(names, 30):
        angle = [0.3, -0.3, np.pi / 4, np.pi / 2, unbound][rng.integers(5)]
        width = {"cx": 2, "rzz": 2, "cp": 2, "ccx": 3}.get(name, 1)
        angles = [angle] * (name[0] in "rp" or name == "cp")
        getattr(circuit, name)(*angles, *rng.permutation(3)[:width].tolist())
    ours, given = (
        Operator(each.assign_parameters({unbound: 0.7}, strict=False))
        for each in (merged(circuit), circuit)
    )
    assert ours == given


def test_rotations_meet_across_a_swap_but_not_across_a_barrier():
    def rotations_left(between):
        circuit = QuantumCircuit(2)
        circuit.rz(0.2, 0)
        circuit.swap(0, 1)
        between(circuit)
        circuit.rz(0.3, 1)
        return [each.params[0] for each in merged(circuit).data if each.name == "rz"]

    assert rotations_left(lambda circuit: circuit.cz(0, 1)) == [0.5]
    assert rotations_left(QuantumCircuit.barrier) == [0.2, 0.3]
