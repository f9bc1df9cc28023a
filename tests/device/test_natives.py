import logging
import math

import numpy as np
import pytest
from chips import BASES, chip, operations, runs_on
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import RXXGate, RYYGate, RZXGate, RZZGate
from qiskit.transpiler import CouplingMap, Target
from reference import CLIFFORD_T, assert_same_operator, pair_figures, random_circuit

from qiskit_dacsynth import CliffordResynthesis, generate_dacsynth_pass_manager

LINE = CouplingMap.from_line(5).get_edges()
GENERAL = [basis for basis in BASES if basis != "clifford+t"]


@pytest.mark.parametrize("pairs", [None, LINE], ids=["all", "line"])
@pytest.mark.parametrize("basis", GENERAL)
def test_the_pass_gains_on_every_kind_of_gate(basis, pairs, rng):
    target = chip(basis, 5, pairs)
    circuit = random_circuit(5, 50, rng, (*CLIFFORD_T, "rzz"), cnot_share=0.75)
    native = transpile(circuit, target=target, optimization_level=1, seed_transpiler=1)
    native._layout = None
    result = CliffordResynthesis(target=target, effort="low")(native)
    assert runs_on(result, target)
    assert_same_operator(native, result)
    assert pair_figures(result)[0] <= 0.75 * pair_figures(native)[0]


@pytest.mark.parametrize("kind", [RZZGate, RXXGate, RYYGate, RZXGate])
def test_a_gate_at_one_fixed_angle_is_an_entangler(kind, rng):
    target = Target.from_configuration(["rz", "sx", "x"], 5)
    target.add_instruction(kind(-math.pi / 2))
    circuit = random_circuit(5, 40, rng, CLIFFORD_T, cnot_share=0.8)
    result = CliffordResynthesis(target=target, effort="low")(circuit)
    assert {float(g.params[0]) for g in result.data if len(g.qubits) == 2} == {-math.pi / 2}
    assert_same_operator(circuit, result)


def sandwich(angle):
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.rz(angle, 1)
    circuit.cx(0, 1)
    return circuit


@pytest.mark.parametrize("angle", [0.3, -0.3, 2.0, -2.9, 7.0])
@pytest.mark.parametrize("basis", ["bounded rzz", "rzz", "rxx", "rzx", "cp", "vendor"])
def test_a_rotation_between_two_entanglers_is_one_gate(basis, angle):
    target = chip(basis, 2)
    result = CliffordResynthesis(target=target, effort="low")(sandwich(angle))
    assert pair_figures(result) == (1, 1)
    assert runs_on(result, target)
    assert_same_operator(sandwich(angle), result)


@pytest.mark.parametrize("basis", ["bounded rzz", "rzz", "cp", "vendor"])
def test_an_unbound_angle_never_enters_a_gate_with_bounds(basis):
    circuit = sandwich(Parameter("a"))
    result = generate_dacsynth_pass_manager(1, target=chip(basis, 2)).run(circuit)
    assert pair_figures(result)[1] == (2 if basis == "bounded rzz" else 1)
    assert_same_operator(circuit.assign_parameters([-2.0]), result.assign_parameters([-2.0]))


def test_without_a_target_a_pair_rotation_stays(rng):
    circuit = random_circuit(4, 40, rng, ("h", "rzz"))
    angles = [
        sorted(op.params for op, _ in operations(each) if op.name == "rzz")
        for each in (circuit, CliffordResynthesis(effort="low")(circuit))
    ]
    assert angles[0] == angles[1]


def test_a_backend_with_fractional_gates_gets_angles_that_it_takes(rng):
    from qiskit_ibm_runtime.fake_provider import FakeFez

    target = FakeFez().target
    target.add_instruction(
        RZZGate(Parameter("a")), dict(target["cz"]), angle_bounds=[(0, math.pi / 2)]
    )
    circuit = QuantumCircuit(6)
    for _ in range(24):
        circuit.rzz(rng.uniform(-6, 6), *rng.choice(6, 2, replace=False).tolist())
        circuit.rx(0.3, int(rng.integers(6)))
    stock = transpile(circuit, target=target, seed_transpiler=1)
    manager = generate_dacsynth_pass_manager(target=target, seed_transpiler=1, effort="low")
    result = manager.run(circuit)
    angles = np.array([gate.params[0] for gate in result.data if gate.name == "rzz"])
    assert 0 <= angles.min() <= angles.max() <= math.pi / 2
    assert pair_figures(result)[0] < pair_figures(stock)[0]


def test_a_gate_that_cannot_be_used_is_named_once(caplog):
    circuit, target = QuantumCircuit(2), Target.from_configuration(["u", "csx"], 2)
    circuit.csx(0, 1)
    with caplog.at_level(logging.WARNING, "qiskit_dacsynth"):
        for _ in range(2):
            assert CliffordResynthesis(target=target)(circuit) == circuit
    assert caplog.text.count("'csx'") == 1
