"""What we write reads back as the same circuit, or is refused by name and leaves no file."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, Parameter, library
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_unitary,
)
from reference import outcomes, random_invertible

from qiskit_dacsynth import read_circuit, write_circuit

EXTENSIONS = [".qc", ".qasm", ".qasm3", ".qpy", ".stim"]


def custom(name, angle):
    body = QuantumCircuit(2, global_phase=angle, name=name)
    body.ecr(0, 1)
    body.ry(angle, 1)
    return body.to_gate()


def operations(rng):
    for model in library.get_standard_gate_name_mapping().values():
        if isinstance(model, Gate):
            yield model.base_class(*rng.uniform(-7, 7, len(model.params)))
    yield from (library.UnitaryGate(random_unitary(2**size, seed=size)) for size in (1, 2, 3))
    yield from (custom(name, rng.random()) for name in ("cx", "rzz", "My gate", "measure"))
    yield from (library.MCXGate(3), library.MCPhaseGate(0.3, 2), library.CXGate(ctrl_state=0))
    yield library.LinearFunction(random_invertible(3, rng))
    yield library.PermutationGate([2, 0, 1])
    yield library.QFTGate(3)
    yield library.DiagonalGate(np.exp(1j * rng.random(4)))
    yield library.PauliGate("XYZ")
    yield library.UCRYGate(rng.random(4).tolist())
    yield library.StatePreparation(random_unitary(4, seed=1).data[:, 0]).inverse()
    yield library.HamiltonianGate(SparsePauliOp(["XZ", "ZZ"]).to_matrix(), 0.4)
    yield library.PauliEvolutionGate(SparsePauliOp(["XX", "ZZ"]), 0.4)
    yield library.PauliEvolutionGate(SparsePauliOp(["XI", "ZZ"]), 0.4)
    yield custom("mine", 0.2).control(1, annotated=False)
    yield AnnotatedOperation(library.SGate(), ControlModifier(2))
    yield random_clifford(2, seed=1)
    yield library.RZGate(1e-10)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_each_operation_and_all_that_can_be_written_together(extension, tmp_path, rng):
    path, together = tmp_path / f"c{extension}", QuantumCircuit(4, global_phase=0.3)
    for operation in operations(rng):
        circuit = QuantumCircuit(4)
        circuit.append(operation, rng.permutation(4)[: operation.num_qubits].tolist())
        try:
            write_circuit(circuit, path)
        except ValueError as error:
            complaint = str(error)
            assert repr(operation.name) in complaint
            assert not path.exists()
            assert extension in (".qc", ".stim") or not circuit.data[0].is_standard_gate()
            continue
        assert np.allclose(Operator(read_circuit(path)), Operator(circuit), atol=1e-7), operation
        together.compose(circuit, inplace=True)
        path.unlink()
    write_circuit(together, path)
    assert len(together.data) > 10
    assert np.allclose(Operator(read_circuit(path)), Operator(together), atol=1e-6)


@pytest.mark.parametrize("extension", [".qasm", ".qasm3", ".qpy"])
def test_conditions_and_gates_that_are_not_unitary(extension, tmp_path):
    circuit = QuantumCircuit(2, 1)
    circuit.initialize([0.6, 0.8j], 0)
    circuit.measure(0, 0)
    with circuit.if_test((circuit.cregs[0], 1)):
        circuit.append(custom("cz", 0.4), [1, 0])
    write_circuit(circuit, tmp_path / f"c{extension}")
    read = read_circuit(tmp_path / f"c{extension}")
    (body,) = read.data[-1].operation.blocks
    order = [read.data[-1].qubits.index(qubit) for qubit in read.qubits[::-1]]
    assert Operator(body) == Operator(QuantumCircuit(2).compose(custom("cz", 0.4), order))
    del read.data[-1]
    found = outcomes(read.decompose(reps=3), Statevector.from_label("00"))
    assert np.trace(found[(1,)]) == pytest.approx(0.64)


@pytest.mark.parametrize("extension", [".qasm3", ".qpy"])
def test_parameters_keep_their_order(extension, tmp_path, rng):
    circuit = QuantumCircuit(3)
    circuit.append(library.efficient_su2(3, reps=1).to_gate(), range(3))
    circuit.rzz(2 * Parameter("a"), 0, 1)
    write_circuit(circuit, tmp_path / f"c{extension}")
    values, read = rng.random(13), read_circuit(tmp_path / f"c{extension}")
    assert Operator(read.assign_parameters(values)) == Operator(circuit.assign_parameters(values))


@pytest.mark.parametrize("name", ["switch_case", "delay", "rz"])
def test_what_would_read_back_otherwise_is_refused(name, tmp_path):
    circuit = QuantumCircuit(1, 1)
    if name == "switch_case":
        with circuit.switch(0) as case, case(0):
            circuit.x(0)
    elif name == "delay":
        circuit.delay(5, 0, "us")
    else:
        circuit.rz(float("inf"), 0)
    with pytest.raises(ValueError, match=f"'{name}'"):
        write_circuit(circuit, tmp_path / "c.qasm")
    assert not list(tmp_path.iterdir())
