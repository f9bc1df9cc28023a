"""From a circuit to a Runtime primitive, here on a fake backend. Needs the extra ``test``."""

import numpy as np
from qiskit.circuit.library import efficient_su2
from qiskit.quantum_info import SparsePauliOp
from qiskit_ibm_runtime import EstimatorV2, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

from qiskit_dacsynth import generate_dacsynth_pass_manager

backend, ansatz = FakeManilaV2(), efficient_su2(4, entanglement="full", reps=1)
manager = generate_dacsynth_pass_manager(2, backend, seed_transpiler=1)
values = np.linspace(0, 1, 2 * ansatz.num_parameters).reshape(2, -1)

# An observable follows the layout. Parameters keep their names and their order.
compiled = manager.run(ansatz)
observable = SparsePauliOp(["ZZII", "IXXI"]).apply_layout(compiled.layout)
(estimated,) = EstimatorV2(backend).run([(compiled, observable, values)]).result()
print("energy for each binding:", estimated.data.evs.round(2))

# Measurements follow their qubits, so counts need no correction.
measured = manager.run(ansatz.measure_all(inplace=False))
(sampled,) = SamplerV2(backend).run([(measured, values[0])], shots=200).result()
counts = sampled.data.meas.get_counts()
print("most frequent outcome:", max(counts, key=counts.get))
