"""Load a normal distribution onto a device. Needs the extra ``ibm``."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_dacsynth import estimate_success, generate_dacsynth_pass_manager

backend = FakeKingston()
for qubits in 6, 7:
    weights = np.exp(-(np.linspace(-3, 3, 2**qubits) ** 2) / 2)
    circuit = QuantumCircuit(qubits)
    circuit.prepare_state(np.sqrt(weights / weights.sum()))
    circuit.measure_all()  # so its qubits are known to start in zero
    for name, generate in (
        ("stock", generate_preset_pass_manager),
        ("ours", generate_dacsynth_pass_manager),
    ):
        try:
            compiled = generate(2, backend, seed_transpiler=1).run(circuit)
        except QiskitError as error:
            print(f"{qubits} qubits, {name}: {error}")
            continue
        depth = compiled.depth(lambda each: each.name == "cz")
        success = estimate_success(compiled, backend).success
        print(f"{qubits} qubits, {name}: two-qubit depth {depth}, estimated success {success:.2f}")
