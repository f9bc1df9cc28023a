"""Generate wide_blocks.qc: layers of T gates, each on parities that a wide CNOT block computes.

This is the shape that a T-depth optimizer leaves behind.
"""

import random
import sys

from qiskit import QuantumCircuit

from qiskit_dacsynth import write_circuit


def wide_blocks(qubits=16, layers=5, seed=1):
    rng, circuit = random.Random(seed), QuantumCircuit(qubits)
    circuit.h(range(qubits // 2))
    for _ in range(layers):
        for target in range(qubits):  # row by row, as Gaussian elimination would
            for control in range(qubits):
                if control != target and rng.random() < 0.3:
                    circuit.cx(control, target)
        for qubit in range(qubits):
            (circuit.t if rng.random() < 0.5 else circuit.tdg)(qubit)
    circuit.h(range(qubits // 2))
    return circuit


if __name__ == "__main__":
    write_circuit(wide_blocks(), sys.argv[1] if len(sys.argv) > 1 else "wide_blocks.qc")
