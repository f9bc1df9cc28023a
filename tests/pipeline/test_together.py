"""Arrays, recognised gates, library gates and Toffolis in one circuit, with random options.

``DACSYNTH_CASES=1000 pytest tests/pipeline/test_together.py`` is a long run.
"""

import os

import numpy as np
import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import library
from qiskit.quantum_info import random_statevector, random_unitary
from qiskit.transpiler import CouplingMap, Target
from reference import assert_accepted
from simulation import Simulation, behave_alike

from qiskit_dacsynth import generate_dacsynth_pass_manager

CASES = int(os.getenv("DACSYNTH_CASES", "24"))
SIZE = 5
DISCRETE = ["cx", "h", "s", "sdg", "sx", "sxdg", "t", "tdg", "x", "y", "z"]
MAPS = [
    None,
    CouplingMap.from_line(8),
    CouplingMap.from_grid(2, 4),
    CouplingMap.from_ring(8, False),
]


def add_discrete(circuit, wires, rng):
    kind = rng.integers(7)
    if kind < 3:
        circuit.ccx(*wires[:3])
    elif kind == 3:
        circuit.append(library.MCXGate(3, ctrl_state=int(rng.integers(8))), wires[:4])
    elif kind == 4:
        circuit.cx(*wires[:2])
    getattr(circuit, rng.choice(["h", "t", "s", "tdg", "x"]))(wires[0])


def add_general(circuit, wires, rng):
    kind, size = rng.integers(8), int(rng.integers(3, 5))
    vector = random_statevector(2**size, rng).data * (rng.random(2**size) < rng.choice([0.3, 1]))
    if kind < 2 and vector.any():
        (circuit.initialize, circuit.prepare_state)[kind](vector, wires[:size], normalize=True)
    elif kind == 2:
        circuit.unitary(random_unitary(8, rng), wires[:3])
    elif kind == 3:
        circuit.unitary(np.eye(2**size)[rng.permutation(2**size)], wires[:size])
    elif kind == 4:
        circuit.append(library.Isometry(random_unitary(8, rng).data[:, :2], 0, 0), wires[:3])
    elif kind == 5:
        circuit.mcry(rng.random(), wires[1:], wires[0])
    elif kind == 6:
        gate = library.UnitaryGate(random_unitary(4, rng))
        circuit.append(gate.control(size - 2, annotated=False), wires[:size])
    else:
        add_discrete(circuit, wires, rng)


@pytest.mark.parametrize("seed", range(CASES))
def test_the_result_behaves_as_the_input(seed):
    rng, is_discrete = np.random.default_rng(seed), seed % 2
    circuit = QuantumCircuit(QuantumRegister(SIZE), AncillaRegister(int(rng.integers(1, 3))))
    for _ in range(rng.integers(1, 14 if is_discrete else 4)):
        (add_discrete if is_discrete else add_general)(circuit, rng.permutation(SIZE).tolist(), rng)
        if rng.random() < 0.1:
            (circuit.barrier, circuit.reset)[rng.integers(2)](int(rng.integers(SIZE)))
    measures, pairs, size = rng.random() < 0.5, MAPS[rng.integers(len(MAPS))], circuit.num_qubits
    circuit = circuit.measure_all(inplace=False) if measures else circuit
    basis = [*(DISCRETE if is_discrete else ["cx", "rz", "sx", "x"]), "measure", "reset"]
    target = Target.from_configuration(basis, coupling_map=pairs)
    options = {
        "objective": rng.choice(
            ["t_depth", "t_depth", "depth"] if is_discrete else ["cx_depth", "cx_count"]
        ),
        "initial_layout": rng.permutation(8)[:size].tolist()
        if pairs and rng.random() < 0.2
        else None,
        "time_limit": 0.3 if rng.random() < 0.1 else None,
        "qubits_initially_zero": measures,
        "zero_qubits": "ancillas",
    }
    level = int(rng.integers(1, 4))
    result = generate_dacsynth_pass_manager(level, target=target, effort="low", **options).run(
        circuit
    )
    assert_accepted(result, target)
    zeros = range(0 if measures else SIZE, size)
    plain = transpile(
        circuit, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False
    )
    assert behave_alike(Simulation(plain, size, zeros), Simulation(result, size, zeros))
