"""Operations that are given as vectors, matrices or definitions, for ``devices.py``."""

import numpy as np
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import DiagonalGate, Isometry, MCXGate, UnitaryGate
from qiskit.quantum_info import random_statevector, random_unitary


def state(amplitudes):
    circuit = QuantumCircuit(len(amplitudes).bit_length() - 1)
    circuit.prepare_state(np.asarray(amplitudes, dtype=complex), normalize=True)
    return circuit


def on_any_input(gate, inputs=None):
    circuit = QuantumCircuit(gate.num_qubits)
    for qubit, angle in enumerate(ParameterVector("input", inputs or gate.num_qubits)):
        circuit.ry(angle, qubit)
    circuit.compose(gate, inplace=True)
    return circuit


def circuits():
    from_file = QuantumCircuit.from_qasm_str(qasm2.dumps(QuantumCircuit(10).compose(MCXGate(9))))
    times_five = np.eye(16)[:, [5 * x % 13 if x < 13 else x for x in range(16)]]
    found = {
        "state_7": state(random_statevector(2**7, 7).data),
        "state_10": state(random_statevector(2**10, 10).data),
        "gaussian_6": state(np.exp(-(np.linspace(-2, 2, 64) ** 2))),
        "w_9": state([x.bit_count() == 1 for x in range(2**9)]),
        "pairs_8": state([x.bit_count() == 2 for x in range(2**8)]),
        "unitary_4": on_any_input(UnitaryGate(random_unitary(16, 4))),
        "unitary_6": on_any_input(UnitaryGate(random_unitary(64, 6))),
        "controlled_4": on_any_input(
            UnitaryGate(random_unitary(16, 5)).control(1, annotated=False)
        ),
        "isometry_1_6": on_any_input(Isometry(random_unitary(64, 1).data[:, :2], 0, 0), 1),
        "times_5_mod_13": on_any_input(UnitaryGate(times_five)),
        "two_marked_8": on_any_input(
            DiagonalGate([-1 if x in (9, 200) else 1 for x in range(256)])
        ),
        "mcx_from_qasm_9": on_any_input(from_file),
    }
    return {name: circuit.measure_all(inplace=False) for name, circuit in found.items()}
