"""Results that go wrong on purpose must be dropped, and those that once did must not."""

import numpy as np
import pytest
from chips import chip
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_mcx_n_dirty_i15
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager
from reference import CLIFFORD_T, assert_same_operator, pair_figures, random_circuit

from qiskit_dacsynth import CliffordResynthesis, CnotResynthesis, generate_dacsynth_pass_manager
from qiskit_dacsynth.errors import VerificationError
from qiskit_dacsynth.passes.clifford import draft
from qiskit_dacsynth.pipeline import optimization


@pytest.mark.parametrize("plugins", [["init"], ["optimization"], ["init", "optimization"]])
@pytest.mark.rejects
def test_a_rewrite_that_fails_its_check_leaves_a_right_circuit(plugins, rng, monkeypatch):
    def fail(*_):
        raise VerificationError("a rewrite")

    monkeypatch.setattr(draft, "verify_framed", fail)
    circuit, target = random_circuit(5, 40, rng), chip("cz", 5, CouplingMap.from_line(5))
    methods = {f"{stage}_method": "dacsynth" for stage in plugins}
    manager = generate_preset_pass_manager(1, target=target, seed_transpiler=1, **methods)
    assert Operator.from_circuit(manager.run(circuit)).equiv(circuit)
    assert manager.property_set["dacsynth_report"]["rejected"] > 0


@pytest.mark.parametrize("level", range(4))
def test_both_plugins_give_what_the_preset_gives(level, rng):
    circuit = random_circuit(5, 30, rng).measure_all(inplace=False)
    device = {"target": chip("cz", 7, CouplingMap.from_line(7), seed=1), "seed_transpiler": 4}
    plugins = {"init_method": "dacsynth", "optimization_method": "dacsynth"}
    both = transpile(circuit, optimization_level=level, **device, **plugins)
    preset = generate_dacsynth_pass_manager(level, **device).run(circuit)
    assert both == preset
    assert both.layout.final_index_layout() == preset.layout.final_index_layout()


@pytest.mark.parametrize("seed", range(6))
def test_what_an_earlier_optimization_loop_left_behind_is_not_restored(seed):
    circuit = random_circuit(4, 30, np.random.default_rng(seed), ("h", "s", "rz"), 0.5)
    device = {"target": chip("cx", 4, CouplingMap.from_line(4)), "seed_transpiler": 0}
    manager = generate_dacsynth_pass_manager(3, **device, objective="cx_count", effort="low")
    manager.pre_optimization = generate_preset_pass_manager(3, **device).optimization
    assert Operator.from_circuit(manager.run(circuit)).equiv(circuit)
    assert manager.property_set["dacsynth_report"]["rejected"] == 0


@pytest.mark.parametrize("kind", [CnotResynthesis, CliffordResynthesis])
def test_a_pass_keeps_final_measurements_final(kind, rng):
    circuit = QuantumCircuit(8, 8).compose(random_circuit(8, 40, rng, cnot_share=1), range(8))
    circuit.measure(range(8), range(8))
    result = kind(effort="low")(circuit)
    assert result.depth() < circuit.depth()
    assert "measure" not in result.remove_final_measurements(inplace=False).count_ops()


def test_equal_rotations_are_merged_across_cliffords(rng):
    around, circuit = random_circuit(5, 12, rng, ("h", "s")), QuantumCircuit(5)
    for angle in 0.3, 0.5, -0.1:
        circuit.compose(around, inplace=True)
        circuit.rz(angle, range(5))
        circuit.compose(around.inverse(), inplace=True)
        circuit.swap([0, 1], [1, 0])
    target = chip("cz", 5, CouplingMap.from_line(5))
    result = generate_dacsynth_pass_manager(1, target=target).run(circuit)
    assert_same_operator(circuit, result)
    angles = np.array([gate.params[0] for gate in result.data if gate.name == "rz"])
    assert np.count_nonzero(np.abs(np.sin(2 * angles)) > 1e-6) <= 5


def test_placement_on_one_way_pairs_leaves_the_search_its_clifford_gates(monkeypatch):
    search, angles = optimization.search, []

    def watched(field, *others):
        angles.extend(op.params[0] for each in field for op in each.ops.counts if op.name == "rz")
        return search(field, *others)

    monkeypatch.setattr(optimization, "search", watched)
    target = chip("ecr", 57, CouplingMap.from_heavy_hex(5), seed=0)
    manager = generate_dacsynth_pass_manager(target=target, seed_transpiler=1, effort="low")
    manager.run(synth_mcx_n_dirty_i15(4).measure_all(inplace=False))
    assert angles
    assert np.allclose(np.sin(4 * np.array(angles)), 0)


def t_depth(circuit):
    return circuit.depth(lambda gate: gate.name in ("t", "tdg"))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("pairs", [None, CouplingMap.from_line(6)], ids=["all", "line"])
def test_both_searches_gain_within_the_t_depth(pairs, seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(6)
    for _ in range(6):
        for wire in rng.integers(5, size=16).tolist():
            circuit.cx(*rng.permutation([wire, wire + 1]).tolist())
        circuit.compose(random_circuit(6, 5, rng, CLIFFORD_T, cnot_share=0), inplace=True)
        circuit.t(rng.permutation(6)[:4].tolist())
    options = {"coupling_map": pairs, "objective": "cx_depth", "effort": "low"}
    cnots, cliffords = (kind(**options)(circuit) for kind in (CnotResynthesis, CliffordResynthesis))
    for result in cnots, cliffords:
        assert_same_operator(circuit, result)
        assert t_depth(result) <= t_depth(circuit)
    assert pair_figures(cliffords)[0] <= pair_figures(cnots)[0] < pair_figures(circuit)[0]
