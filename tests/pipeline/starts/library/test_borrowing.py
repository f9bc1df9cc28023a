import io

import numpy as np
import pytest
from chips import chip, dead_parts, runs_on
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, qpy, transpile
from qiskit.circuit import library
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager
from qiskit.transpiler.passes import HLSConfig
from reference import pair_figures
from simulation import Simulation, behave_alike

from qiskit_dacsynth import generate_dacsynth_pass_manager

GRID = chip("cz", 12, CouplingMap.from_grid(3, 4).get_edges(), seed=1)


def after_turns(gate, registers=None):
    circuit = QuantumCircuit(*registers or [gate.num_qubits])
    for qubit in range(gate.num_qubits):
        circuit.ry(0.3 + 0.2 * qubit, qubit)
    circuit.append(gate, range(gate.num_qubits))
    return circuit


def compiled(circuit, target=GRID, **options):
    manager = generate_dacsynth_pass_manager(
        target=target, seed_transpiler=1, effort="low", **options
    )
    result = manager.run(circuit)
    assert runs_on(result, target)
    return result, manager.property_set["dacsynth_report"]


def assert_same_state(circuit, result, zeros=()):
    """With the phase, and with all other qubits back in zero."""
    plain = transpile(
        circuit, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False
    )
    given, found = (
        Simulation(each, circuit.num_qubits, zeros).amplitudes() for each in (plain, result)
    )
    assert np.allclose(given, found, atol=1e-6)


def grover():
    return library.grover_operator(
        after_turns(library.PhaseOracleGate("(a | b) & (~b | c) & d & e & f"))
    ).to_gate()


@pytest.mark.parametrize(
    "gate",
    [
        library.MCXGate(6, ctrl_state=9),
        library.MCMTGate(library.HGate(), 4, 2),
        library.RYGate(0.3).control(5, annotated=True),
        library.IntegerComparatorGate(5, 11),
        library.HalfAdderGate(4),
        library.MultiplierGate(2),
        library.MultiplierGate(2, 3),
        grover().power(2, annotated=True),
        grover().inverse(annotated=True),
    ],
    ids=lambda gate: gate.name,
)
def test_a_library_gate_borrows_and_gives_back(gate):
    result, report = compiled(circuit := after_turns(gate), borrow_qubits=True)
    assert_same_state(circuit, result)
    assert report["borrowed_qubits"] > 0
    assert report["after"]["cx_depth"] < 0.45 * report["before"]["cx_depth"]


@pytest.mark.parametrize(
    ("measures", "options", "borrows"),
    [
        (True, {}, True),
        (False, {}, False),
        (True, {"borrow_qubits": False}, False),
        (True, {"qubits_initially_zero": False}, False),
        (True, {"qubits_initially_zero": False, "borrow_qubits": True}, True),
        (True, {"initial_layout": range(6), "borrow_qubits": True}, False),
        (True, {"hls_config": HLSConfig(mcx=["noaux_v24"])}, False),
    ],
)
def test_when_it_borrows(measures, options, borrows):
    circuit = after_turns(library.MCXGate(5))
    circuit = circuit.measure_all(inplace=False) if measures else circuit
    result, report = compiled(circuit, **options)
    assert bool(report["borrowed_qubits"]) == borrows
    assert behave_alike(Simulation(circuit, 6), Simulation(result, 6))


def test_a_result_that_borrows_nothing_is_the_exact_operator():
    circuit, target = after_turns(library.MCXGate(4)), chip("cz", 7, CouplingMap.from_line(7))
    result, _ = compiled(circuit, target)
    assert Operator.from_circuit(result) == Operator(QuantumCircuit(7).compose(circuit))


def test_borrowed_qubits_are_listed_as_qiskits_ancillas_and_survive_qpy():
    circuit = after_turns(library.MCXGate(5))
    circuit.swap(0, 3)
    circuit.measure_all()
    where = {"target": GRID, "seed_transpiler": 1}
    manager = generate_preset_pass_manager(
        1, **where, init_method="dacsynth", optimization_method="dacsynth"
    )
    stock, result = transpile(circuit, **where), manager.run(circuit)
    assert manager.property_set["dacsynth_report"]["borrowed_qubits"]
    assert result.layout.input_qubit_mapping == stock.layout.input_qubit_mapping
    qpy.dump(result, stream := io.BytesIO())
    (loaded,) = qpy.load(io.BytesIO(stream.getvalue()))
    assert behave_alike(Simulation(circuit, 6), Simulation(loaded, 6))


@pytest.mark.parametrize("spare", range(4))
def test_it_makes_do_with_the_qubits_that_there_are(spare):
    circuit = after_turns(library.MCXGate(7))
    target = chip("cz", 8 + spare, CouplingMap.from_ring(8 + spare).get_edges())
    result, report = compiled(circuit, target, borrow_qubits=True)
    assert_same_state(circuit, result)
    assert min(spare, 1) <= report["borrowed_qubits"] <= spare


def test_the_circuits_own_ancillas_serve_first_and_gates_share_their_zeros():
    circuit = after_turns(library.MCXGate(5), [QuantumRegister(6), AncillaRegister(2)])
    circuit.h(range(6))
    circuit.mcp(0.4, [5, 4, 3, 2, 1], 0)
    result, report = compiled(circuit, borrow_qubits=True)
    assert report["borrowed_qubits"] == 2
    assert_same_state(circuit, result, [6, 7])


def test_an_idle_qubit_of_the_circuit_is_not_taken_for_zero():
    circuit = after_turns(library.MCXGate(5), [QuantumRegister(8)])
    result, report = compiled(circuit, borrow_qubits=True, qubits_initially_zero=False)
    assert report["borrowed_qubits"]
    assert_same_state(circuit, result)


def test_no_dead_qubit_is_borrowed():
    errors = {("sx", (5,)): 1.0, ("cz", (2, 3)): 1.0}
    target = chip("cz", 12, CouplingMap.from_grid(3, 4).get_edges(), seed=1, errors=errors)
    result, report = compiled(after_turns(library.MCXGate(7)).measure_all(inplace=False), target)
    assert report["borrowed_qubits"] == 3
    assert not dead_parts(result, target)


def test_borrow_qubits_must_be_a_flag():
    with pytest.raises(ValueError, match="borrow_qubits"):
        generate_dacsynth_pass_manager(borrow_qubits=3)


def test_long_runs_on_three_qubits_become_unitaries():
    unitary = QuantumCircuit(2)
    unitary.rxx(0.4, 0, 1)
    unitary.ry(0.7, 0)
    unitary.cx(0, 1)
    circuit = library.phase_estimation(4, unitary)
    result, report = compiled(circuit)
    assert_same_state(circuit, result)
    assert pair_figures(result)[1] < 0.3 * report["before"]["cx_count"]


@pytest.mark.parametrize("name", ["measure", "reset"])
@pytest.mark.parametrize("broken", [{5, 6}, {1, 4, 7, 10}])
def test_no_qubit_is_borrowed_that_cannot_be_brought_to_zero(broken, name):
    errors = {(name, (qubit,)): 0.5 for qubit in broken}
    target = chip("cz", 12, CouplingMap.from_grid(3, 4).get_edges(), seed=1, errors=errors)
    result, _ = compiled(after_turns(library.MCXGate(5)), target, borrow_qubits=True)
    used = {result.find_bit(qubit).index for each in result.data for qubit in each.qubits}
    assert not used & broken - set(result.layout.initial_index_layout(filter_ancillas=True))
