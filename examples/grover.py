"""Grover's search for one of 64 items, in Aer with a backend's noise. Needs the extra ``test``.

An argument gives the number of shots.
"""

import sys

from qiskit import QuantumCircuit
from qiskit.circuit.library import PhaseOracleGate, grover_operator
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_dacsynth import generate_dacsynth_pass_manager

oracle = QuantumCircuit(6).compose(PhaseOracleGate("a & ~b & c & d & ~e & f"))
circuit = QuantumCircuit(6)
circuit.h(circuit.qubits)
for _ in range(3):  # without noise, these find the item 59% of the time
    circuit.compose(grover_operator(oracle), inplace=True)
circuit.measure_all()

backend, shots = FakeKingston(), int(sys.argv[1]) if sys.argv[1:] else 100
simulator = AerSimulator.from_backend(backend, method="statevector", seed_simulator=1)
for name, generate in (
    ("stock", generate_preset_pass_manager),
    ("ours", generate_dacsynth_pass_manager),
):
    compiled = generate(2, backend, seed_transpiler=1).run(circuit)
    found = simulator.run(compiled, shots=shots).result().get_counts().get("101101", 0)
    depth = compiled.depth(lambda each: each.name == "cz")
    print(f"{name}: two-qubit depth {depth}, found the item {found / shots:.0%} of the time")
