from itertools import combinations, permutations

import numpy as np
import pytest
from chips import chip, runs_on
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import PauliEvolutionGate, evolved_operator_ansatz, qaoa_ansatz
from qiskit.converters import dag_to_circuit
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import CouplingMap
from reference import pair_figures
from scipy.linalg import expm

from qiskit_dacsynth import generate_dacsynth_pass_manager
from qiskit_dacsynth.pipeline import optimization
from qiskit_dacsynth.synthesis.coupled.graph import Graph
from qiskit_dacsynth.synthesis.paulis.network import NetworkSearch

DEVICES = pytest.mark.parametrize("pairs", [None, CouplingMap.from_grid(2, 3)], ids=["all", "grid"])


def hamiltonian(rng, size=5, count=40, letters="IXYZ"):
    labels = sorted({"".join(rng.choice(list(letters), size)) for _ in range(count)})
    return SparsePauliOp(rng.permutation(labels).tolist(), rng.normal(size=len(labels)))


def evolved(operator, time, formula):
    gate = PauliEvolutionGate(operator, time, synthesis=formula)
    return QuantumCircuit(gate.num_qubits).compose(gate)


def compiled(circuit, pairs):
    """The result, and its depth over stock's."""
    target = chip("cz", pairs.size() if pairs else circuit.num_qubits, pairs and pairs.get_edges())
    manager = generate_dacsynth_pass_manager(1, target=target, seed_transpiler=1)
    result, report = manager.run(circuit), manager.property_set["dacsynth_report"]
    assert runs_on(result, target)
    return result, report["after"]["cx_depth"] / report["before"]["cx_depth"]


def matrix(result, size, values=()):
    return Operator.from_circuit(result.assign_parameters(values) if len(values) else result).data[
        : 2**size, : 2**size
    ]


def assert_same(circuit, result, rng):
    values = rng.random(circuit.num_parameters)
    plain = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    assert np.allclose(
        matrix(result, circuit.num_qubits, values),
        matrix(plain, circuit.num_qubits, values),
        atol=1e-7,
    )


@DEVICES
@pytest.mark.parametrize(("order", "reps"), [(1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (4, 1)])
def test_a_free_formula_has_each_term_once_and_keeps_its_accuracy(order, reps, pairs, rng):
    operator = hamiltonian(rng, count=40 if order < 4 else 15) + SparsePauliOp("IIIII", 0.3)
    kind = LieTrotter if order == 1 else lambda **others: SuzukiTrotter(order, **others)
    result, ratio = compiled(
        evolved(operator, Parameter("t"), kind(reps=reps, preserve_order=False)), pairs
    )
    errors = [
        np.abs(matrix(result, 5, [t]) - expm(-1j * t * operator.to_matrix())).max()
        for t in (0.02, 0.01)
    ]
    assert errors[0] / errors[1] > 0.8 * 2 ** (order + 1)
    assert ratio < 0.35


@pytest.mark.parametrize("seed", range(12))
def test_a_symmetric_formula_stays_mirrored_beside_other_gates(seed):
    rng, around = np.random.default_rng(seed), QuantumCircuit(5)
    terms = [
        ("".join(rng.choice(list("XYZ"), 2)), pair, rng.normal())
        for pair in combinations(range(5), 2)
    ]
    terms += [("X", [2], 0.4), *[("XZY", [0, 3, 4], 0.3)] * (seed % 4 == 0)]
    for a, b in rng.permutation(list(combinations(range(5), 2)))[: rng.integers(5, 11)].tolist():
        around.rzz(rng.random(), a, b)
    formula = SuzukiTrotter(2 + 2 * (seed % 6 == 5), reps=1 + seed % 2, preserve_order=False)
    middle = evolved(SparsePauliOp.from_sparse_list(terms, 5), Parameter("t"), formula)
    is_first = seed % 3 == 0
    result, _ = compiled(middle.compose(around, front=not is_first), CouplingMap.from_line(5))
    undo = Operator(around).adjoint().data
    there, back = (
        undo @ m if is_first else m @ undo for m in (matrix(result, 5, [t]) for t in (0.7, -0.7))
    )
    assert np.allclose(there @ back, np.eye(32), atol=1e-7)


@DEVICES
def test_a_free_step_is_the_product_of_its_terms_in_some_order(pairs):
    labels = ["XXYZ", "ZYXI", "IZZX", "YIYY", "XZIZ"]
    result, _ = compiled(
        evolved(
            SparsePauliOp(labels, [0.3, 0.5, -0.7, 0.9, 1.1]), 1.0, LieTrotter(preserve_order=False)
        ),
        pairs,
    )
    factors = [
        expm(-1j * c * SparsePauliOp(label).to_matrix())
        for label, c in zip(labels, [0.3, 0.5, -0.7, 0.9, 1.1], strict=True)
    ]
    found = matrix(result, 4)
    assert any(np.allclose(found, np.linalg.multi_dot(order)) for order in permutations(factors))


@DEVICES
@pytest.mark.parametrize(
    "kind",
    ["ordered", "qaoa", "ansatz", "observable", "list", "free list", "coefficients", "projectors"],
)
def test_terms_that_commute_gain_by_default_and_the_others_keep_their_order(kind, pairs, rng):
    zs, xs = hamiltonian(rng, letters="IZZ"), hamiltonian(rng, letters="IXX")
    weighted = QuantumCircuit(5)
    for term, weight in zip(zs, ParameterVector("c", len(zs)), strict=True):
        weighted.compose(evolved(term, 0.5 * weight, LieTrotter()), inplace=True)
    circuit = {
        "ordered": lambda: evolved(zs + xs + hamiltonian(rng, count=4), 0.4, SuzukiTrotter()),
        "qaoa": lambda: qaoa_ansatz(zs, reps=2),
        "ansatz": lambda: evolved_operator_ansatz([zs, xs], reps=1),
        "observable": lambda: evolved(
            SparseObservable.from_sparse_pauli_op(zs), Parameter("t"), LieTrotter(reps=2)
        ),
        "list": lambda: evolved([zs, xs], 0.3, SuzukiTrotter(preserve_order=False)),
        "free list": lambda: evolved([zs, xs], 0.3, LieTrotter(reps=2, preserve_order=False)),
        "coefficients": lambda: weighted,
        "projectors": lambda: evolved(SparseObservable("1+IZZ"), 0.3, LieTrotter()).compose(
            evolved(zs, 0.2, LieTrotter())
        ),
    }[kind]()
    result, ratio = compiled(circuit, pairs)
    assert_same(circuit, result, rng)
    assert ratio < 0.5


def test_the_given_order_is_a_start_of_a_free_formula(rng, monkeypatch):
    route, firsts = optimization.route, []

    def watched(starts, run):
        firsts.extend(
            Operator.from_circuit(
                transpile(
                    dag_to_circuit(each.candidate.to_dag()),
                    basis_gates=["u", "cx"],
                    optimization_level=0,
                )
            )
            for each in starts
        )
        return route(starts, run)

    monkeypatch.setattr(optimization, "route", watched)
    operator = SparsePauliOp.from_sparse_list(
        [(axes, [q, q + 1], 0.4) for q in range(3) for axes in ("XX", "ZY")], 4
    )
    generate_dacsynth_pass_manager(1, basis_gates=["cx", "u"]).run(
        evolved(operator, 1.0, LieTrotter(preserve_order=False))
    )
    assert any(each.equiv(evolved(operator, 1.0, LieTrotter()).decompose()) for each in firsts)


def test_a_lattice_of_groups_takes_the_same_depth_at_any_length(rng):
    link = hamiltonian(rng, 4, 30).to_sparse_list()

    def depth(sites):
        terms = [
            (label, [2 * site + q for q in qubits], c)
            for site in range(sites - 1)
            for label, qubits, c in link
        ]
        circuit = evolved(
            SparsePauliOp.from_sparse_list(terms, 2 * sites), 0.3, LieTrotter(preserve_order=False)
        )
        return pair_figures(
            generate_dacsynth_pass_manager(1, basis_gates=["cx", "u"]).run(circuit)
        )[0]

    assert depth(30) <= 1.3 * depth(6)


@pytest.mark.parametrize("size", [6, 23])
def test_a_network_on_a_graph_keeps_to_its_pairs_and_runs_each_string_once(size, rng):
    graph = Graph.of(size, [*zip(range(size - 1), range(1, size), strict=True), (0, 4)]).both_ways()
    strings = rng.integers(1, 1 << size, size=(30, 2))
    events = NetworkSearch(size, graph)._grow(strings, 1).tolist()
    assert sorted(string for a, _, _, string in events if a < 0) == list(range(30))
    assert all((a, b) in graph.costs for a, b, _, _ in events if a >= 0)
