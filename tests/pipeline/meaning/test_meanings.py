"""Classes, names and fields that mislead, and gates that have no class at all."""

import json

import numpy as np
import pytest
from chips import chip
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, Parameter, library
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from simulation import Simulation

from qiskit_dacsynth import generate_dacsynth_pass_manager
from qiskit_dacsynth.cli import main

GRID = chip("cz", 12, CouplingMap.from_grid(3, 4).get_edges(), seed=1)
WIDE = {"basis_gates": ["cz", "rz", "sx", "x"], "coupling_map": CouplingMap.from_grid(7, 7)}


def alone(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def in_u_and_cx(circuit, **arguments):
    plain = {"basis_gates": ["u", "cx"], "optimization_level": 0, "qubits_initially_zero": False}
    return transpile(circuit, **plain, **arguments)


def compiled(circuit, **where):
    manager = generate_dacsynth_pass_manager(
        1, **where or {"target": GRID}, seed_transpiler=1, borrow_qubits=True
    )
    return manager.run(circuit), manager.property_set["dacsynth_report"]


def assert_means(expected, result):
    """With its phase."""
    bound = (each.assign_parameters([0.9] * each.num_parameters) for each in (expected, result))
    assert np.allclose(*(Simulation(each, expected.num_qubits).amplitudes() for each in bound))


def runs(angle=0.3):
    circuit = QuantumCircuit(7)
    circuit.h(range(7))
    circuit.mcry(angle, [0, 1, 2, 3, 4], 5)
    circuit.cx(5, 6)
    circuit.mcrz(angle, [6, 5, 4, 3, 2], 0)
    return circuit


def as_gate(gate):
    return alone(in_u_and_cx(alone(gate)).to_gate())


SPELLINGS = {
    "qasm2": lambda: QuantumCircuit.from_qasm_str(
        qasm2.dumps(alone(library.MCXGate(5, ctrl_state=9)))
    ),
    "qasm3": lambda: qasm3.loads(qasm3.dumps(alone(library.MCPhaseGate(0.3, 5)))),
    "runs": runs,
    "unbound runs": lambda: runs(Parameter("t")),
    "any matrix": lambda: as_gate(
        AnnotatedOperation(library.UnitaryGate(random_unitary(2, 1)), ControlModifier(5, 3))
    ),
    "marked strings": lambda: alone(
        library.DiagonalGate([{5: -1, 98: 1j}.get(string, 1) * 1j for string in range(128)])
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_gate_is_known_by_what_it_does(name):
    result, report = compiled(circuit := SPELLINGS[name]())
    assert_means(in_u_and_cx(circuit), result)
    assert report["borrowed_qubits"]
    assert report["after"]["cx_depth"] < 0.5 * report["before"]["cx_depth"]


def test_a_gate_that_is_nearly_a_controlled_one_is_not_taken_for_it():
    body = in_u_and_cx(alone(library.MCXGate(5)))
    body.rz(1e-3, 2)
    assert_means(body, compiled(alone(body.to_gate()))[0])


@pytest.mark.parametrize(
    "make",
    [
        lambda: QuantumCircuit.from_qasm_str(qasm2.dumps(alone(library.MCXGate(18)))),
        lambda: alone(library.MCXGate(18, ctrl_state=5)),
        lambda: alone(library.MCPhaseGate(Parameter("t"), 18)),
        lambda: alone(
            library.RYGate(Parameter("t")).control(18, annotated=False)
        ).assign_parameters([1]),
        lambda: alone(library.SGate().control(18, annotated=True).inverse(annotated=True)),
        lambda: alone(library.SwapGate().control(17, annotated=False)),
        lambda: alone(library.MCMTGate(library.XGate(), 17, 2)),
    ],
)
def test_a_wide_gate_is_borne_out_gate_by_gate(make):
    report = compiled(make(), **WIDE)[1]
    assert report["borrowed_qubits"] >= 15
    assert report["after"]["cx_depth"] < 0.35 * report["before"]["cx_depth"]


def test_a_wide_gate_whose_base_is_stale_is_not_built_from_it():
    body = QuantumCircuit(1)
    body.rx(Parameter("t"), 0)
    circuit = alone(body.to_gate().control(17, annotated=False)).assign_parameters([0.8])
    assert not compiled(circuit, **WIDE)[0].parameters


def test_binding_reaches_a_gate_under_controls():
    body = QuantumCircuit(2)
    body.rx(Parameter("t"), 0)
    body.cx(0, 1)
    circuit = alone(body.to_gate().control(3, annotated=False)).assign_parameters([0.8])
    expected = alone(body.assign_parameters([0.8]).to_gate().control(3, annotated=False))
    assert_means(expected, compiled(circuit)[0])


@pytest.mark.parametrize("value", [5.0, 4.5])
def test_a_comparator_takes_a_float(value):
    circuit = alone(library.IntegerComparatorGate(4, value))
    assert_means(in_u_and_cx(circuit), compiled(circuit)[0])


def test_a_clifford_under_a_control_keeps_stocks_phase():
    circuit = QuantumCircuit(4)
    circuit.append(AnnotatedOperation(random_clifford(3, 1), ControlModifier(1)), range(4))
    circuit.append(library.LinearFunction(np.tri(4)), range(4))
    assert_means(in_u_and_cx(circuit), compiled(circuit)[0])


def test_a_users_method_gives_the_meaning_inside_other_gates_too():
    class Nothing(HighLevelSynthesisPlugin):
        def run(self, gate, **_):
            return QuantumCircuit(gate.num_qubits)

    circuit = alone(library.ZGate().control(5, annotated=True))
    result, _ = compiled(circuit, target=GRID, hls_config=HLSConfig(mcx=[Nothing()]))
    assert_means(QuantumCircuit(6), result)


def test_a_small_gate_whose_matrix_is_not_its_definition():
    class Split(Gate):
        def __array__(self, dtype=None, copy=None):
            return random_unitary(4, seed=1).data

    gate, circuit = Split("split", 2, []), QuantumCircuit(6)
    gate.definition = alone(library.CXGate())
    circuit.cx(0, 1)
    circuit.append(gate, [0, 1])
    circuit.mcx([0, 1, 2, 3, 4], 5)
    where = {"target": GRID, "seed_transpiler": 1}
    result = generate_dacsynth_pass_manager(2, **where, effort="low", borrow_qubits=True).run(
        circuit
    )
    assert np.allclose(
        *(Simulation(each, 6).amplitudes() for each in (transpile(circuit, **where), result))
    )


@pytest.mark.parametrize(
    ("kind", "undo"),
    [
        (LieTrotter, lambda gate: alone(gate).to_gate().inverse(annotated=True)),
        (LieTrotter, lambda gate: in_u_and_cx(alone(gate)).inverse()),
        (SuzukiTrotter, lambda gate: gate.inverse()),
    ],
)
def test_a_free_formula_and_its_inverse_cancel(kind, undo, rng):
    labels = sorted({"".join(rng.choice(list("XYZI"), 5)) for _ in range(20)})
    terms = SparsePauliOp(labels, rng.random(len(labels)))
    gate = library.PauliEvolutionGate(terms, 0.7, synthesis=kind(preserve_order=False))
    circuit = alone(gate)
    circuit.barrier()
    circuit.compose(undo(gate), inplace=True)
    result, _ = compiled(circuit, basis_gates=["cz", "rz", "sx", "x"])
    assert Operator(result).equiv(np.eye(32))


def test_the_command_sees_through_a_files_gate(tmp_path, capsys):
    circuit = alone(library.MCXGate(7)).measure_all(inplace=False)
    qasm2.dump(circuit, path := tmp_path / "mcx.qasm")
    assert not main(["compile", str(path), "--device", "fake_guadalupe", "--level", "1", "--json"])
    report = json.loads(capsys.readouterr().out)
    assert report["ours"]["cx_depth"] < 0.2 * report["stock"]["cx_depth"]


def test_a_base_that_is_another_gate_under_one_control():
    class Own(library.HGate):
        pass

    base = Own().to_mutable()
    base.name, base.definition = "own", alone(library.RXGate(0.8))
    circuit = QuantumCircuit(6)
    circuit.append(base.control(3, annotated=False), range(4))
    circuit.mcx([0, 1, 2, 3, 4], 5)
    assert_means(in_u_and_cx(circuit), compiled(circuit)[0])


@pytest.mark.parametrize("kind", [library.C3XGate, library.C4XGate, library.C3SXGate])
def test_the_classes_for_three_and_four_controls(kind):
    result, report = compiled(circuit := alone(kind()))
    assert_means(circuit, result)
    assert report["after"]["cx_depth"] < report["before"]["cx_depth"]
