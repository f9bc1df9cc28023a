"""Readout, the bound on depth times gates, runners-up, and devices as they come."""

import math

import numpy as np
import pytest
from chips import chip, dead_parts, plain_loss, read_out
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2
from qiskit.providers import QubitProperties
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, InstructionProperties, generate_preset_pass_manager
from reference import ladder, pair_figures, random_circuit

from qiskit_dacsynth import estimate_success, generate_dacsynth_pass_manager
from qiskit_dacsynth.pipeline import optimization

BOTH = {"init_method": "dacsynth", "optimization_method": "dacsynth"}
WAYS = pytest.mark.parametrize(
    "plugins", [BOTH, {"optimization_method": "dacsynth"}], ids=["both", "stage"]
)


@WAYS
def test_a_circuit_without_measurements_is_placed_for_its_readout(plugins):
    errors = {("measure", (qubit,)): 0.45 if qubit == 1 else 0.2 for qubit in range(5)}
    errors |= {("cz", (qubit, qubit + 1)): 1e-5 for qubit in range(4)}
    target = chip("cz", 12, CouplingMap.from_line(12), seed=1, errors=errors)
    circuit, where = efficient_su2(4), {"target": target, "seed_transpiler": 1}
    manager = generate_preset_pass_manager(2, **where, **plugins)
    stock, ours = transpile(circuit, **where), manager.run(circuit)
    assert min(ours.layout.final_index_layout()) >= 5
    report = manager.property_set["dacsynth_report"]
    for side, result in ("before", stock), ("after", ours):
        assert report[side]["loss"] == pytest.approx(plain_loss(read_out(result), target))
        assert report[side]["loss"] == pytest.approx(estimate_success(result, target, True).loss)


def test_only_qubits_that_are_never_measured_are_assumed_to_be():
    target, circuit = chip("cz", 5, CouplingMap.from_line(5), seed=1), QuantumCircuit(3, 1)
    circuit.measure(1, 0)
    result = transpile(circuit, target=target, initial_layout=[4, 0, 2])
    expected = -sum(math.log(1 - target["measure"][qubit,].error) for qubit in (4, 0, 2))
    assert estimate_success(result, target, assume_measured=True).readout == pytest.approx(expected)
    with pytest.raises(ValueError, match="assume_measured"):
        estimate_success(result, target, assume_measured="yes")


def test_an_unmeasured_ghz_state_grows_as_a_tree():
    from qiskit_ibm_runtime.fake_provider import FakeKingston

    circuit, target = QuantumCircuit(100), FakeKingston().target
    circuit.h(0)
    manager = generate_dacsynth_pass_manager(target=target, zero_qubits="all", effort="low")
    result = manager.run(circuit.compose(ladder(100)))
    assert pair_figures(result)[0] <= 15
    assert not dead_parts(read_out(result), target)


@pytest.mark.parametrize("objective", [None, "cx_count", "cx_depth"])
def test_depth_is_bought_with_many_gates_only_on_request(objective):
    where = {"basis_gates": ["cz", "rz", "sx", "x"], "coupling_map": CouplingMap.from_grid(4, 10)}
    options = {"objective": objective} if objective else {}
    depth, gates = pair_figures(generate_dacsynth_pass_manager(**where, **options).run(ladder(40)))
    assert depth < 30 if objective == "cx_depth" else depth * gates <= 39 * 39


def test_the_search_returns_its_best_below_the_bound():
    circuit = ladder(60)
    for _ in range(5):  # which gives the search room: these cancel across the ladder's far end
        circuit.cx(0, 1)
        circuit.cx(1, 0)
    where = {"basis_gates": ["cz", "rz", "sx", "x"], "coupling_map": CouplingMap.from_line(60)}
    stock = pair_figures(transpile(circuit, **where, optimization_level=1))
    ours = pair_figures(generate_dacsynth_pass_manager(1, **where).run(circuit))
    assert math.prod(ours) <= math.prod(stock)
    assert ours[1] < stock[1] or ours[0] < stock[0]


def test_a_runner_up_comes_before_stocks_result(rng, monkeypatch):
    choose, calls = optimization.choose, []
    monkeypatch.setattr(
        optimization,
        "choose",
        lambda stock, *rest: calls.append(1) or (choose(stock, *rest) if calls[1:] else stock),
    )
    circuit, where = (
        random_circuit(6, 60, rng),
        {"target": chip("cz", 6, CouplingMap.from_line(6)), "seed_transpiler": 1},
    )
    stock, ours = (
        pair_figures(transpile(circuit, **where, optimization_level=1, **each))
        for each in ({}, BOTH)
    )
    assert ours[0] < 0.8 * stock[0]


@WAYS
@pytest.mark.parametrize("function", ["arccos", "arcsin", "log", "tan", "exp"])
def test_an_angle_that_is_undefined_at_most_values_is_compiled(function, plugins, rng):
    circuit = random_circuit(4, 30, rng, ("h",))
    circuit.ry(getattr(20 * Parameter("x") - 60, function)(), 1)
    circuit.compose(random_circuit(4, 30, rng, ("h",)), inplace=True)
    where = {"target": chip("cz", 4, CouplingMap.from_line(4)), "optimization_level": 1}
    result = transpile(circuit, **where, **plugins)
    assert pair_figures(result)[0] < pair_figures(transpile(circuit, **where))[0]
    assert Operator.from_circuit(result.assign_parameters([3.02])).equiv(
        circuit.assign_parameters([3.02])
    )


@WAYS
@pytest.mark.parametrize("basis", ["cz+rzz", "rzz"])
def test_rzz_keeps_to_the_range_that_stock_keeps_to(basis, plugins, rng):
    circuit = QuantumCircuit(6)
    for a in [*range(6)] * 2:
        circuit.rzz(rng.uniform(0.1, 1.2), a, (a + 1) % 6)
        circuit.rx(0.4, a)
    where = {
        "target": chip(basis, 6, CouplingMap.from_line(6)),
        "seed_transpiler": 1,
        "optimization_level": 1,
    }
    stock, ours = (transpile(circuit, **where, **each) for each in ({}, plugins))
    for result in stock, ours:
        assert all(
            0 <= each.params[0] <= math.pi / 2 + 1e-9 for each in result.data if each.name == "rzz"
        )
    assert pair_figures(ours)[0] < pair_figures(stock)[0]


@pytest.mark.parametrize("missing", [None, math.nan])
def test_a_missing_figure_counts_as_zero_by_itself(missing, rng):
    target = chip("cz", 4, CouplingMap.from_line(4), seed=1)
    target.qubit_properties = [QubitProperties(1e-4, missing), QubitProperties(missing, 1e-4)] * 2
    target.update_instruction_properties("x", (0,), InstructionProperties(missing, 0.1))
    target.update_instruction_properties("cz", (0, 1), InstructionProperties(6e-6, missing))
    circuit = QuantumCircuit(4)
    circuit.x([0, 3])
    circuit.cz(0, 1)
    circuit.barrier()
    circuit.x(2)
    circuit.barrier()
    circuit.x(0)
    estimate = estimate_success(circuit, target)
    assert estimate.idle == pytest.approx(3e-8 / 6e-4)
    assert estimate.gates == pytest.approx(
        -np.log([0.9, 0.9, *(1 - target["x"][q,].error for q in (2, 3))]).sum()
    )
    result = generate_dacsynth_pass_manager(1, target=target).run(random_circuit(4, 30, rng))
    assert math.isfinite(estimate_success(result, target).loss)
