"""Switch the pass on inside transpile(), and give it options through a preset pass manager."""

from qiskit import transpile
from qiskit.circuit.library import efficient_su2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from qiskit_dacsynth import generate_dacsynth_pass_manager

ansatz = efficient_su2(8, entanglement="full")
circuit = ansatz.assign_parameters(range(1, ansatz.num_parameters + 1))
anywhere = {"basis_gates": ["cx", "u"], "seed_transpiler": 1}
on_a_line = {
    **anywhere,
    "basis_gates": ["cz", "rz", "sx"],
    "coupling_map": CouplingMap.from_line(8),
}

results = {
    "all-to-all, stock": transpile(circuit, **anywhere),
    "all-to-all, optimization_method": transpile(
        circuit, optimization_method="dacsynth", **anywhere
    ),
    "all-to-all, preset": generate_dacsynth_pass_manager(effort="low", **anywhere).run(circuit),
    "line, stock": transpile(circuit, **on_a_line),
    "line, init_method": transpile(circuit, init_method="dacsynth", **on_a_line),
}
for name, result in results.items():
    print(f"{name}: depth {result.depth()}")
    # From level 2 the outputs may be permuted. from_circuit reads that from the layout.
    assert Operator.from_circuit(result).equiv(Operator(circuit))
