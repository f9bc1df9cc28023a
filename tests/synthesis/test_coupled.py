"""Linear maps and Cliffords, for all pairs and on coupling graphs."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, random_clifford
from qiskit.transpiler import CouplingMap
from reference import assert_computes, pair_figures, random_invertible, run_gates, used_pairs

from qiskit_dacsynth import synth_clifford_depth_dac, synthesize

GRAPHS = {
    "pair": CouplingMap.from_line(2),
    "line": CouplingMap.from_line(9),
    "long line": CouplingMap.from_line(34),
    "one-way ring": CouplingMap.from_ring(6, bidirectional=False),
    "grid": CouplingMap.from_grid(3, 4),
    "heavy-hex": CouplingMap.from_heavy_hex(3),
    "star": CouplingMap([(3, leaf) for leaf in (0, 1, 2, 4, 5, 6)]),
    "tree": CouplingMap([(child, (child - 1) // 2) for child in range(1, 13)]),
}


def undirected(pairs):
    return set(map(frozenset, pairs))


@pytest.mark.parametrize("permuting", [False, True])
@pytest.mark.parametrize("name", GRAPHS)
def test_a_matrix_on_any_connected_graph(name, permuting, rng):
    pairs = GRAPHS[name]
    matrix = random_invertible(pairs.size(), rng)
    found = synthesize(matrix, coupling_map=pairs, allow_permutation=permuting, effort="low")
    assert_computes(found, matrix, exact=not permuting)
    assert undirected(found.gates.tolist()) <= undirected(pairs.get_edges())
    if "line" in name or name == "grid":
        assert found.depth <= 5 * len(matrix)


def test_a_shallow_matrix_stays_shallow_on_a_wide_graph(rng):
    gates = [(wire, wire + 1) for wire in (*range(0, 39, 2), *range(1, 39, 2))]
    matrix = run_gates(gates, np.eye(40))
    assert synthesize(matrix, coupling_map=CouplingMap.from_line(45), effort="low").depth == 2
    assert synthesize(np.eye(5), coupling_map=GRAPHS["line"]).depth == 0


@pytest.mark.parametrize("name", [*GRAPHS, *(1, 2, 5, 12, 30)])
def test_a_clifford_for_all_pairs_or_on_any_connected_graph(name):
    pairs = GRAPHS.get(name)
    clifford = random_clifford(pairs.size() if pairs else name, seed=3)
    circuit = synth_clifford_depth_dac(clifford, pairs, effort="low")
    assert Clifford(circuit) == clifford
    assert {gate.name for gate in circuit.data if len(gate.qubits) > 1} <= {"cx"}
    if pairs is None:
        assert pair_figures(circuit)[0] <= 2 * clifford.num_qubits
    else:
        assert used_pairs(circuit) <= set(pairs.get_edges())


def test_a_clifford_is_the_same_whatever_the_workers():
    clifford = random_clifford(10, seed=1)
    one, two = (synth_clifford_depth_dac(clifford, effort="low", workers=count) for count in (1, 2))
    assert one == two
    for options in {"objective": "cx_count"}, {"time_limit": 0.1}:
        assert Clifford(synth_clifford_depth_dac(clifford, effort="low", **options)) == clifford


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([(0, 1), (1, 2)], "too small"),
        ([(0, 1), (2, 3)], "not connected"),
        ([(0,)], "coupling_map"),
    ],
)
def test_a_graph_that_will_not_do_is_refused(pairs, cause):
    with pytest.raises(ValueError, match=cause):
        synthesize(np.eye(4), coupling_map=pairs)
    with pytest.raises(ValueError, match=cause):
        synth_clifford_depth_dac(random_clifford(4, seed=0), pairs)


@pytest.mark.parametrize(
    ("clifford", "options", "cause"),
    [
        (QuantumCircuit(2), {}, "must be a Clifford"),
        (Clifford(np.ones((4, 5), dtype=bool), validate=False), {}, "not unitary"),
        (random_clifford(2, seed=0), {"allow_permutation": True}, "allow_permutation"),
        (random_clifford(2, seed=0), {"method": "dac"}, "unknown option 'method'"),
    ],
)
def test_bad_input_to_the_clifford_synthesis(clifford, options, cause):
    with pytest.raises(ValueError, match=cause):
        synth_clifford_depth_dac(clifford, **options)
