"""From Toffolis to few layers of T gates, with and without spare zeros."""

from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister
from qiskit.transpiler import generate_preset_pass_manager

from qiskit_dacsynth import generate_dacsynth_pass_manager

BITS, BASIS = 4, ["cx", "h", "s", "sdg", "t", "tdg", "x", "y", "z"]


def show(name, compiled):
    counts = compiled.count_ops()
    layers = compiled.depth(lambda each: each.name in ("t", "tdg"))
    print(
        f"{name}: T-count {counts['t'] + counts['tdg']}, T-depth {layers}, depth {compiled.depth()}"
    )


a, b, product = (QuantumRegister(size) for size in (BITS, BITS, 2 * BITS - 1))
circuit = QuantumCircuit(a, b, product)  # multiplies two polynomials over GF(2)
for i in range(BITS):
    for j in range(BITS):
        circuit.ccx(a[i], b[j], product[i + j])

show("stock", generate_preset_pass_manager(2, basis_gates=BASIS).run(circuit))
manager = generate_dacsynth_pass_manager(2, basis_gates=BASIS, objective="t_depth")
show("ours", manager.run(circuit))
circuit.add_register(AncillaRegister(24))
show("with 24 zeros", manager.run(circuit))
