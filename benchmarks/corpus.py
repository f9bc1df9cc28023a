"""The circuits that a benchmark is pointed at."""

import json
import runpy
import sys

from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from qiskit_dacsynth import read_circuit

HELP = "a folder of circuits or Pauli lists, or a Python file whose circuits() names them"


def evolution(path):
    """A file of ``paulis``, qubit 0 first, and ``coeffs``: one Trotter step of their sum."""
    terms = json.loads(path.read_text())
    strings = [string[::-1] for string in terms["paulis"]]
    circuit = QuantumCircuit(len(strings[0]))
    circuit.append(PauliEvolutionGate(SparsePauliOp(strings, terms["coeffs"])), circuit.qubits)
    return circuit


def load_circuits(path):
    if path.is_file():
        return runpy.run_path(str(path))["circuits"]()
    circuits = {}
    for file in sorted(path.iterdir()):
        try:
            circuits[file.stem] = evolution(file) if file.suffix == ".json" else read_circuit(file)
        except ValueError as error:
            print(f"skipped {error}", file=sys.stderr)
    return circuits
