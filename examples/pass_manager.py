"""Run the pass on a circuit file, and read its report."""

from pathlib import Path

from qiskit.transpiler import PassManager

from qiskit_dacsynth import CnotResynthesis, read_circuit

circuit = read_circuit(Path(__file__).with_name("wide_blocks.qc"))

manager = PassManager([CnotResynthesis(effort="medium", seed=0)])
shallow = manager.run(circuit)

report = manager.property_set["dacsynth_report"]
print("before:", report["before"])
print("after: ", report["after"])
assert shallow.depth() < circuit.depth() / 2
