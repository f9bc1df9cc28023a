"""From Toffolis to Clifford+T, against Qiskit's operators and a plain simulator."""

import json

import numpy as np
import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, qasm2, transpile
from qiskit.circuit.library import HalfAdderGate, MCXGate, PhaseOracleGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from reference import plain_rank, random_circuit, used_pairs
from simulation import Simulation, behave_alike

from qiskit_dacsynth import CliffordResynthesis, CnotResynthesis, generate_dacsynth_pass_manager
from qiskit_dacsynth.cli import main
from qiskit_dacsynth.synthesis.t_layers.layering import in_layers

BASIS = ["cx", "h", "s", "sdg", "sx", "sxdg", "t", "tdg", "x", "y", "z"]
DYNAMIC = [*BASIS, "measure", "reset", "if_else"]


def t_figures(circuit):
    counts = circuit.count_ops()
    depth = circuit.depth(lambda each: each.name in ("t", "tdg"))
    return counts.get("t", 0) + counts.get("tdg", 0), depth


def compiled(circuit, level=2, **options):
    options = {"basis_gates": BASIS, "objective": "t_depth", "effort": "low"} | options
    result = generate_dacsynth_pass_manager(level, seed_transpiler=1, **options).run(circuit)
    assert set(result.count_ops()) <= {*options["basis_gates"], "measure", "barrier"}
    return result


def stock(circuit, level=2, **where):
    where = {"basis_gates": BASIS} | where
    return transpile(circuit, optimization_level=level, seed_transpiler=1, **where)


def multiplier(bits, zeros=0):
    """Of two polynomials modulo x ** bits + 1, in which all rotations commute."""
    circuit = QuantumCircuit(QuantumRegister(3 * bits), *[AncillaRegister(zeros)] * bool(zeros))
    for a, b in np.ndindex(bits, bits):
        circuit.ccx(a, bits + b, 2 * bits + (a + b) % bits)
    return circuit


def assert_same_state(circuit, result, zeros=()):
    found = (Simulation(each, circuit.num_qubits, zeros).amplitudes() for each in (circuit, result))
    assert np.allclose(*found)


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("seed", range(3))
def test_it_is_the_same_operator_and_no_worse_than_stock(seed, level):
    others = ("ccx", "ccz", "h", "t", "tdg", "s", "x", "cz", "swap")
    circuit = random_circuit(5, 50, np.random.default_rng(seed), others, 0.3)
    result = compiled(circuit, level)
    assert Operator.from_circuit(result) == Operator(circuit)
    assert all(np.less_equal(t_figures(result), t_figures(stock(circuit, level))))


@pytest.mark.parametrize(("zeros", "layers"), [(0, 3), (1, 2), (4, 1)])
def test_zeros_buy_the_known_depths_of_a_toffoli(zeros, layers):
    result = compiled(circuit := multiplier(1, zeros))
    assert t_figures(result) == (7, layers)
    assert_same_state(circuit, result, range(3, 3 + zeros))


def test_full_layers_are_as_few_as_their_rank_allows():
    result = compiled(circuit := multiplier(4))
    count, depth = t_figures(result)
    assert depth <= -(-count // 12) + 1
    assert_same_state(circuit, result)


@pytest.mark.parametrize("helpers", [0, 2])
def test_layers_keep_their_order_and_their_rank(helpers, rng):
    bits = rng.random((150, 12)) < [0.03] * 6 + [0.4] * 6
    bits = bits[bits.any(axis=1)]
    layers = in_layers((bits @ (1 << np.arange(12))).tolist(), bits, helpers, lambda: False)
    layer_of = {each: at for at, layer in enumerate(layers) for each in layer.members}
    assert sorted(layer_of) == list(range(len(bits)))
    assert all(len(each.members) - plain_rank(bits[each.members]) <= helpers for each in layers)
    for later, earlier in zip(*np.tril_indices(len(bits), -1), strict=True):
        if np.count_nonzero(bits[later] & np.roll(bits[earlier], 6)) % 2:
            assert layer_of[earlier] < layer_of[later]


@pytest.mark.parametrize("borrows", [False, True])
def test_routing_keeps_the_t_depth(borrows):
    pairs, circuit = CouplingMap.from_grid(3, 4), multiplier(2)
    result = compiled(circuit, coupling_map=pairs, borrow_qubits=borrows)
    assert used_pairs(result) <= set(pairs.get_edges())
    assert t_figures(result)[1] <= t_figures(compiled(multiplier(2, 6 * borrows)))[1]
    assert_same_state(circuit, result)


@pytest.mark.parametrize("pairs", [None, CouplingMap.from_line(6)], ids=["all", "line"])
def test_measurements_and_control_flow_may_stand_in_it(pairs):
    circuit = QuantumCircuit(6, 2).compose(multiplier(2))
    circuit.measure(4, 0)
    with circuit.if_test((0, 1)):
        circuit.ccx(0, 1, 2)
    circuit.reset(4)
    circuit.compose(multiplier(2), [5, 4, 3, 2, 1, 0], inplace=True)
    circuit.measure(1, 1)
    where = {"basis_gates": DYNAMIC, "coupling_map": pairs}
    result = compiled(circuit, 1, **where)
    assert behave_alike(Simulation(circuit, 6), Simulation(result, 6))
    assert t_figures(result)[1] < 0.7 * t_figures(stock(circuit, 1, **where))[1]


@pytest.mark.parametrize("objective", ["t_depth", "depth"])
def test_other_angles_are_approximated_once(objective):
    circuit = multiplier(2)
    circuit.rz(0.3, [0, 4])
    circuit.compose(multiplier(2), inplace=True)
    result = compiled(circuit, objective=objective)
    assert Operator(result).equiv(circuit, atol=1e-5)
    assert t_figures(result)[0] <= t_figures(stock(circuit))[0]


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize("pairs", [None, CouplingMap.from_line(3)], ids=["all", "line"])
@pytest.mark.parametrize("objective", ["depth", "cx_depth", "cx_count", "t_depth"])
def test_an_exact_circuit_stays_exact(objective, pairs, level):
    """Stock merges such runs into general angles, and approximates those."""
    circuit = QuantumCircuit(3)
    for qubit in [0, 1, 2] * 3:
        circuit.rz(np.pi / 4, qubit)
        circuit.h(qubit)
        circuit.t(qubit)
        circuit.h(qubit)
    circuit.ccx(0, 1, 2)
    result = compiled(circuit, level, objective=objective, coupling_map=pairs)
    assert t_figures(result)[0] <= 18 + 7 < t_figures(stock(circuit, level))[0]
    assert np.abs(Operator.from_circuit(result).data - Operator(circuit).data).max() < 1e-12


@pytest.mark.parametrize("objective", ["depth", "t_depth"])
@pytest.mark.parametrize(
    "gate", [MCXGate(6), PhaseOracleGate("a & b & ~c & d & e"), HalfAdderGate(3)]
)
def test_library_gates_are_built_on_an_ancilla_register(gate, objective):
    circuit = QuantumCircuit(QuantumRegister(size := gate.num_qubits), AncillaRegister(4))
    circuit.append(gate, range(size))
    result, theirs = compiled(circuit, objective=objective), t_figures(stock(circuit))
    assert t_figures(result)[0] <= theirs[0]
    assert t_figures(result)[1] <= theirs[1] * (0.5 if objective == "t_depth" else 1)
    assert_same_state(circuit, result, range(size, size + 4))


def test_it_needs_a_clifford_t_basis_and_the_passes_refuse_it():
    with pytest.raises(ValueError, match="Clifford\\+T basis"):
        generate_dacsynth_pass_manager(basis_gates=["cx", "u"], objective="t_depth")
    for kind in CnotResynthesis, CliffordResynthesis:
        with pytest.raises(ValueError, match="t_depth"):
            kind(objective="t_depth")


def test_the_command_reports_t_gates_beside_stocks(tmp_path, capsys):
    qasm2.dump(multiplier(2), path := tmp_path / "product.qasm")
    command = ["compile", str(path), "--device", "all", "--objective", "t_depth", "--effort", "low"]
    assert main(command) == 2
    assert "Clifford+T" in capsys.readouterr().err
    assert not main([*command, "--basis", *BASIS])
    assert "T-depth" in capsys.readouterr().out
    assert not main([*command, "--basis", *BASIS, "--json"])
    report = json.loads(capsys.readouterr().out)
    assert report["start"] == "t_layers"
    assert report["ours"]["t_depth"] < report["stock"]["t_depth"] / 2
