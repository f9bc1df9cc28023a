import math
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from chips import chip, dead_parts, runs_on
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate, QFTGate, phase_estimation
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter, synth_qft_full
from qiskit.transpiler import CouplingMap
from reference import ladder, pair_figures
from simulation import Simulation

from qiskit_dacsynth import generate_dacsynth_pass_manager

SPELLINGS = ("rzz", "rxx", "cp", "crz", "cx", "clifford", "evolution", "file", "unbound")


def compiled(circuit, pairs, basis="cz", **options):
    target = chip(basis, pairs.size() if pairs else circuit.num_qubits, pairs and pairs.get_edges())
    manager = generate_dacsynth_pass_manager(
        target=target, seed_transpiler=1, **{"effort": "low", **options}
    )
    result = manager.run(circuit)
    assert manager.property_set["dacsynth_report"]["rejected"] == 0
    assert runs_on(result, target)
    return result


def assert_equal(circuit, result):
    values = dict.fromkeys(circuit.parameters, 0.7)
    given, found = (
        Simulation(each.assign_parameters(values), circuit.num_qubits).amplitudes()
        for each in (transpile(circuit, basis_gates=["u", "cx"], optimization_level=0), result)
    )
    assert np.allclose(given, found, atol=1e-6)


def qaoa(size, pairs, spelling="rzz", reps=1):
    circuit, angle = QuantumCircuit(size), Parameter("a") if spelling == "unbound" else 0.4
    for _ in range(reps):
        if spelling == "evolution":
            cost = SparsePauliOp.from_sparse_list([("ZZ", pair, 1) for pair in pairs], size)
            circuit.append(PauliEvolutionGate(cost, angle), circuit.qubits)
        for place, (a, b) in enumerate(() if spelling == "evolution" else pairs):
            if spelling in ("cx", "clifford"):
                circuit.cx(a, b)
                circuit.rz(math.pi / 2 if spelling == "clifford" and place % 3 else angle, b)
                circuit.cx(a, b)
            else:
                getattr(circuit, "rzz" if spelling in ("file", "unbound") else spelling)(
                    angle, a, b
                )
        circuit.ry(0.3, range(size))
    if spelling == "file":
        return qasm2.loads(
            qasm2.dumps(circuit), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        )
    return circuit


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_dense_layer_takes_linear_depth_however_it_is_spelled(spelling, rng):
    circuit = qaoa(11, rng.permutation(list(combinations(range(11), 2))).tolist(), spelling)
    result = compiled(circuit, CouplingMap.from_line(11))
    assert_equal(circuit, result)
    assert pair_figures(result)[0] <= 3 * 11


@pytest.mark.parametrize("basis", ["cz", "cz+rzz", "iswap"])
def test_repeated_sparse_layers_take_half_of_stocks_depth(basis, rng):
    pairs = rng.permutation(list(nx.random_regular_graph(3, 12, seed=1).edges)).tolist()
    circuit, grid = qaoa(12, pairs, "unbound", reps=3), CouplingMap.from_grid(2, 7)
    result = compiled(circuit, grid, basis)
    assert_equal(circuit, result)
    target = chip(basis, 14, grid.get_edges())
    stock = transpile(circuit, target=target, seed_transpiler=1)
    assert pair_figures(result)[0] < 0.55 * pair_figures(stock)[0]


def test_on_all_pairs_a_layer_is_an_edge_colouring(rng):
    circuit = qaoa(8, rng.permutation(list(combinations(range(8), 2))).tolist(), "cx")
    result = compiled(circuit, None, "rzz")
    assert_equal(circuit, result)
    assert pair_figures(result) == (7, 28)


@pytest.mark.parametrize("kind", ["gate", "inverse", "approximate", "no swaps"])
def test_a_fourier_transform_takes_chains(kind):
    circuit = QuantumCircuit(12)
    if kind in ("gate", "inverse"):
        circuit.append(QFTGate(12) if kind == "gate" else QFTGate(12).inverse(), circuit.qubits)
    else:
        circuit = synth_qft_full(12, kind == "approximate", 3 * (kind == "approximate"))
    result = compiled(circuit, CouplingMap.from_line(12))
    assert_equal(circuit, result)
    assert pair_figures(result)[0] <= 4 * 12 - 4
    assert pair_figures(result)[1] <= 12**2 - 1


@pytest.mark.parametrize("seed", range(4))
def test_other_gates_are_routed_around_layers(seed):
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in combinations(range(7), 2) if rng.random() < 0.3 + 0.2 * seed]
    circuit = QuantumCircuit(8).compose(ladder(8), rng.permutation(8).tolist())
    circuit.compose(qaoa(7, pairs), range(7), inplace=True)
    circuit.barrier(range(4))
    circuit.ch(7, 2)
    circuit.compose(qaoa(7, pairs), range(7), inplace=True)
    circuit.append(QFTGate(5), rng.permutation(8)[:5].tolist())
    circuit.ccx(0, 7, 3)
    assert_equal(circuit, compiled(circuit, CouplingMap.from_grid(2, 5)))


def test_a_fourier_transform_whose_only_path_is_dead_is_routed_on_live_pairs():
    pairs = CouplingMap.from_line(9)
    pairs.add_edge(2, 8)
    pairs.make_symmetric()
    dead = {("cz", pair): 1.0 for pair in [(0, 1), (5, 6), (7, 8)]}
    target = chip("cz", 9, pairs.get_edges(), seed=1, errors=dead)
    circuit = QuantumCircuit(6).compose(QFTGate(6))
    for other in 0, 2, 5:
        circuit.ry(0.3, range(6))
        circuit.cx(other, (other + 3) % 6)
    manager = generate_dacsynth_pass_manager(target=target, seed_transpiler=1, effort="low")
    result = manager.run(circuit)
    assert manager.property_set["dacsynth_report"]["rejected"] == 0
    assert not dead_parts(result, target)
    assert_equal(circuit, result)


def test_phase_estimation_is_one_triangle():
    unitary = QuantumCircuit(1)
    unitary.p(0.77, 0)
    circuit = phase_estimation(9, unitary)
    result = compiled(circuit, CouplingMap.from_line(10))
    assert_equal(circuit, result)
    assert pair_figures(result)[0] <= 4 * 10


def evolution(terms, size, formula, time):
    circuit, operator = QuantumCircuit(size), SparsePauliOp.from_sparse_list(terms, size)
    circuit.append(PauliEvolutionGate(operator, time, synthesis=formula), circuit.qubits)
    return circuit, operator


def distance(result, operator, time):
    exact = Operator(PauliEvolutionGate(operator, time).to_matrix())
    return np.abs(Operator.from_circuit(result).data - exact.data).max()


@pytest.mark.parametrize("wide", [[], [("XYZ", [0, 2, 4], 0.6), ("ZZY", [1, 2, 3], -0.4)]])
@pytest.mark.parametrize("order", [1, 2, 4])
def test_a_free_formula_keeps_its_order_of_accuracy(order, wide, rng):
    terms = [
        (axes, pair, rng.normal()) for axes in ("XX", "YZ") for pair in combinations(range(5), 2)
    ]
    terms += [("X", [1], 0.5), ("Z", [1], 0.3), ("I", [0], 0.2), *wide]
    kind = LieTrotter if order == 1 else SuzukiTrotter
    formula = kind(**{"order": order} if order > 1 else {}, reps=2, preserve_order=False)
    circuit, operator = evolution(terms, 5, formula, Parameter("t"))
    result = compiled(circuit, CouplingMap.from_line(5))
    errors = [distance(result.assign_parameters([t]), operator, t) for t in (0.04, 0.02)]
    assert errors[0] / errors[1] > 0.8 * 2 ** (order + 1)


def test_a_free_step_holds_each_term_once():
    terms = [("XX", [0, 1], 0.3), ("ZZ", [1, 2], 0.5), ("YY", [2, 3], 0.7), ("XZ", [3, 0], 0.9)]
    terms += [("ZY", [0, 2], 1.1)]
    circuit, _ = evolution(terms, 4, LieTrotter(preserve_order=False), 1.0)
    found = Operator.from_circuit(compiled(circuit, CouplingMap.from_line(4)))
    orders = (evolution(list(each), 4, LieTrotter(), 1.0)[0] for each in permutations(terms))
    assert any(found == Operator(each.decompose()) for each in orders)


def test_an_ordered_formula_keeps_its_order():
    terms = [(axes, pair, 0.4) for axes in ("XX", "YZ") for pair in combinations(range(5), 2)]
    circuit, _ = evolution(terms, 5, LieTrotter(reps=2), 1.0)
    assert_equal(circuit, compiled(circuit, CouplingMap.from_line(5)))
