"""Kinds of fault that other compilers have had, named by their Qiskit issue.

The kinds about layouts, ancillas, methods, processes and files stand with those subjects.
"""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import CXGate, LinearFunction
from qiskit.quantum_info import Statevector
from qiskit.transpiler.passes import HLSConfig
from reference import assert_same_operator, cnot_circuit, ladder, random_gates

from qiskit_dacsynth import CnotResynthesis
from qiskit_dacsynth.options import CHOICES

EVERYTHING = {
    "init_method": "dacsynth",
    "optimization_method": "dacsynth",
    "unitary_synthesis_method": "dacsynth",
    "hls_config": HLSConfig(linear_function=["dacsynth"]),
}


@pytest.mark.parametrize("method", CHOICES["method"])
def test_8519_resynthesis_never_makes_it_worse(method):
    for size in range(2, 9):
        result = CnotResynthesis(method=method, effort="low")(ladder(size))
        assert result.depth() <= size - 1
        assert result.depth() < size - 1 or result.size() <= size - 1


@pytest.mark.parametrize("level", range(4))
def test_13562_idle_qubits_are_not_taken_to_be_zero(level, rng):
    circuit = QuantumCircuit(7)
    circuit.compose(cnot_circuit(4, random_gates(4, 20, rng)), [5, 0, 3, 2], inplace=True)
    circuit.append(LinearFunction(ladder(3)), [3, 5, 0])
    result = transpile(circuit, basis_gates=["cx", "u"], optimization_level=level, **EVERYTHING)
    assert_same_operator(circuit, result)
    if result.layout is None:
        flipped = Statevector.from_label("1" * 7)
        assert flipped.evolve(result) == flipped.evolve(circuit)


@pytest.mark.parametrize("name", ["cx", "swap", "t", "x", "cz", "reset", "linear_function"])
def test_13120_a_users_gate_is_not_known_by_its_name(name):
    definition = QuantumCircuit(1 if name in ("t", "x", "reset") else 2, name=name)
    definition.ry(0.7, 0)
    circuit, impostor = QuantumCircuit(2), definition.to_gate()
    for first in (0, 0, 1, 1):
        circuit.cx(0, 1)
        circuit.append(impostor, [first, 1 - first][: impostor.num_qubits])
    circuit.cx([0, 0], [1, 1])
    result = CnotResynthesis(allow_permutation=True)(circuit)
    assert [gate.operation for gate in result.data if not gate.is_standard_gate()] == [impostor] * 4
    assert_same_operator(circuit, result)
    if name == "linear_function":
        assert_same_operator(circuit, transpile(circuit, basis_gates=["cx", "u"], **EVERYTHING))


def test_4437_an_open_control_is_no_cnot(rng):
    circuit = QuantumCircuit(3)
    for control, target in random_gates(3, 6, rng):
        circuit.cx(control, target)
        circuit.append(CXGate(ctrl_state=0), [control, target])
        circuit.compose(cnot_circuit(3, random_gates(3, 6, rng)), inplace=True)
    result = CnotResynthesis()(circuit)
    assert result.count_ops()["cx_o0"] == 6
    assert_same_operator(circuit, result)


def test_2668_a_conditional_cnot_cancels_nothing():
    circuit = QuantumCircuit(2, 1)
    circuit.cx(0, 1)
    with circuit.if_test((0, True)):
        circuit.cx(0, 1)
    circuit.cx(0, 1)
    assert CnotResynthesis(allow_permutation=True)(circuit) == circuit
