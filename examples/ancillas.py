"""Use what is known to be zero: in state preparation, and between two parity tables."""

from qiskit import QuantumCircuit
from qiskit.quantum_info import StabilizerState

from qiskit_dacsynth import CnotResynthesis, synthesize_parities

ghz = QuantumCircuit(64)
ghz.h(0)
ghz.cx(range(63), range(1, 64))

steane = QuantumCircuit(7)  # the zero state of the Steane code
for pivot, others in {0: [2, 4, 6], 1: [2, 5, 6], 3: [4, 5, 6]}.items():
    steane.h(pivot)
    steane.cx(pivot, others)

for name, circuit in {"GHZ": ghz, "Steane": steane}.items():
    prepared = CnotResynthesis(zero_qubits="all")(circuit)
    print(f"{name}: depth {circuit.depth()} becomes {prepared.depth()}")
    assert StabilizerState(prepared).equiv(StabilizerState(circuit))

# Three inputs and four ancillas become all seven parities, on which a CCZ puts its T gates.
source = [[1, 0, 0], [0, 1, 0], [0, 0, 1], *[[0, 0, 0]] * 4]
target = [[parity >> bit & 1 for bit in range(3)] for parity in range(1, 8)]
result = synthesize_parities(source, target, allow_permutation=True)
print(f"seven parities: depth {result.depth}, by {result.method}")
