import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager
from reference import (
    CLIFFORD_T,
    assert_accepted,
    assert_same_operator,
    ladder,
    random_circuit,
    random_invertible,
    random_walk,
    used_pairs,
)
from targets import LINE, TARGETS

from qiskit_dacsynth import CnotResynthesis, generate_dacsynth_pass_manager

PLUGINS = {
    "init": {"init_method": "dacsynth"},
    "optimization": {"optimization_method": "dacsynth"},
    "both": {"init_method": "dacsynth", "optimization_method": "dacsynth"},
}


def transpile_with_reports(circuit, **arguments):
    reports = []

    def collect(pass_, property_set, **_):
        if isinstance(pass_, CnotResynthesis):
            reports.append(property_set["dacsynth_report"])

    return transpile(circuit, callback=collect, seed_transpiler=3, **arguments), reports


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("plugins", PLUGINS)
def test_every_pipeline_gives_an_equal_valid_circuit(plugins, level, target, rng):
    circuit = random_circuit(5, 45, rng, CLIFFORD_T, cnot_share=0.85)
    result, reports = transpile_with_reports(
        circuit, target=TARGETS[target], optimization_level=level, **PLUGINS[plugins]
    )
    assert_same_operator(circuit, result)
    if TARGETS[target] is not None:
        assert_accepted(result, TARGETS[target])
    assert len(reports) == len(PLUGINS[plugins])
    if plugins != "optimization" or target in ("none", "clifford+t", "all-to-all"):
        assert reports[0]["blocks_improved"] > 0
    if level < 2 and target in ("none", "clifford+t"):
        assert result.layout is None


@pytest.mark.parametrize("basis", [["cx", "h", "s", "sdg", "t", "tdg"], ["cz", "rz", "sx"], None])
@pytest.mark.parametrize("level", range(4))
def test_the_stock_stages_run_unchanged(level, basis):
    def passes_run(**plugins):
        names, circuit = [], QuantumCircuit(3)
        circuit.ccx(0, 1, 2)
        manager = generate_preset_pass_manager(level, basis_gates=basis, **plugins)
        manager.run(circuit, callback=lambda pass_, **_: names.append(type(pass_).__name__))
        return list(dict.fromkeys(name for name in names if name != "CnotResynthesis"))

    assert passes_run(**PLUGINS["both"]) == passes_run()


@pytest.mark.parametrize("level", range(4))
def test_hand_routing_is_not_undone(level, rng):
    """Qiskit issue 13144."""
    circuit = random_walk(LINE, 50, rng)
    circuit.swap(1, 2)
    arguments = {"coupling_map": LINE, "initial_layout": range(5), "routing_method": "none"}
    result = transpile(circuit, optimization_level=level, **arguments, **PLUGINS["both"])
    assert used_pairs(result) <= set(LINE.get_edges())
    assert result.layout.final_index_layout() == list(range(5))
    assert_same_operator(circuit, result)


def test_no_pair_and_no_cnot_is_added_before_routing():
    manager = generate_preset_pass_manager(
        2, coupling_map=CouplingMap.from_line(16), **PLUGINS["init"]
    )
    assert manager.init.run(ladder(16)) == ladder(16)
    assert transpile(ladder(16), **PLUGINS["init"]).depth() < 15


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


def test_the_preset_takes_our_options_and_qiskits(rng):
    circuit, heard = random_circuit(5, 40, rng, CLIFFORD_T), []
    circuit.append(LinearFunction(random_invertible(4, rng)), range(4))
    manager = generate_dacsynth_pass_manager(
        3, basis_gates=["cx", "u"], allow_permutation=False, effort="low", progress=heard.append
    )
    result = manager.run(circuit)
    assert result.layout is None
    assert set(result.count_ops()) <= {"cx", "u"}
    assert_same_operator(circuit, result)
    assert [progress.fraction for progress in heard].count(0) == 2


def test_the_presets_zero_qubits_follow_the_layout(rng):
    circuit = random_circuit(4, 40, rng, ("t", "x"))
    manager = generate_dacsynth_pass_manager(
        1, target=TARGETS["line"], initial_layout=[3, 1, 4, 0], zero_qubits=[0, 2]
    )
    result = manager.run(circuit)
    assert_accepted(result, TARGETS["line"])
    expected = Statevector.from_int(0b1010, 16).evolve(circuit).probabilities()
    found = Statevector.from_int(0b00011, 32).evolve(result)
    assert found.probabilities(result.layout.final_index_layout()) == pytest.approx(expected)


@pytest.mark.parametrize("argument", [{"effort": "most"}, {"init_method": "default"}])
def test_the_preset_refuses_bad_arguments(argument):
    with pytest.raises(ValueError, match=next(iter(argument))):
        generate_dacsynth_pass_manager(**argument)
