"""A circuit that starts in zero only has to reach its state, which takes far fewer layers."""

from qiskit.quantum_info import StabilizerState, random_clifford

from qiskit_dacsynth import CliffordResynthesis

circuit = random_clifford(16, seed=1).to_circuit()
resynthesis = CliffordResynthesis(zero_qubits="all")
shallow = resynthesis(circuit)

report = resynthesis.property_set["dacsynth_report"]
print(f"two-qubit depth {report['before']['cx_depth']} becomes {report['after']['cx_depth']}")
assert StabilizerState(shallow).equiv(StabilizerState(circuit))
