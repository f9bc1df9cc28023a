"""One argument makes transpile() shallower on a device; the preset does better still."""

from qiskit import transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.synthesis import adder_ripple_c04
from qiskit.transpiler import CouplingMap

from qiskit_dacsynth import generate_dacsynth_pass_manager

lattice = CouplingMap.from_heavy_hex(3)
backend = GenericBackendV2(19, ["cz", "rz", "sx", "x"], coupling_map=lattice, seed=1)
circuit = adder_ripple_c04(4)

results = {
    "stock": transpile(circuit, backend, seed_transpiler=1),
    "one argument": transpile(circuit, backend, seed_transpiler=1, optimization_method="dacsynth"),
    "preset": generate_dacsynth_pass_manager(2, backend, seed_transpiler=1).run(circuit),
}
for name, result in results.items():
    depth = result.depth(lambda gate: gate.name == "cz")
    print(
        f"{name}: two-qubit depth {depth}, {result.estimate_duration(backend.target, 'u'):.1f} us"
    )
