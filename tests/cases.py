"""Circuits, devices and settings that are drawn together, as users combine them."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from chips import BASES, chip
from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Annotation, Parameter
from qiskit.circuit.library import PauliEvolutionGate, PhaseGate, QFTGate, RYGate, XGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap
from reference import CLIFFORD_T, MIXED, random_circuit
from simulation import Snapshot

FEATURES = ("reset", "if", "loop", "barrier", "snapshot", "box", "angles", "ancillas", "layout")
GRAPHS = {
    "all": None,
    "line": CouplingMap.from_line(6),
    "ring": CouplingMap.from_ring(6),
    "grid": CouplingMap.from_grid(2, 3),
    "tree": CouplingMap([(0, 1), (1, 2), (1, 3), (3, 4), (4, 5)]),
}
GRAPHS["tree"].make_symmetric()


class Mark(Annotation):
    namespace = "test"

    def __eq__(self, other):
        return isinstance(other, Mark)


class Case(NamedTuple):
    circuit: QuantumCircuit
    way: str
    level: int
    arguments: dict
    options: dict
    words: list


def draw_case(seed):
    rng = np.random.default_rng(seed)

    def pick(choices):
        return list(choices)[rng.integers(len(choices))]

    way, level = (
        pick(("init", "stage", "stage", "both", "preset", "preset")),
        pick((0, 1, 1, 2, 2, 3)),
    )
    basis, graph = pick((*BASES, "none")), pick(GRAPHS)
    features = [name for name in FEATURES if rng.random() < 0.16]
    pairs, arguments, options = GRAPHS[graph], {"seed_transpiler": int(seed)}, {}
    is_calibrated = basis not in ("none", "clifford+t") and rng.random() < 0.5
    # Between two gates that are equally good, Qiskit chooses differently from run to run.
    is_calibrated |= basis in ("cz+rzz", "bounded rzz", "cz+iswap")
    if basis == "none":
        arguments["coupling_map"] = pairs
    else:
        names = [getattr(gate, "name", gate) for gate in BASES[basis]]
        dead = pick(({}, {}, {("measure", (0,)): 0.5}, {(name, (0, 1)): 1.0 for name in names}))
        edges = pairs and pairs.get_edges()
        arguments["target"] = chip(basis, 6, edges, seed if is_calibrated else None, dead)
    size = int(rng.integers(3, 6))
    if "layout" in features and (pairs or basis != "none"):
        arguments["initial_layout"] = rng.permutation(6)[:size].tolist()
    if way == "preset":
        options = {"effort": "low", "workers": 1}
        objectives = (None, None, "cx_count", "depth", *["error"] * 2 * is_calibrated)
        options |= {"objective": objective} if (objective := pick(objectives)) else {}
        options |= {"zero_qubits": "all"} if rng.random() < 0.15 else {}
    circuit = _draw_circuit(size, features, basis == "clifford+t", rng)
    return Case(circuit, way, level, arguments, options, [basis, graph, *features])


def _draw_circuit(size, features, is_discrete, rng):
    ancillas = int("ancillas" in features)
    circuit = QuantumCircuit(QuantumRegister(size - ancillas), ClassicalRegister(size + 1))
    if ancillas:
        circuit.add_register(AncillaRegister(1))
    is_unbound = "angles" in features and not is_discrete

    def add_gates(length):
        kind = 0 if is_discrete else rng.integers(8)
        angle = Parameter(f"a{rng.integers(1 << 40)}") if is_unbound else rng.uniform(-4, 4)
        if kind == 4:
            name = rng.choice(["rzz", "rxx", "cp", "crz"])
            for pair in rng.permutation(list(combinations(range(size), 2))).tolist():
                if rng.random() < 0.85:
                    getattr(circuit, name)(angle if rng.random() < 0.9 else np.pi, *pair)
            circuit.ry(angle, range(size))
        elif kind == 5:
            circuit.append(QFTGate(size), rng.permutation(size).tolist())
        elif kind == 6:
            base = (XGate(), RYGate(angle), PhaseGate(angle))[rng.integers(3)]
            gate = base.control(size - 1, ctrl_state=int(rng.integers(4)), annotated=True)
            circuit.append(gate, rng.permutation(size).tolist())
        elif kind == 7:
            labels = ["".join(rng.choice(list("IZZZ"), size)) for _ in range(14)]
            formula = LieTrotter(preserve_order=bool(rng.integers(2)))
            gate = PauliEvolutionGate(
                SparsePauliOp(labels, rng.random(14)), angle, synthesis=formula
            )
            circuit.append(gate, rng.permutation(size).tolist())
        else:
            others = (CLIFFORD_T, ("h", "s"), MIXED, MIXED)[kind]
            circuit.compose(random_circuit(size, length, rng, others), range(size), inplace=True)
            if is_unbound:
                circuit.rz(angle, int(rng.integers(size)))

    add_gates(22)
    for feature in rng.permutation(features).tolist():
        qubit = int(rng.integers(size))
        if feature == "reset":
            circuit.reset(qubit)
        elif feature == "barrier":
            circuit.barrier(rng.permutation(size)[: 1 + qubit].tolist())
        elif feature == "snapshot":
            circuit.append(Snapshot(1 + qubit), rng.permutation(size)[: 1 + qubit].tolist())
        elif feature == "if":
            circuit.measure(qubit, size)
            with circuit.if_test((circuit.clbits[size], True)):
                add_gates(6)
        elif feature == "loop":
            with circuit.for_loop(range(2)):
                add_gates(5)
                circuit.measure(qubit, size)
                with circuit.if_test((circuit.clbits[size], True)):
                    circuit.break_loop()
        elif feature == "box":
            for _ in range(2):
                with circuit.box([Mark()]):
                    add_gates(5)
                add_gates(4)
        add_gates(10)
    if measured := rng.permutation(size)[: rng.choice([0, 2, size])].tolist():
        if rng.random() < 0.5:
            circuit.barrier()
        circuit.measure(measured, range(len(measured)))
    return circuit
