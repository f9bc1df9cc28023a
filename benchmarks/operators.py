"""Two-qubit depth of random matrices, Cliffords and graph states, for all pairs and on graphs.

python benchmarks/operators.py [--most-qubits N]
"""

import argparse
import math
import time

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap

from qiskit_dacsynth import CliffordResynthesis, synth_clifford_depth_dac, synthesize


def grid(size):
    return CouplingMap.from_grid(math.isqrt(size), math.isqrt(size))


def matrix(size, seed, pairs):
    table = random_invertible_binary_matrix(size, seed=seed)
    return synthesize(table, coupling_map=pairs).to_circuit()


def clifford(size, seed, pairs):
    return synth_clifford_depth_dac(random_clifford(size, seed=seed), pairs)


def graph_state(size, seed, pairs):
    chances, circuit = np.random.default_rng(seed).random((size, size)), QuantumCircuit(size)
    circuit.h(circuit.qubits)
    for a in range(size):
        for b in range(a + 1, size):
            if chances[a, b] < 0.5:
                circuit.cz(a, b)
    return CliffordResynthesis(zero_qubits="all", coupling_map=pairs)(circuit)


FAMILIES = {
    "matrix on a line": (matrix, CouplingMap.from_line, (8, 16, 32)),
    "matrix on a grid": (matrix, grid, (9, 16, 36)),
    "Clifford": (clifford, None, (8, 16, 32, 64)),
    "Clifford on a line": (clifford, CouplingMap.from_line, (6, 9, 20)),
    "graph state": (graph_state, None, (8, 16, 32, 64)),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--most-qubits", type=int, default=64)
    most = parser.parse_args().most_qubits
    for name, (solve, graph, sizes) in FAMILIES.items():
        for size in (size for size in sizes if size <= most):
            start, count = time.perf_counter(), 5 if size <= 16 else 2
            circuits = [solve(size, seed, graph and graph(size)) for seed in range(count)]
            seconds = (time.perf_counter() - start) / count
            depth = np.mean([each.depth(lambda gate: len(gate.qubits) > 1) for each in circuits])
            print(f"{name:20}{size:4} qubits: depth {depth:6.1f}, {seconds:.1f} s each", flush=True)


if __name__ == "__main__":
    main()
