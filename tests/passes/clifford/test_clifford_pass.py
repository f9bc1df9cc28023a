"""What ``CliffordResynthesis`` guarantees, against Qiskit's own matrices."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterVector
from qiskit.circuit.library import CXGate, HGate
from qiskit.quantum_info import Clifford, Operator, Pauli, random_unitary
from qiskit.transpiler import CouplingMap, Target
from reference import (
    assert_accepted,
    assert_same_operator,
    figures,
    gates_on,
    ladder,
    outcomes,
    pair_figures,
    pair_uses,
    random_state,
    used_pairs,
    with_outputs_home,
)
from targets import HEAVY_HEX_CORNER, LINE, ONE_WAY, calibrated

from qiskit_dacsynth import CliffordResynthesis, CnotResynthesis
from qiskit_dacsynth.passes.clifford import draft

FULL = CouplingMap.from_full(5)
GRAPHS = {
    "all": None,
    "line": LINE,
    "one-way": ONE_WAY,
    "tree": HEAVY_HEX_CORNER,
    "grid": CouplingMap.from_grid(2, 3),
}
CLIFFORDS = ("h", "s", "sdg", "sx", "sxdg", "x", "y", "z")
GATE_SETS = {
    "clifford+t": (["cx"], ["h", "s", "t", "tdg", "x"]),
    "cz": (["cz"], ["rz", "sx", "x"]),
    "ecr": (["ecr"], ["rz", "sx", "x"]),
    "u": (["cx"], ["u", "u2", "u3", "r", "u1"]),
    "everything": (
        ["cx", "cz", "cy", "ecr", "swap", "dcx", "iswap", "rzz", "rxx", "rzx", "cp", "crx", "ch"],
        [*CLIFFORDS, "id", "t", "rx", "ry", "rz", "p"],
    ),
}


def run(circuit, **options):
    return CliffordResynthesis(**{"effort": "low", **options})(circuit)


@pytest.mark.parametrize("permuting", [False, True])
@pytest.mark.parametrize("gates", GATE_SETS)
@pytest.mark.parametrize("graph", GRAPHS)
def test_the_operator_stays_and_the_depth_falls(graph, gates, permuting, rng):
    pairs, gains = GRAPHS[graph], 0
    for _ in range(3):
        circuit = gates_on(pairs or FULL, 90, rng, *GATE_SETS[gates])
        result = run(circuit, coupling_map=pairs, allow_permutation=permuting)
        assert_same_operator(circuit, result)
        assert permuting or result.layout is None
        assert used_pairs(result) <= set((pairs or FULL).get_edges())
        assert pair_figures(result) < pair_figures(circuit) or result == circuit
        before, after = figures(circuit), figures(result)
        assert (after["t_count"], True) == (
            before["t_count"],
            after["t_depth"] <= before["t_depth"],
        )
        gains += result != circuit
    assert gains


@pytest.mark.parametrize("gates", ["clifford+t", "cz", "ecr"])
def test_without_a_target_it_writes_the_inputs_own_gates(gates, rng):
    circuit = gates_on(FULL, 80, rng, *GATE_SETS[gates])
    assert set(run(circuit).count_ops()) <= {*circuit.count_ops(), *CLIFFORDS}


@pytest.mark.parametrize(
    "basis",
    [
        ["cz", "rz", "sx", "x"],
        ["ecr", "rz", "sx"],
        ["cx", "u"],
        ["rxx", "rx", "ry"],
        ["cz", "r"],
        ["cx", "h", "s", "p"],
    ],
)
def test_with_a_target_it_writes_the_targets_gates(basis, rng):
    target = Target.from_configuration(basis, coupling_map=ONE_WAY)
    circuit = gates_on(ONE_WAY, 80, rng, ["cx", "cz"], ["h", "s", "rz", "ry"], 0.7)
    result = run(circuit, target=target)
    assert_accepted(result, target)
    assert_same_operator(circuit, result)


def rotations_seen_from_the_start(circuit):
    """Each rotation that is no Clifford, as its size and its Pauli string with the angle's sign."""
    so_far, found = Clifford(QuantumCircuit(circuit.num_qubits)), Counter()
    for gate in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in gate.qubits]
        angle = {"t": np.pi / 4, "tdg": -np.pi / 4}.get(gate.name, (*gate.params, 0)[0])
        if abs(np.sin(2 * angle)) < 1e-9:
            so_far = so_far.compose(gate.operation, wires)
            continue
        axis = {"rx": "X", "ry": "Y"}.get(gate.name, "Z")
        pauli = Pauli("I" * circuit.num_qubits).compose(Pauli(axis), wires).evolve(so_far)
        found[abs(angle), str(pauli if angle > 0 else -pauli)] += 1
    return found


@pytest.mark.parametrize("graph", ["all", "line"])
def test_each_rotation_stays_one_rotation_about_the_same_pauli(graph, rng):
    circuit = gates_on(LINE, 150, rng, ["cx", "cz"], ["h", "s", "t", "tdg", "rx", "ry", "rz", "p"])
    result = run(circuit, coupling_map=GRAPHS[graph])
    assert result != circuit
    assert rotations_seen_from_the_start(result) == rotations_seen_from_the_start(circuit)


@pytest.mark.parametrize("basis", [None, ["cz", "rz", "sx", "p", "rx", "ry", "u"]])
def test_unbound_parameters_stay(basis, rng):
    angles, circuit = ParameterVector("a", 12), QuantumCircuit(5)
    for number, angle in enumerate(angles):
        circuit.compose(gates_on(FULL, 7, rng, ["cx"], CLIFFORDS), inplace=True)
        wire = int(rng.integers(5))
        if number % 6 < 4:
            getattr(circuit, ("rx", "ry", "rz", "p")[number % 6])(2 * angle + 1, wire)
        else:
            circuit.u(*((angle, np.pi / 2, 0) if number % 2 else (np.pi, 0, angle)), wire)
    result, values = run(circuit, target=basis and Target.from_configuration(basis)), rng.random(12)
    assert pair_figures(result) < pair_figures(circuit)
    assert_same_operator(circuit.assign_parameters(values), result.assign_parameters(values))


@pytest.mark.parametrize("theta", [0, np.pi / 2, np.pi, -np.pi, 2 * np.pi, 3 * np.pi, 0.4])
@pytest.mark.parametrize(
    ("phi", "lam"), [(0, np.pi), (0.3, 0.5), (0.3, -0.3), (0.3, 0.3), (0, 0.7)]
)
def test_it_sees_into_u_gates(theta, phi, lam):
    circuit = QuantumCircuit(2)
    circuit.cx([0, 0], [1, 1])
    circuit.u(theta, phi, lam, 0)
    circuit.cx([0, 0, 1], [1, 1, 0])
    result = run(circuit)
    assert pair_figures(result) == (1, 1)
    assert_same_operator(circuit, result)


def test_a_tiny_angle_is_not_taken_for_zero():
    circuit = QuantumCircuit(2)
    circuit.cx([0, 0], [1, 1])
    circuit.rz(1e-13, 0)
    assert [gate.params for gate in run(circuit).data] == [[1e-13]]


@pytest.mark.parametrize("objective", ["depth", "cx_depth", "cx_count"])
def test_each_objective_is_lowered_and_reported(objective, rng):
    circuit = gates_on(FULL, 120, rng, *GATE_SETS["clifford+t"])
    heard, ours = [], CliffordResynthesis(objective=objective, effort="low")
    result, report = ours(circuit), ours.property_set["dacsynth_report"]
    assert (report["before"], report["after"]) == (figures(circuit), figures(result))
    assert report["after"][objective] < report["before"][objective]
    assert report["blocks_seen"] >= report["blocks_improved"] == sum(report["wins"].values()) > 0
    assert run(circuit, objective=objective, progress=heard.append) == result
    assert [each.fraction for each in heard] == sorted(each.fraction for each in heard)
    assert heard[-1] == (1, report["after"][objective])


@pytest.mark.parametrize("size", range(4))
def test_what_cannot_improve_comes_back_as_it_was(size):
    circuit = QuantumCircuit(size)
    for wire in range(size):
        circuit.h([wire, wire])
    if size > 1:
        circuit.swap(0, 1)
    assert run(circuit) == circuit


def test_the_workers_do_not_change_the_result(rng):
    circuit = gates_on(CouplingMap.from_grid(3, 3), 700, rng, *GATE_SETS["cz"])
    alone = run(circuit, workers=1)
    assert_same_operator(circuit, alone)
    assert run(circuit, workers=3) == alone != run(circuit, seed=1)
    for kind in ThreadPoolExecutor, ProcessPoolExecutor:
        with kind(2) as pool:
            assert run(circuit, executor=pool) == alone


def test_a_time_limit_gives_a_checked_result(rng):
    circuit = gates_on(LINE, 200, rng, *GATE_SETS["cz"])
    assert_same_operator(circuit, run(circuit, time_limit=0.2, coupling_map=LINE))


@pytest.mark.parametrize("permuting", [False, True])
def test_what_it_does_not_understand_passes_through(permuting, rng):
    custom, circuit = Gate("cz", 2, []), QuantumCircuit(5, 2)
    custom.definition = ladder(2)
    strangers = [
        lambda: circuit.append(custom, [1, 3]),
        lambda: circuit.append(CXGate(label="keep"), [0, 1]),
        lambda: circuit.append(HGate(label="this"), [2]),
        lambda: circuit.unitary(random_unitary(2, seed=1), [4]),
        lambda: circuit.cx(0, 2, ctrl_state=0),
        lambda: circuit.ccx(4, 0, 2),
        lambda: circuit.measure(3, 1),
        lambda: circuit.reset(0),
    ]
    for add in strangers:
        circuit.compose(gates_on(FULL, 15, rng, ["cx"], CLIFFORDS), inplace=True)
        add()
    result, state = run(circuit, allow_permutation=permuting), random_state(5, [], rng)

    def others(each):
        plain = ("cx", *CLIFFORDS)
        return Counter((g.name, g.label) for g in each.data if g.label or g.name not in plain)

    assert result != circuit
    assert others(result) == others(circuit)
    expected, found = outcomes(circuit, state), outcomes(with_outputs_home(result), state)
    assert all(np.allclose(found[bits], expected[bits]) for bits in expected)


@pytest.mark.parametrize("fenced", [[0], [0, 1], [0, 1, 2]])
def test_nothing_crosses_a_barrier(fenced):
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1)
    circuit.barrier(fenced)
    circuit.cx(0, 1)
    assert run(circuit) == circuit


def test_bodies_are_rewritten_exactly(rng):
    body, circuit = gates_on(LINE, 60, rng, ["cz"], CLIFFORDS), QuantumCircuit(5, 1)
    circuit.if_test((0, True), body.reverse_bits(), [4, 3, 2, 1, 0], [], label="mine")
    (branch,) = run(circuit, coupling_map=LINE, allow_permutation=True).data
    better = branch.operation.blocks[0].reverse_bits()
    assert branch.label == "mine"
    assert pair_figures(better) < pair_figures(body)
    assert used_pairs(better) <= set(LINE.get_edges())
    assert Operator(better) == Operator(body)


@pytest.mark.parametrize("kind", [CliffordResynthesis, CnotResynthesis])
def test_a_dead_pair_gets_nothing_new(kind, rng):
    dead = [frozenset((0, 2)), frozenset((1, 2))]
    target = calibrated(5, dict.fromkeys(dead, 1.0))
    for share in (0, 1):
        pairs = CouplingMap([p for p in FULL.get_edges() if share or frozenset(p) not in dead])
        circuit = gates_on(pairs, 80, rng, ["cx"], ["rz"], 0.85)
        result = kind(target=target, effort="low")(circuit)
        assert result != circuit
        assert all(pair_uses(result)[pair] <= pair_uses(circuit)[pair] for pair in dead)


def test_good_pairs_are_preferred(rng):
    bad = [frozenset((0, other)) for other in (1, 2)] + [frozenset((3, 4))]
    circuits = [gates_on(FULL, 100, rng, ["cx"], ["rz", "sx"], 0.6) for _ in range(6)]
    blind, aware = (
        sum(pair_uses(run(each, target=calibrated(5, errors)))[p] for each in circuits for p in bad)
        for errors in ({}, dict.fromkeys(bad, 0.02))
    )
    assert aware < 0.8 * blind


@pytest.mark.parametrize("kind", [CliffordResynthesis, CnotResynthesis])
@pytest.mark.parametrize("lacking", ["measured", "rotating"])
def test_no_operation_moves_to_a_qubit_that_cannot_run_it(lacking, kind, rng):
    target = calibrated(5, {}, **{lacking: [0, 1, 2]})
    for _ in range(3):
        circuit = QuantumCircuit(5, 2)
        for wire in (0, 1, 2) * 3:
            circuit.compose(gates_on(FULL, 8, rng, ["cx"], [], 1), inplace=True)
            circuit.rz(0.3, wire)
        circuit.measure([0, 1], [0, 1])
        result = kind(target=target, allow_permutation=True, effort="low")(circuit)
        assert result != circuit
        assert_accepted(result, target)


def test_a_circuit_too_wide_for_one_phase_is_rewritten_in_parts(rng, monkeypatch):
    monkeypatch.setattr(draft, "_MOST_JOINED_WIRES", 3)
    circuit = gates_on(CouplingMap.from_line(7), 200, rng, ["cx"], ["h", "s", "t"], 0.8)
    result = run(circuit, allow_permutation=True)
    assert result != circuit
    assert_same_operator(circuit, result)


@pytest.mark.parametrize("option", [{"method": "dac"}, {"cost": None}, {"effort": "most"}])
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        CliffordResynthesis(**option)
