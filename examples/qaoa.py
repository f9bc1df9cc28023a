"""Compile one QAOA ansatz, bind it many times, and let its observable follow the layout."""

import networkx as nx
import numpy as np
from qiskit import transpile
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap

from qiskit_dacsynth import generate_dacsynth_pass_manager

graph = nx.random_regular_graph(3, 10, seed=1)
cost = SparsePauliOp.from_sparse_list([("ZZ", edge, 1) for edge in graph.edges], len(graph))
ansatz = qaoa_ansatz(cost, reps=2)

device = {"basis_gates": ["cz", "rz", "sx", "x"], "coupling_map": CouplingMap.from_grid(2, 6)}
stock = transpile(ansatz, **device, seed_transpiler=1)
ours = generate_dacsynth_pass_manager(**device, seed_transpiler=1).run(ansatz)
for name, circuit in ("stock", stock), ("ours", ours):
    print(f"{name}: two-qubit depth {circuit.depth(lambda gate: gate.name == 'cz')}")


def energy(circuit, values):
    observable = cost.apply_layout(circuit.layout)
    return Statevector(circuit.assign_parameters(values)).expectation_value(observable).real


trials = np.random.default_rng(1).uniform(-1, 1, (30, ansatz.num_parameters))
best = min(trials, key=lambda values: energy(ours, values))
print(f"the best of {len(trials)} bindings has the energy {energy(ours, best):.3f}")
assert np.isclose(energy(ours, best), energy(stock, best))
