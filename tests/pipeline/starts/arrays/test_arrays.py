"""Vectors and matrices against ``Statevector`` and ``Operator``, with their phases."""

import numpy as np
import pytest
from chips import chip, runs_on
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier, library
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import (
    Operator,
    Statevector,
    random_clifford,
    random_statevector,
    random_unitary,
)
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import UnitarySynthesis
from reference import pair_figures, random_circuit, used_pairs
from scipy.linalg import block_diag
from simulation import Simulation

from qiskit_dacsynth import generate_dacsynth_pass_manager
from qiskit_dacsynth.synthesis.arrays import solver

BASIS = ["cz", "rz", "sx", "x"]


def compiled(circuit, level=1, pairs=None, **options):
    size = circuit.num_qubits
    target = chip("cz", size, pairs or CouplingMap.from_line(size).get_edges())
    manager = generate_dacsynth_pass_manager(level, target=target, seed_transpiler=1, **options)
    result = manager.run(circuit)
    assert runs_on(result, target)
    return result


def alone(gate, size=None):
    circuit = QuantumCircuit(size or gate.num_qubits)
    circuit.append(gate, range(gate.num_qubits))
    return circuit


def normalised(amplitudes):
    return np.asarray(amplitudes, dtype=complex) / np.linalg.norm(amplitudes)


def state_of(result):
    """From zeros, with the qubits in their order."""
    bare, size = result.copy(), result.num_qubits
    bare.data = [each for each in bare.data if each.name not in ("measure", "barrier")]
    ends = [size - 1 - end for end in reversed(result.layout.final_index_layout())]
    return Statevector(bare).data.reshape([2] * size).transpose(ends).ravel()


def assert_close(found, wanted, tolerance=1e-8):
    assert np.linalg.norm(found - wanted, axis=0).max() < tolerance


def on_strings(size, strings, seed=1):
    vector = np.zeros(1 << size, dtype=complex)
    vector[strings] = np.random.default_rng(seed).normal(size=(len(strings), 2)) @ [1, 1j]
    return normalised(vector)


def bell_curve(size):
    return normalised(np.exp(-(np.linspace(-3, 3, 1 << size) ** 2) / 4))


def shuffled(matrix, seed):
    """With its qubits in another order."""
    size = len(matrix).bit_length() - 1
    order = np.random.default_rng(seed).permutation(size)
    strings = (np.arange(len(matrix))[:, None] >> np.arange(size) & 1) @ (1 << order)
    return matrix[strings] if matrix.ndim == 1 else matrix[np.ix_(strings, strings)]


# Each with a bound on its two-qubit depth on a line.
STATES = {
    "basis": (1j * np.eye(64)[37], 0),
    "product": (Statevector.from_label("+r0-l").data, 0),
    "factors": (shuffled(np.kron(*(random_statevector(8, s).data for s in (1, 2))), 1), 4),
    "ghz": (on_strings(7, [0, 127]), 4),
    "w": (on_strings(7, [1 << bit for bit in range(7)]), 6),
    "stabilizer": (Statevector(random_clifford(6, 3).to_circuit()).data, 12),
    "few strings": (on_strings(8, [3, 77, 130, 201, 254]), 16),
    "dependent strings": (on_strings(9, [0, 1, 2, 3, 9, 36, 80, 129, 200, 300, 421, 511]), 130),
    "low rank": (normalised(1 + np.arange(128.0)), 14),
    "dense": (random_statevector(32, 1).data, 9),
    "smooth": (bell_curve(6), 18),
}
MATRICES = {
    "dense": (random_unitary(8, 1).data, 15),
    "factors": (shuffled(np.kron(random_unitary(4, 1).data, random_unitary(4, 2).data), 2), 3),
    "clifford": (np.exp(0.3j) * random_clifford(4, 1).to_matrix(), 10),
    "marked": (np.diag([1j if string == 11 else -1 for string in range(32)]), 70),
    "permutation": (np.eye(16)[:, np.roll(range(16), 1)] * np.exp(0.2j), 42),
    "controlled": (shuffled(block_diag(np.eye(14), random_unitary(2, 1).data), 1), 43),
    "split": (random_unitary(32, 1).data, 330),
}


@pytest.mark.parametrize("name", STATES)
def test_a_state_is_prepared_with_its_phase(name):
    (vector, depth), circuit = STATES[name], alone(library.StatePreparation(STATES[name][0]))
    result = compiled(circuit.measure_all(inplace=False))
    assert_close(state_of(result), vector)
    assert pair_figures(result)[0] <= depth


@pytest.mark.parametrize("use", ["unmeasured", "not zero", "late", "inverse", "controlled"])
def test_without_a_promise_of_zeros_it_keeps_stocks_whole_matrix(use):
    gate = library.StatePreparation(on_strings(4, [1, 2, 4, 8]))
    gate = {
        "inverse": gate.inverse(),
        "controlled": AnnotatedOperation(gate, ControlModifier(1)),
    }.get(use, gate)
    circuit = QuantumCircuit(gate.num_qubits)
    if use == "late":
        circuit.ry(0.4, 0)
    circuit.append(gate, circuit.qubits)
    wanted = Operator(circuit).data
    if use != "unmeasured":
        circuit.measure_all()
    result = compiled(circuit, qubits_initially_zero=use != "not zero")
    result.data = [each for each in result.data if each.name not in ("measure", "barrier")]
    assert_close(Operator.from_circuit(result).data, wanted, 1e-6)


@pytest.mark.parametrize("name", ["w", "dense"])
def test_initialize_gains_in_the_middle_of_a_circuit_that_measures_nothing(name, rng):
    vector, depth = STATES[name]
    circuit = QuantumCircuit(size := len(vector).bit_length() - 1)
    circuit.x([0, 2])
    circuit.initialize(vector)
    circuit.ry(0.3, 1)
    assert_close(state_of(result := compiled(circuit)), Statevector(circuit).data)
    assert pair_figures(result)[0] <= depth < 2**size


@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_is_built_with_its_phase(name):
    matrix, depth = MATRICES[name]
    result = compiled(alone(library.UnitaryGate(matrix)))
    assert_close(Operator.from_circuit(result).data, matrix)
    assert pair_figures(result)[0] <= depth


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize("name", ["dense", "permutation"])
def test_a_matrix_under_a_control_and_inverted_among_other_gates(name, annotated, rng):
    gate = library.UnitaryGate(MATRICES[name][0])
    circuit = random_circuit(size := gate.num_qubits + 1, 6, rng)
    circuit.append(
        gate.control(1, ctrl_state=0, annotated=annotated), rng.permutation(size).tolist()
    )
    circuit.compose(random_circuit(size, 6, rng), inplace=True)
    circuit.append(gate.inverse(), range(size - 1))
    assert_close(Operator.from_circuit(compiled(circuit)).data, Operator(circuit).data, 1e-7)


@pytest.mark.parametrize("ancillas", [(0, 0), (1, 0), (0, 1)])
def test_an_isometry_on_declared_zeros(ancillas):
    circuit = alone(library.Isometry(random_unitary(16, 1).data[:, :2], *ancillas))
    zeros = range(1, 4 + ancillas[0])
    result = compiled(circuit, zero_qubits=zeros)
    plain = transpile(circuit, basis_gates=["u", "cx"], qubits_initially_zero=False)
    assert_close(*(Simulation(c, circuit.num_qubits, zeros).amplitudes() for c in (plain, result)))
    assert pair_figures(result)[0] <= 11


def test_a_state_with_a_definition_of_its_own_means_that():
    gate = library.StatePreparation(STATES["dense"][0])
    gate.definition = alone(library.HGate(), 5)
    result = compiled(alone(gate).measure_all(inplace=False))
    assert_close(state_of(result), Statevector(gate.definition).data)


def test_a_long_run_is_fitted_and_equal_ones_are_fitted_once(rng, monkeypatch):
    fits, fit = [], solver._shortest_fit
    monkeypatch.setattr(solver, "_shortest_fit", lambda *given: fits.append(1) or fit(*given))
    run, circuit = random_circuit(3, 120, rng, ("ry", "rz"), 0.4), QuantumCircuit(6)
    circuit.compose(run, range(3), inplace=True)
    circuit.compose(run, range(3, 6), inplace=True)
    assert_close(Operator.from_circuit(result := compiled(circuit)).data, Operator(circuit).data)
    assert pair_figures(result)[0] <= 15
    assert len(fits) == 1


def test_many_objects_share_one_budget(monkeypatch):
    fits, fit = [], solver._shortest_fit
    monkeypatch.setattr(solver, "_shortest_fit", lambda *given: fits.append(1) or fit(*given))
    monkeypatch.setitem(solver.WORK, "low", 1e8)
    circuit = QuantumCircuit(3)
    for seed in range(12):
        circuit.unitary(random_unitary(8, seed), range(3))
        circuit.barrier()
    assert_close(Operator.from_circuit(compiled(circuit)).data, Operator(circuit).data, 1e-7)
    assert 1 <= len(fits) < 12


def test_a_fit_takes_a_ring_or_the_given_qubits():
    circuit, ring = alone(library.UnitaryGate(random_unitary(16, 1))), CouplingMap.from_ring(4)
    assert pair_figures(compiled(circuit, pairs=ring.get_edges()))[0] <= 33
    assert pair_figures(compiled(circuit, initial_layout=[2, 0, 3, 1]))[1] <= 66


def test_the_workers_do_not_change_the_result():
    circuit = alone(library.UnitaryGate(MATRICES["split"][0]))
    assert compiled(circuit, workers=1) == compiled(circuit, workers=2)


@pytest.mark.parametrize("use", ["measured", "undone", "nested"])
def test_a_smooth_state_that_stock_cannot_compile(use):
    circuit = alone(gate := library.StatePreparation(vector := bell_curve(8)))
    if use == "undone":
        circuit.barrier()
        circuit.append(gate.inverse(), range(8))
        vector = np.eye(256)[0]
    elif use == "nested":
        circuit = alone(alone(library.Initialize(vector)).to_instruction())
    assert_close(state_of(compiled(circuit.measure_all(inplace=False))), vector, 1e-7)


@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("is_nested", [False, True])
def test_a_rounded_matrix(size, is_nested):
    matrix = random_unitary(2**size, seed=1).data.round(9)
    circuit = alone(library.UnitaryGate(matrix))
    circuit = alone(circuit.to_gate()) if is_nested else circuit
    result = generate_dacsynth_pass_manager(2, basis_gates=BASIS, effort="low").run(circuit)
    assert_close(Operator(result).data, matrix)


def test_a_matrix_that_is_not_unitary_gets_qiskits_error():
    circuit = alone(library.UnitaryGate(random_unitary(4, 1).data + 0.1, check_input=False))
    with pytest.raises(QiskitError) as theirs:
        transpile(circuit, basis_gates=BASIS)
    with pytest.raises(type(theirs.value)):
        generate_dacsynth_pass_manager(2, basis_gates=BASIS).run(circuit)


def test_a_wide_state_with_structure_never_reaches_stocks_synthesis():
    circuit = alone(library.Initialize(vector := on_strings(16, [1 << bit for bit in range(16)])))
    assert_close(state_of(result := compiled(circuit)), vector)
    assert pair_figures(result)[0] <= 11


@pytest.mark.parametrize("name", ["permutation", "clifford", "controlled", "any"])
@pytest.mark.parametrize("pairs", [[(2, 0), (0, 3), (3, 1)], [(1, 0), (1, 2), (1, 3)]])
def test_the_plugin_keeps_to_the_pairs_that_it_is_given(pairs, name):
    matrix = MATRICES[name][0] if name in MATRICES else random_unitary(16, 1).data
    synthesis = UnitarySynthesis(BASIS, coupling_map=CouplingMap(pairs), method="dacsynth")
    result = synthesis(alone(library.UnitaryGate(matrix)))
    assert_close(Operator(result).data, matrix)
    assert set(result.count_ops()) <= set(BASIS)
    assert {*map(frozenset, used_pairs(result))} <= {*map(frozenset, pairs)}
    assert pair_figures(result)[1] <= 80
