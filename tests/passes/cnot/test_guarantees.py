import pickle

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import CXGate, GlobalPhaseGate, HGate, TGate
from qiskit.quantum_info import Clifford
from qiskit.transpiler import PassManager
from reference import (
    CLIFFORD_T,
    assert_guarantees,
    assert_same_operator,
    cnot_circuit,
    figures,
    ladder,
    other_gates,
    random_circuit,
    random_gates,
    with_outputs_home,
)

from qiskit_dacsynth import CnotResynthesis
from qiskit_dacsynth.options import CHOICES


@pytest.mark.parametrize("allow_permutation", [False, True])
@pytest.mark.parametrize("objective", CHOICES["objective"])
def test_random_circuits(objective, allow_permutation, rng):
    improved = 0
    for trial in range(28):
        circuit = random_circuit(2 + trial % 7, int(rng.integers(70)), rng)
        ours = CnotResynthesis(
            objective=objective, allow_permutation=allow_permutation, effort="low", seed=trial
        )
        result = PassManager([ours]).run(circuit)
        assert allow_permutation or result.layout is None
        assert_same_operator(circuit, result)
        assert_guarantees(circuit, result, objective)
        improved += result != circuit
    assert improved > 14


@pytest.mark.parametrize("method", CHOICES["method"])
def test_every_method_in_the_pass(method, rng):
    circuit = random_circuit(5, 150, rng, CLIFFORD_T, cnot_share=0.95)
    ours = CnotResynthesis(method=method, effort="low")
    result = ours(circuit)
    assert_same_operator(circuit, result)
    assert_guarantees(circuit, result)
    wins = ours.property_set["dacsynth_report"]["wins"]
    assert result.depth() < circuit.depth()
    assert method == "auto" or set(wins) == {method}


def test_a_block_is_kept_where_the_named_method_cannot(rng):
    circuit = cnot_circuit(9, random_gates(9, 80, rng))
    assert CnotResynthesis(method="optimal")(circuit) == circuit


@pytest.mark.parametrize("allow_permutation", [False, True])
def test_a_circuit_long_enough_to_be_cut_into_chunks(allow_permutation, rng):
    circuit = random_circuit(5, 3500, rng, CLIFFORD_T)
    result = CnotResynthesis(effort="low", allow_permutation=allow_permutation)(circuit)
    assert_same_operator(circuit, result)
    assert_guarantees(circuit, result)
    assert result.depth() < 0.8 * circuit.depth()


@pytest.mark.parametrize("allow_permutation", [False, True])
def test_wide_blocks(allow_permutation, rng):
    circuit = random_circuit(70, 3000, rng, ("h", "s", "cz"), cnot_share=0.997)
    result = CnotResynthesis(effort="low", allow_permutation=allow_permutation)(circuit)
    assert Clifford(with_outputs_home(result)) == Clifford(circuit)
    assert result.depth() < circuit.depth()


def test_t_depth_holds_where_a_shallower_circuit_would_raise_it(rng):
    for _ in range(10):
        circuit = QuantumCircuit(6)
        for _ in range(5):
            circuit.t(rng.choice(6, 2, replace=False).tolist())
            circuit.compose(cnot_circuit(6, random_gates(6, 3, rng)), inplace=True)
        assert_guarantees(circuit, CnotResynthesis(allow_permutation=True)(circuit))


@pytest.mark.parametrize("size", [0, 1, 2, 3])
def test_what_cannot_improve_comes_back_as_it_was(size):
    circuit = ladder(size)
    assert CnotResynthesis(allow_permutation=True)(circuit) == circuit


def test_what_is_not_understood_passes_through(rng):
    angle = Parameter("angle")
    circuit = QuantumCircuit(4, 2, name="kept", metadata={"run": 7}, global_phase=angle)
    interruptions = [
        lambda: circuit.rx(angle, 0),
        lambda: circuit.barrier(),
        lambda: circuit.delay(40, 1),
        lambda: circuit.append(Gate("mystery", 3, [0.5]), [3, 0, 2]),
        lambda: circuit.append(GlobalPhaseGate(0.25), []),
        lambda: circuit.measure(2, 1),
        lambda: circuit.reset(3),
        lambda: circuit.append(HGate(label="mine"), [1]),
    ]
    for interrupt in interruptions:
        circuit.compose(cnot_circuit(4, random_gates(4, 12, rng)), inplace=True)
        interrupt()
    result = CnotResynthesis()(circuit)
    assert result.depth() < circuit.depth()
    assert other_gates(result) == other_gates(circuit)
    assert (result.name, result.metadata, result.global_phase) == ("kept", {"run": 7}, angle)


def test_unbound_parameters_bind_to_the_same_operator(rng):
    circuit, angles = QuantumCircuit(4), [Parameter(f"a{k}") for k in range(6)]
    for place, angle in enumerate(angles):
        circuit.compose(cnot_circuit(4, random_gates(4, 6, rng)), inplace=True)
        (circuit.rz if place % 2 else circuit.ry)(angle, place % 4)
    values, result = rng.uniform(0, 3, 6), CnotResynthesis()(circuit)
    assert_same_operator(circuit.assign_parameters(values), result.assign_parameters(values))


def test_nothing_cancels_across_a_barrier_or_with_a_labelled_cnot():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.barrier()
    circuit.cx(0, 1)
    circuit.append(CXGate(label="calibrated"), [0, 1])
    assert CnotResynthesis()(circuit) == circuit


def test_a_label_on_another_gate_changes_nothing():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.append(TGate(label="magic"), [0])
    circuit.cx(0, 1)
    assert [(gate.name, gate.label) for gate in CnotResynthesis()(circuit).data] == [("t", "magic")]


def test_the_report(rng):
    circuit = random_circuit(6, 200, rng, (*CLIFFORD_T, "swap", "ccx"), cnot_share=0.85)
    manager = PassManager([CnotResynthesis()])
    result = manager.run(circuit)
    report = manager.property_set["dacsynth_report"]
    assert (report["before"], report["after"]) == (figures(circuit), figures(result))
    assert 0 < report["blocks_improved"] == sum(report["wins"].values()) <= report["blocks_seen"]
    assert report["seconds"] > 0


def test_a_pass_that_has_run_gives_the_same_after_pickling(rng):
    circuit, ours = random_circuit(5, 60, rng), CnotResynthesis(seed=4, allow_permutation=True)
    first = ours(circuit)
    assert pickle.loads(pickle.dumps(ours))(circuit) == first
