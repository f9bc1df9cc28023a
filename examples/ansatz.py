"""Compile a parameterized ansatz once, and bind its parameters afterwards."""

import numpy as np
from qiskit import transpile
from qiskit.circuit.library import efficient_su2
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap

from qiskit_dacsynth import generate_dacsynth_pass_manager

ansatz = efficient_su2(8, entanglement="full")
device = {"basis_gates": ["cz", "rz", "sx", "x"], "coupling_map": CouplingMap.from_line(8)}
stock = transpile(ansatz, **device, seed_transpiler=1)
ours = generate_dacsynth_pass_manager(**device, seed_transpiler=1).run(ansatz)
for name, circuit in ("stock", stock), ("ours", ours):
    print(f"{name}: two-qubit depth {circuit.depth(lambda gate: gate.name == 'cz')}")

# As after any routing, an observable has to follow the layout.
values, observable = np.linspace(0, 3, ansatz.num_parameters), SparsePauliOp("ZZIIXIIY")
expected = Statevector(ansatz.assign_parameters(values)).expectation_value(observable)
state = Statevector(ours.assign_parameters(values))
assert np.isclose(state.expectation_value(observable.apply_layout(ours.layout)), expected)
