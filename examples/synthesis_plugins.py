"""Synthesize a LinearFunction, and a unitary that is secretly CNOTs."""

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Operator
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler.passes import HLSConfig

linear = QuantumCircuit(20)
linear.append(LinearFunction(random_invertible_binary_matrix(20, seed=1)), range(20))
config = HLSConfig(linear_function=[("dacsynth", {"effort": "low"})])
stock = transpile(linear, basis_gates=["cx", "u"])
ours = transpile(linear, basis_gates=["cx", "u"], hls_config=config)
print(f"LinearFunction: depth {stock.depth()} stock, {ours.depth()} with the plugin")
assert ours.depth() < stock.depth()

hidden, unitary = QuantumCircuit(3), QuantumCircuit(3)
hidden.cx([0, 1], [1, 2])
hidden.x(0)
unitary.unitary(Operator(hidden), range(3))
clifford_t = ["cx", "h", "s", "t", "tdg", "x"]
found = transpile(unitary, basis_gates=clifford_t, unitary_synthesis_method="dacsynth")
print("unitary:", dict(found.count_ops()))
assert Operator.from_circuit(found) == Operator(hidden)
