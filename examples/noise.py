"""Run stock's result and ours in Aer with a backend's noise. Needs the extra ``test``."""

from qiskit import QuantumCircuit, transpile
from qiskit.synthesis import adder_ripple_c04
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

from qiskit_dacsynth import estimate_success, generate_dacsynth_pass_manager

circuit = QuantumCircuit(8, 4)
circuit.x([0, 2, 3, 4])  # 5 + 3
circuit.compose(adder_ripple_c04(3, kind="half"), inplace=True)
circuit.measure([3, 4, 5, 6], range(4))

backend, shots = FakeGuadalupeV2(), 500
simulator = AerSimulator.from_backend(backend, method="statevector", seed_simulator=1)
settings = {"seed_transpiler": 1, "scheduling_method": "alap"}  # so that waits are simulated too
results = {
    "stock": transpile(circuit, backend, **settings),
    "ours": generate_dacsynth_pass_manager(2, backend, objective="error", **settings).run(circuit),
}
for name, result in results.items():
    right = simulator.run(result, shots=shots).result().get_counts().get("1000", 0)
    estimate = estimate_success(result, backend)
    print(f"{name}: estimated success {estimate.success:.2f}, simulated {right / shots:.2f}")
