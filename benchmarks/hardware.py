"""Circuits that people run on hardware, each with its measurements: a corpus for devices.py."""

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    PauliEvolutionGate,
    QFTGate,
    efficient_su2,
    phase_estimation,
    qaoa_ansatz,
    zz_feature_map,
)
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, adder_ripple_c04, synth_mcx_noaux_v24


def on_edges(graph, *strings):
    graph = nx.convert_node_labels_to_integers(graph)
    terms = [(string, edge, 1.0) for edge in graph.edges for string in strings]
    return SparsePauliOp.from_sparse_list(terms, len(graph))


def as_circuit(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def trotter(hamiltonian, steps, **formula):
    formula = LieTrotter(reps=steps, **formula)
    return as_circuit(PauliEvolutionGate(hamiltonian, Parameter("time"), synthesis=formula))


def transverse_ising(graph):
    field = [("X", [site], 0.7) for site in range(len(graph))]
    return on_edges(graph, "ZZ") + SparsePauliOp.from_sparse_list(field, len(graph))


def hopping(modes, count):
    """Random pairs of fermionic modes, with their Jordan-Wigner strings."""
    rng, terms = np.random.default_rng(7), []
    for low, high in np.sort([rng.choice(modes, 2, replace=False) for _ in range(count)]):
        between = "Z" * (high - low - 1)
        terms += [(f"{end}{between}{end}", range(low, high + 1), 0.5) for end in "XY"]
    return SparsePauliOp.from_sparse_list(terms, modes)


def hidden_string(size):
    circuit = QuantumCircuit(size)
    circuit.x(0)
    circuit.h(circuit.qubits)
    circuit.cx([qubit for qubit in range(1, size) if qubit % 3], 0)
    circuit.h(circuit.qubits)
    return circuit


def circuits():
    turn = QuantumCircuit(1)
    turn.p(1.0, 0)
    built = {
        "qaoa_regular_30": qaoa_ansatz(on_edges(nx.random_regular_graph(3, 30, 7), "ZZ"), 2),
        "qaoa_regular_80": qaoa_ansatz(on_edges(nx.random_regular_graph(3, 80, 7), "ZZ"), 1),
        "qaoa_complete_16": qaoa_ansatz(on_edges(nx.complete_graph(16), "ZZ"), 1),
        "qaoa_dense_28": qaoa_ansatz(on_edges(nx.gnp_random_graph(28, 0.7, 7), "ZZ"), 1),
        "ising_5x6": trotter(transverse_ising(nx.grid_2d_graph(5, 6)), 2),
        "heisenberg_4x5": trotter(
            on_edges(nx.grid_2d_graph(4, 5), "XX", "YY", "ZZ"), 2, preserve_order=False
        ),
        "feature_map_12": zz_feature_map(12),
        "fourier_20": as_circuit(QFTGate(20)),
        "phase_estimation_12": phase_estimation(11, turn),
        "hopping_14": trotter(hopping(14, 16), 1),
        "adder_18": adder_ripple_c04(8),
        "toffoli_7": synth_mcx_noaux_v24(6),
        "hidden_string_24": hidden_string(24),
        "ansatz_line_20": efficient_su2(20, reps=2),
    }
    return {name: circuit.measure_all(inplace=False) for name, circuit in built.items()}
