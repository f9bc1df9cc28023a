import logging
import math
from itertools import pairwise

import pytest
from chips import chip, dead_parts, plain_loss, runs_on
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from reference import CLIFFORD_T, assert_same_operator, ladder, random_circuit, random_walk
from simulation import Simulation, behave_alike

from qiskit_dacsynth import (
    CliffordResynthesis,
    CnotResynthesis,
    estimate_success,
    generate_dacsynth_pass_manager,
)

GRID, LINE = CouplingMap.from_grid(3, 3).get_edges(), CouplingMap.from_line(9).get_edges()
DEAD_MIDDLE = {("sx", (4,)): 1.0, ("x", (4,)): 1.0, ("measure", (0,)): 0.5}


@pytest.mark.parametrize("basis", ["cz", "ecr", "cz+rzz", "vendor"])
def test_the_estimate_is_the_plain_sum(basis, rng):
    target = chip(basis, 9, GRID, seed=1)
    circuit = random_circuit(6, 40, rng).measure_all(inplace=False)
    compiled = transpile(circuit, target=target, seed_transpiler=1)
    found = estimate_success(compiled, target)
    assert found.loss == pytest.approx(plain_loss(compiled, target))
    assert found.loss == pytest.approx(found.gates + found.readout + found.idle)
    assert found.success == pytest.approx(math.exp(-found.loss))
    assert min(found.gates, found.readout, found.idle) > 0


def test_it_takes_a_backend_and_counts_a_delay_as_a_wait():
    backend, circuit = GenericBackendV2(2, seed=1), QuantumCircuit(2)
    circuit.x(0)
    circuit.delay(20, 0, unit="us")
    circuit.x(0)
    qubit = backend.target.qubit_properties[0]
    expected = 20e-6 * (1 / (6 * qubit.t1) + 1 / (3 * qubit.t2))
    assert estimate_success(circuit, backend).idle == pytest.approx(expected)


def test_missing_figures_are_no_error():
    circuit = QuantumCircuit(2)
    circuit.rz(Parameter("a"), 0)
    circuit.cz(0, 1)
    assert estimate_success(circuit.measure_all(inplace=False), chip("cz", 2)).success == 1


@pytest.mark.parametrize(
    ("gate", "arguments", "named"),
    [
        ("h", [0], "h on"),
        ("cz", [0, 2], r"cz on qubits \[0, 2\]"),
        ("x", [9], r"x on qubits \[9\]"),
        ("rzz", [-0.3, 0, 1], r"rzz\(-0.3\)"),
    ],
)
def test_an_operation_that_the_target_lacks_is_named(gate, arguments, named):
    circuit = QuantumCircuit(10)
    getattr(circuit, gate)(*arguments)
    with pytest.raises(ValueError, match=named):
        estimate_success(circuit, chip("bounded rzz", 9, LINE, seed=1))


@pytest.mark.parametrize("basis", ["cz", "ecr"])
@pytest.mark.parametrize("level", [1, 2, 3])
def test_the_preset_avoids_dead_parts(level, basis, rng):
    target = chip(basis, 9, GRID, seed=2, errors=DEAD_MIDDLE)
    circuit = random_circuit(7, 40, rng, CLIFFORD_T).measure_all(inplace=False)
    result = generate_dacsynth_pass_manager(level, target=target, effort="low").run(circuit)
    assert runs_on(result, target)
    assert not dead_parts(result, target)
    assert behave_alike(Simulation(result, 7), Simulation(circuit, 7))


def test_the_stage_moves_off_a_dead_part():
    target = chip("cz", 9, LINE, seed=2, errors={("measure", (1,)): 0.5})
    circuit = ladder(4).measure_all(inplace=False)
    assert dead_parts(transpile(circuit, target=target, optimization_level=0), target)
    result = transpile(circuit, target=target, optimization_level=0, optimization_method="dacsynth")
    assert not dead_parts(result, target)
    assert behave_alike(Simulation(result, 4), Simulation(circuit, 4))


def test_a_dead_part_that_remains_is_named(caplog):
    target = chip("cz", 9, LINE, seed=2, errors={("cz", (1, 2)): 1.0})
    manager = generate_dacsynth_pass_manager(1, target=target, initial_layout=[0, 1, 2, 3])
    with caplog.at_level(logging.WARNING, "qiskit_dacsynth"):
        manager.run(ladder(4))
    assert "coupler 1-2" in caplog.text


def test_measurements_end_on_qubits_that_read_well(rng):
    poor = {("measure", (qubit,)): 0.3 for qubit in (0, 1, 4, 8)}
    target, circuit = chip("cz", 9, LINE, seed=3, errors=poor), QuantumCircuit(5, 2)
    circuit.compose(random_circuit(5, 50, rng, ("h",)), range(5), inplace=True)
    circuit.measure([0, 3], [0, 1])
    manager = generate_dacsynth_pass_manager(2, target=target, seed_transpiler=1)
    result = manager.run(circuit)
    assert estimate_success(result, target).readout < 0.1
    report = manager.property_set["dacsynth_report"]
    assert report["after"]["loss"] == pytest.approx(plain_loss(result, target))


def test_the_error_objective_takes_a_longer_way_round_a_poor_pair(rng):
    ring = CouplingMap.from_ring(5)
    target = chip("cx", 5, ring.get_edges(), seed=1, errors={("cx", (0, 1)): 0.1})
    circuit = transpile(random_walk(ring, 40, rng), basis_gates=["u", "cx"], optimization_level=0)
    shallow, sure = (
        CliffordResynthesis(target=target, objective=each)(circuit)
        for each in ("cx_depth", "error")
    )
    assert_same_operator(circuit, sure)
    assert plain_loss(sure, target) <= plain_loss(shallow, target) < plain_loss(circuit, target)


@pytest.mark.parametrize("target", [None, chip("cz", 3)])
def test_the_error_objective_needs_error_rates(target):
    for make in CliffordResynthesis, generate_dacsynth_pass_manager:
        with pytest.raises(ValueError, match="error rates"):
            make(target=target, objective="error")
    with pytest.raises(ValueError, match="objective"):
        CnotResynthesis(target=chip("cx", 3, pairwise(range(3)), seed=1), objective="error")


def test_without_error_rates_the_report_has_no_loss():
    manager = generate_dacsynth_pass_manager(1, target=chip("cz", 9, LINE))
    manager.run(ladder(4))
    assert manager.property_set["dacsynth_report"]["after"]["loss"] is None
