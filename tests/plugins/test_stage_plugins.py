import numpy as np
import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.library import PauliEvolutionGate, XGate, efficient_su2
from qiskit.quantum_info import Pauli, Statevector
from qiskit.transpiler import CouplingMap, PassManager, generate_preset_pass_manager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDynamicalDecoupling
from reference import (
    CLIFFORD_T,
    assert_accepted,
    assert_same_operator,
    ladder,
    outcomes,
    pair_figures,
    pair_uses,
    random_circuit,
    random_walk,
    summed_error,
    used_pairs,
    with_outputs_home,
)
from targets import DYNAMIC, LINE, TARGETS, calibrated

from qiskit_dacsynth import generate_dacsynth_pass_manager

PLUGINS = {
    "init": {"init_method": "dacsynth"},
    "optimization": {"optimization_method": "dacsynth"},
    "both": {"init_method": "dacsynth", "optimization_method": "dacsynth"},
}
WAYS = [*PLUGINS, "preset"]


def manager_for(way, level, **arguments):
    if way == "preset":
        return generate_dacsynth_pass_manager(level, seed_transpiler=3, effort="low", **arguments)
    return generate_preset_pass_manager(
        level, seed_transpiler=3, **arguments, **PLUGINS.get(way, {})
    )


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("way", WAYS)
def test_every_pipeline_gives_an_equal_valid_circuit_no_worse_than_stock(way, level, target, rng):
    others = (
        (*CLIFFORD_T, "swap") if target in ("none", "clifford+t") else (*CLIFFORD_T, "rzz", "swap")
    )
    circuit, device = random_circuit(5, 32, rng, others, cnot_share=0.8), TARGETS[target]
    stock, result = (
        manager_for(each, level, target=device).run(circuit) for each in ("stock", way)
    )
    assert_same_operator(circuit, result)
    assert result.depth() <= stock.depth()
    assert pair_figures(result)[0] <= pair_figures(stock)[0]
    if level > 0 and way != "init" and stock.count_ops().keys() & {"cz", "ecr"}:
        assert pair_figures(result)[0] < pair_figures(stock)[0]
    if device is not None:
        assert_accepted(result, device)
        assert summed_error(result, device) <= summed_error(stock, device) + 1e-9
    assert result.layout is None or stock.layout is not None


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("way", WAYS)
def test_dynamic_circuits(way, level, rng):
    circuit = QuantumCircuit(5, 2).compose(random_circuit(5, 20, rng, CLIFFORD_T))
    circuit.measure(1, 0)
    with circuit.if_test((0, True)) as otherwise:
        circuit.compose(random_circuit(3, 14, rng, CLIFFORD_T), [4, 0, 2], inplace=True)
    with otherwise:
        circuit.reset(3)
    circuit.compose(random_circuit(5, 14, rng, CLIFFORD_T), inplace=True)
    circuit.measure(2, 1)
    result = manager_for(way, level, target=DYNAMIC).run(circuit)
    assert_accepted(result, DYNAMIC)
    zeros = Statevector.from_label("00000")
    expected, found = outcomes(circuit, zeros), outcomes(with_outputs_home(result), zeros)
    assert found.keys() == expected.keys()
    assert all(np.allclose(found[bits], expected[bits]) for bits in expected)


@pytest.mark.parametrize("basis", [["cx", "h", "s", "sdg", "t", "tdg"], ["cz", "rz", "sx"], None])
@pytest.mark.parametrize("level", range(4))
def test_the_stock_stages_run_unchanged(level, basis):
    def passes_run(**plugins):
        names, circuit = [], QuantumCircuit(3)
        circuit.ccx(0, 1, 2)
        manager = generate_preset_pass_manager(level, basis_gates=basis, **plugins)
        manager.run(circuit, callback=lambda pass_, **_: names.append(type(pass_).__name__))
        return list(dict.fromkeys(name for name in names if not name.endswith("Stage")))

    assert passes_run(**PLUGINS["both"]) == passes_run()


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("way", ["both", "preset"])
def test_hand_routing_is_not_undone(way, level, rng):
    """Qiskit issue 13144."""
    circuit = random_walk(LINE, 30, rng)
    circuit.swap(1, 2)
    arguments = {"coupling_map": LINE, "initial_layout": range(5), "routing_method": "none"}
    result = manager_for(way, level, **arguments).run(circuit)
    assert used_pairs(result) <= set(LINE.get_edges())
    assert result.layout.final_index_layout() == list(range(5))
    assert_same_operator(circuit, result)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "given", [{"initial_layout": [3, 1, 4, 0, 2]}, {"layout_method": "trivial"}]
)
def test_a_users_layout_is_kept(given, way, rng):
    circuit = random_circuit(5, 40, rng, CLIFFORD_T)
    result = manager_for(way, 2, target=TARGETS["line"], **given).run(circuit)
    assert result.layout.initial_index_layout() == given.get("initial_layout", [0, 1, 2, 3, 4])
    assert_same_operator(circuit, result)


@pytest.mark.parametrize("way", ["optimization", "preset"])
def test_scheduling_and_dynamical_decoupling_follow(way, rng):
    circuit, target = random_circuit(5, 40, rng, CLIFFORD_T), TARGETS["cz"]
    manager = manager_for(way, 2, target=target, scheduling_method="alap")
    scheduled = manager.run(circuit)
    assert len(scheduled.op_start_times) == len(scheduled.data)
    decoupling = PadDynamicalDecoupling(target=target, dd_sequence=[XGate()] * 2)
    manager.scheduling = PassManager([ALAPScheduleAnalysis(target=target), decoupling])
    decoupled = manager.run(circuit)
    assert decoupled.count_ops()["x"] > scheduled.count_ops().get("x", 0)
    assert_same_operator(circuit, decoupled)


@pytest.mark.parametrize("way", WAYS)
def test_an_ansatz_keeps_its_parameters(way, rng):
    circuit = efficient_su2(5, entanglement="full", reps=2)
    stock, result = (
        manager_for(each, 2, target=TARGETS["cz"]).run(circuit) for each in ("stock", way)
    )
    values = rng.random(circuit.num_parameters)
    assert pair_figures(result)[0] < pair_figures(stock)[0]
    assert_same_operator(circuit.assign_parameters(values), result.assign_parameters(values))


@pytest.mark.parametrize("target", ["none", "all-to-all"])
@pytest.mark.parametrize("plugins", PLUGINS)
def test_only_ancillas_are_taken_to_be_zero(plugins, target):
    circuit = QuantumCircuit(QuantumRegister(2), AncillaRegister(1))
    circuit.cx(2, 0)
    circuit.cx(0, 1)
    arguments = {"target": TARGETS[target], "optimization_level": 1, **PLUGINS[plugins]}
    if target != "none":
        arguments["initial_layout"] = [2, 4, 0]
    (gate,) = (result := transpile(circuit, **arguments)).data
    expected = arguments.get("initial_layout", [0, 1])[:2]
    assert [result.find_bit(qubit).index for qubit in gate.qubits] == expected
    assert_same_operator(circuit, transpile(circuit, qubits_initially_zero=False, **arguments))


@pytest.mark.parametrize("level", range(3))
@pytest.mark.parametrize("way", WAYS)
def test_a_dead_pair_that_stock_avoids_stays_unused(way, level):
    dead = frozenset((0, 2))
    circuit = ladder(6).compose(ladder(6))
    result = manager_for(
        way, level, target=calibrated(6, {dead: 1.0}), initial_layout=range(6)
    ).run(circuit)
    assert pair_uses(result)[dead] == 0
    assert_same_operator(circuit, result)


@pytest.mark.parametrize("way", WAYS)
def test_measurements_stay_on_qubits_that_can_be_measured(way, rng):
    target = calibrated(5, {}, measured=[0, 1])
    circuit = QuantumCircuit(5, 2).compose(random_circuit(5, 30, rng, cnot_share=1))
    circuit.measure([0, 1], [0, 1])
    assert_accepted(
        manager_for(way, 2, target=target, initial_layout=range(5)).run(circuit), target
    )


@pytest.mark.parametrize("level", [0, 1])
def test_init_opens_gates_that_stock_leaves_for_later(level):
    circuit = QuantumCircuit(16)
    circuit.append(PauliEvolutionGate(Pauli("Z" * 16), 0.3), range(16))
    result = manager_for("init", level, basis_gates=["cz", "rz", "sx", "x"]).run(circuit)
    assert pair_figures(result)[0] <= 12


@pytest.mark.parametrize("way", WAYS)
def test_only_measured_qubits_move_where_stock_has_no_layout(way, rng):
    """Qiskit issue 12440."""
    circuit = QuantumCircuit(4, 2)
    circuit.ry(0.7, range(4))
    circuit.cx([0, 1, 2], [1, 0, 3])
    circuit.ry(0.4, range(4))
    manager = manager_for(way, 2, basis_gates=["cx", "u"])
    assert Statevector(manager.run(circuit)) == Statevector(circuit)
    circuit.measure([0, 1], [0, 1])
    result = manager.run(circuit)
    assert result.layout.final_index_layout() == [1, 0, 2, 3]
    assert pair_figures(result) == (1, 2)


def test_init_alone_does_not_make_routing_worse():
    arguments = {"coupling_map": CouplingMap.from_line(16), "basis_gates": ["cz", "rz", "sx"]}
    stock, result = (manager_for(way, 2, **arguments).run(ladder(16)) for way in ("stock", "init"))
    assert pair_figures(result)[0] <= pair_figures(stock)[0]
    assert pair_figures(result)[1] <= pair_figures(stock)[1]
