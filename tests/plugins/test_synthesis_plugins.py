import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import LinearFunction, UnitaryGate
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig
from reference import (
    assert_accepted,
    assert_same_operator,
    cnot_circuit,
    ladder,
    random_circuit,
    random_invertible,
    used_pairs,
)
from targets import TARGETS

from qiskit_dacsynth import synth_cnot_depth_full_dac
from qiskit_dacsynth.plugins.high_level import LinearFunctionPlugin
from qiskit_dacsynth.synthesis import api
from qiskit_dacsynth.synthesis.arrays.affine import as_affine_map

# With fewer Cliffords in the basis, Qiskit 2.5.0's own pipeline gets rotations wrong.
CLIFFORD_T_BASIS = ["cx", "h", "s", "sdg", "sx", "sxdg", "t", "tdg", "x", "y", "z"]


def holding(gate, size=None, qubits=None):
    circuit = QuantumCircuit(size or gate.num_qubits)
    circuit.append(gate, qubits or range(gate.num_qubits))
    return circuit


def linear_config(**options):
    return HLSConfig(linear_function=[("dacsynth", options)])


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("plugin", ["linear", "unitary"])
def test_every_pipeline_gives_an_equal_valid_circuit(plugin, level, target, rng, monkeypatch):
    searches, search = [], api.search
    monkeypatch.setattr(api, "search", lambda *given: searches.append(given) or search(*given))
    gate, arguments = LinearFunction(random_invertible(4, rng)), {"hls_config": linear_config()}
    if plugin == "unitary":
        gate, arguments = UnitaryGate(Operator(gate)), {"unitary_synthesis_method": "dacsynth"}
    circuit = holding(gate, 5, [3, 0, 4, 1])
    result = transpile(circuit, target=TARGETS[target], optimization_level=level, **arguments)
    assert_same_operator(circuit, result)
    if TARGETS[target] is not None:
        assert_accepted(result, TARGETS[target])
        assert searches


def test_options_arrive_and_the_result_is_exact(rng):
    matrix = random_invertible(7, rng)
    config = linear_config(method="kutin", allow_permutation=True, foreign_key=1)
    result = HighLevelSynthesis(config)(holding(LinearFunction(matrix)))
    assert result == synth_cnot_depth_full_dac(matrix, method="kutin")


def test_the_original_circuit_wins_where_it_is_shallower():
    original = cnot_circuit(4, [(0, 1), (2, 3), (3, 0), (1, 2), (0, 2), (1, 3), (2, 1), (3, 0)])
    result = LinearFunctionPlugin().run(LinearFunction(original), method="gauss")
    assert result.depth() <= original.depth()
    assert result is not original


def test_an_original_circuit_that_was_changed_since_is_ignored():
    original = ladder(4)
    gate = LinearFunction(original)
    original.data.pop()
    assert_same_operator(ladder(4), LinearFunctionPlugin().run(gate))


def test_after_layout_the_pairs_are_kept_or_the_plugin_declines():
    line, plugin = CouplingMap.from_line(12), LinearFunctionPlugin()
    gate = LinearFunction(LinearFunction(ladder(8)).linear)
    assert plugin.run(gate, coupling_map=line).depth() < 7
    result = plugin.run(gate, coupling_map=line, qubits=range(2, 10))
    assert used_pairs(result) <= set(line.get_edges())
    assert_same_operator(ladder(8), result)
    assert plugin.run(LinearFunction(ladder(2)), coupling_map=line, qubits=[0, 5]) is None


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [([[1, 1], [1, 1]], {}, "singular"), ([[1, 0], [1, 1]], {"effort": "most"}, "effort")],
)
def test_bad_input_to_the_linear_plugin(matrix, options, cause):
    with pytest.raises(ValueError, match=cause):
        HighLevelSynthesis(linear_config(**options))(holding(LinearFunction(matrix)))


@pytest.mark.parametrize("size", [3, 4, 6])
def test_affine_unitaries_need_no_t_gate(size, rng):
    circuit = holding(UnitaryGate(Operator(random_circuit(size, 30, rng, ("x",)))))
    result = transpile(circuit, basis_gates=CLIFFORD_T_BASIS, unitary_synthesis_method="dacsynth")
    assert not {"t", "tdg"} & set(result.count_ops())
    assert_same_operator(circuit, result)


def test_every_entry_of_a_unitary_is_checked():
    toffoli, controlled_phase, tilted = (QuantumCircuit(3) for _ in range(3))
    toffoli.ccx(0, 1, 2)
    controlled_phase.ccz(0, 1, 2)
    tilted.crx(1e-6, 0, 1)
    for circuit in (toffoli, controlled_phase, tilted):
        assert as_affine_map(Operator(circuit).data) is None
    assert as_affine_map(1j * np.eye(8)).phase == pytest.approx(np.pi / 2)


@pytest.mark.parametrize("basis", [None, ["cx", "u"], ["cz", "rz", "sx"], CLIFFORD_T_BASIS])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_other_unitaries_are_compiled_in_any_basis(size, basis):
    """Qiskit issue 7180."""
    circuit = holding(UnitaryGate(random_unitary(2**size, seed=size)))
    result = transpile(circuit, basis_gates=basis, unitary_synthesis_method="dacsynth")
    assert Operator.from_circuit(result).equiv(Operator(circuit), atol=1e-4)
    assert basis is None or set(result.count_ops()) <= set(basis)
