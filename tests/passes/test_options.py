"""Options that hold in threads, under a time limit, and around layouts, for both passes."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Clifford, Operator, random_clifford
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import ApplyLayout, HighLevelSynthesis, HLSConfig, SetLayout
from reference import (
    assert_same_operator,
    cnot_circuit,
    random_circuit,
    random_gates,
    random_invertible,
    used_pairs,
)
from targets import ONE_WAY

from qiskit_dacsynth import CliffordResynthesis, CnotResynthesis, runner

both_passes = pytest.mark.parametrize("kind", [CnotResynthesis, CliffordResynthesis])


@both_passes
def test_one_pass_object_in_several_threads(kind, rng):
    circuits = [cnot_circuit(5, random_gates(5, 40, rng)) for _ in range(8)]
    ours = pickle.loads(pickle.dumps(kind(allow_permutation=True, effort="low", workers=1)))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(ours, circuits))
    for circuit, result in zip(circuits, results, strict=True):
        assert_same_operator(circuit, result)


@both_passes
def test_a_time_limit_is_shared_by_the_circuit_and_its_bodies(kind, rng, monkeypatch):
    ticks = iter(range(1 << 30))
    monkeypatch.setattr(runner.time, "time", lambda: next(ticks) / 1000)
    parts = [cnot_circuit(5, random_gates(5, 40, rng)) for _ in range(4)]
    circuit = parts[0].copy()
    for part in parts[1:]:
        circuit.box(part, range(5), [], label="kept")
    result = kind(time_limit=1, workers=1)(circuit)
    boxes = [gate for gate in result.data if gate.name == "box"]
    assert [box.label for box in boxes] == ["kept"] * 3
    assert all(
        each.count_ops()["cx"] < 25 for each in (result, *(box.operation.body for box in boxes))
    )


@both_passes
def test_a_huge_time_limit_can_be_interrupted(kind, rng):
    def leave(progress):
        if progress.best is not None:
            raise KeyboardInterrupt

    ours = kind(time_limit=1e30, workers=2, allow_permutation=True, progress=leave)
    with pytest.raises(KeyboardInterrupt):
        ours(cnot_circuit(10, random_gates(10, 600, rng)))


@both_passes
def test_a_switch_keeps_its_label(kind, rng):
    circuit = QuantumCircuit(4, 2)
    with circuit.switch(circuit.cregs[0], label="mine") as case, case(0):
        circuit.compose(cnot_circuit(4, random_gates(4, 20, rng)), inplace=True)
    result = kind(effort="low")(circuit)
    assert result != circuit
    assert result.data[0].label == "mine"


@both_passes
@pytest.mark.parametrize("permuting", [False, True])
def test_the_inputs_own_layout_is_kept(permuting, kind, rng):
    circuit = random_circuit(4, 30, rng, ("h", "t"))
    routed = transpile(
        circuit,
        coupling_map=CouplingMap.from_line(5),
        initial_layout=[1, 3, 0, 2],
        optimization_level=0,
    )
    result = kind(effort="low", allow_permutation=permuting)(routed)
    assert result != routed
    assert_same_operator(circuit, result)


@both_passes
@pytest.mark.parametrize("register", ["q", "r"])
@pytest.mark.parametrize("place", [1, 2])
def test_zero_qubits_before_and_after_a_layout_is_applied(place, register, kind):
    circuit = QuantumCircuit(QuantumRegister(4, register))
    circuit.cx([3, 0, 1, 2], [0, 1, 2, 3])
    passes = [SetLayout([3, 2, 1, 0]), ApplyLayout()]
    passes.insert(place, kind(zero_qubits=[3], effort="low"))
    result = PassManager(passes).run(circuit)
    assert np.allclose(Operator.from_circuit(result).data[:, :8], Operator(circuit).data[:, :8])
    assert result.count_ops()["cx"] == 3 or register == "q"  # which looks alike either way


def test_a_misspelt_option_of_a_plugin_gets_a_warning():
    circuit = QuantumCircuit(2)
    circuit.append(LinearFunction([[1, 0], [1, 1]]), [0, 1])
    config = HLSConfig(linear_function=[("dacsynth", {"efort": "high"})])
    with pytest.warns(UserWarning, match="'efort'.*'effort'"):
        transpile(circuit, basis_gates=["cx", "u"], hls_config=config)


@pytest.mark.parametrize("name", ["clifford", "linear_function"])
@pytest.mark.parametrize("pairs", [None, ONE_WAY])
def test_the_high_level_plugins_keep_to_the_devices_pairs(pairs, name, rng):
    circuit = QuantumCircuit(5)
    operator = (
        random_clifford(5, seed=1)
        if name == "clifford"
        else LinearFunction(random_invertible(5, rng))
    )
    circuit.append(operator, [3, 1, 4, 0, 2])
    config = HLSConfig(**{name: [("dacsynth", {"effort": "low"})]})
    result = HighLevelSynthesis(config, pairs, use_qubit_indices=pairs is not None)(circuit)
    assert Clifford(result) == Clifford(circuit)
    assert result.count_ops()["cx"] < 40
    assert pairs is None or used_pairs(result) <= set(pairs.get_edges())
