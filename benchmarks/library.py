"""Gates of Qiskit's circuit library, each with its measurements: a corpus for devices.py."""

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector, library


def grover(oracle):
    circuit = QuantumCircuit(oracle.num_qubits)
    circuit.append(oracle, circuit.qubits)
    return library.grover_operator(circuit)


def hopping_pair():
    circuit = QuantumCircuit(2)
    circuit.rxx(0.5, 0, 1)
    circuit.ryy(0.5, 0, 1)
    circuit.rz(0.8, 0)
    return circuit


def on_any_input(operation):
    """Unbound rotations go first, so that no compiler takes a qubit for zero."""
    circuit = QuantumCircuit(operation.num_qubits)
    for qubit, angle in zip(circuit.qubits, ParameterVector("x", circuit.num_qubits), strict=True):
        circuit.ry(angle, qubit)
    return circuit.compose(operation).measure_all(inplace=False)


def circuits():
    built = {
        "toffoli_12": library.MCXGate(12),
        "phase_7": library.MCPhaseGate(1.0, 7, ctrl_state=90),
        "hadamards_6_3": library.MCMTGate(library.HGate(), 6, 3),
        "grover_9": grover(library.MCPhaseGate(3.141592653589793, 8, ctrl_state=77)),
        "grover_formula_6": grover(library.PhaseOracleGate("(a ^ b) & (c | ~d) & ~(e & f & a)")),
        "comparator_7": library.IntegerComparatorGate(7, 45),
        "full_adder_6": library.FullAdderGate(6),
        "modular_adder_6": library.ModularAdderGate(6),
        "multiplier_3_4": library.MultiplierGate(3, 4),
        "phase_estimation_5": library.phase_estimation(5, hopping_pair()),
    }
    return {name: on_any_input(operation) for name, operation in built.items()}
