"""Plain references and random inputs. Nothing here uses the package."""

from collections import Counter

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PermutationGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector


def plain_rank(matrix):
    basis = []
    for row in np.asarray(matrix, dtype=int).tolist():
        value = int("".join(map(str, row)), 2)
        for vector in basis:
            value = min(value, value ^ vector)
        if value:
            basis.append(value)
    return len(basis)


def random_invertible(size, rng):
    while plain_rank(matrix := rng.integers(2, size=(size, size))) < size:
        pass
    return matrix.astype(bool)


def random_gates(size, count, rng):
    return [tuple(rng.choice(size, 2, replace=False).tolist()) for _ in range(count)]


def run_gates(gates, table):
    rows = np.array(table, dtype=bool)
    for control, target in np.asarray(gates, dtype=int).reshape(-1, 2).tolist():
        assert control != target
        rows[target] ^= rows[control]
    return rows


def plain_depth(gates):
    level = Counter()
    for control, target in np.asarray(gates, dtype=int).reshape(-1, 2).tolist():
        level[control] = level[target] = max(level[control], level[target]) + 1
    return max(level.values(), default=0)


def assert_computes(result, target, source=None, exact=False):
    size = len(target)
    outputs = run_gates(result.gates, np.eye(size) if source is None else source)
    assert sorted(result.permutation) == list(range(size))
    assert np.array_equal(outputs[list(result.permutation)], np.asarray(target, dtype=bool))
    assert result.depth == plain_depth(result.gates)
    if exact:
        assert list(result.permutation) == list(range(size))


def cnot_circuit(size, gates):
    circuit = QuantumCircuit(size)
    for control, target in gates:
        circuit.cx(control, target)
    return circuit


def ladder(size):
    return cnot_circuit(size, [(wire, wire + 1) for wire in range(size - 1)])


ONE_QUBIT = ("t", "tdg", "t", "h", "x", "s", "y", "rz", "ry")
MIXED = (*ONE_QUBIT, "swap", "dcx", "cz", "rzz", "ecr", "ccx", "ccz")
CLIFFORD_T = ("t", "tdg", "h", "x", "s")


def random_circuit(size, length, rng, others=MIXED, cnot_share=0.65):
    circuit = QuantumCircuit(size, global_phase=rng.uniform(0, 6))
    for _ in range(length):
        name = "cx" if rng.random() < cnot_share else str(rng.choice(others))
        width = 1 if name in ONE_QUBIT else 3 if name.startswith("cc") else 2
        angles = [rng.uniform(0.1, 3)] if name.startswith("r") else []
        if width <= size:
            getattr(circuit, name)(*angles, *rng.choice(size, width, replace=False).tolist())
    return circuit


def figures(circuit):
    """What the guarantees speak of, by Qiskit's own counts."""
    expanded = circuit.decompose(["swap", "dcx"])
    counts = expanded.count_ops()
    return {
        "depth": expanded.depth(),
        "cx_depth": expanded.depth(lambda gate: gate.name == "cx"),
        "cx_count": counts.get("cx", 0),
        "t_count": counts.get("t", 0) + counts.get("tdg", 0),
        "t_depth": expanded.depth(lambda gate: gate.name in ("t", "tdg")),
    }


def other_gates(circuit):
    kept = (gate for gate in circuit.data if gate.name not in ("cx", "swap", "dcx"))
    return Counter((gate.name, gate.label, str(gate.params)) for gate in kept)


def assert_guarantees(before, after, objective="depth"):
    """Guarantees 2 to 4."""
    old, new = figures(before), figures(after)
    assert other_gates(after) == other_gates(before)
    assert new["t_depth"] <= old["t_depth"]
    scores = [(each[objective], each["cx_count"]) for each in (old, new)]
    assert scores[1] < scores[0] or after == before


def assert_same_operator(before, after):
    """Global phase included, on the qubits of ``before`` and with the rest left idle."""
    padded = QuantumCircuit(after.num_qubits).compose(before, range(before.num_qubits))
    assert Operator.from_circuit(after) == Operator(padded)


def with_outputs_home(circuit):
    """The circuit followed by the permutation that its layout records."""
    home = QuantumCircuit(*circuit.qregs, *circuit.cregs).compose(circuit)
    if circuit.layout is not None:
        home.append(PermutationGate(circuit.layout.final_index_layout()), home.qubits)
    return home


def random_state(size, zeros, rng):
    """An entangled state in which the given qubits are zero."""
    amplitudes = rng.normal(size=2**size) + 1j * rng.normal(size=2**size)
    amplitudes[np.arange(2**size) & sum(1 << qubit for qubit in zeros) != 0] = 0
    return Statevector(amplitudes / np.linalg.norm(amplitudes))


def _forks(record, state, wires, bits):
    """What a measurement into these bits makes of a branch; with none, a reset."""
    for value in (0, 1):
        kraus = np.zeros((2, 2))
        kraus[value if bits else 0, value] = 1
        after = state.evolve(Operator(kraus), wires)
        if np.linalg.norm(after.data) > 1e-9:
            yield tuple(value if at in bits else old for at, old in enumerate(record)), after


def _run_branches(body, qubits, clbits, branches):
    for gate in body.data:
        wires = [qubits[body.find_bit(qubit).index] for qubit in gate.qubits]
        bits = [clbits[body.find_bit(clbit).index] for clbit in gate.clbits]
        if gate.name == "if_else":
            (clbit, value), blocks = gate.operation.condition, gate.operation.blocks
            at = clbits[body.find_bit(clbit).index]
            taken, left = (
                [b for b in branches if (b[0][at] == value) == side] for side in (True, False)
            )
            branches = _run_branches(blocks[0], wires, bits, taken)
            branches += _run_branches(blocks[1], wires, bits, left) if blocks[1:] else left
        elif gate.name in ("measure", "reset"):
            branches = [fork for each in branches for fork in _forks(*each, wires, bits)]
        else:
            branches = [(record, state.evolve(gate.operation, wires)) for record, state in branches]
    return branches


def outcomes(circuit, state):
    """For each value of the clbits, the exact unnormalised density matrix that goes with it."""
    qubits, clbits, densities = range(circuit.num_qubits), range(circuit.num_clbits), {}
    for bits, vector in _run_branches(circuit, qubits, clbits, [((0,) * len(clbits), state)]):
        densities[bits] = densities.get(bits, 0) + np.outer(vector.data, vector.data.conj())
    return densities


def assert_accepted(circuit, target):
    for gate in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        assert gate.name == "barrier" or target.instruction_supported(gate.name, qubits)


def used_pairs(circuit):
    pairs = (gate.qubits for gate in circuit.data if len(gate.qubits) == 2)
    return {tuple(circuit.find_bit(qubit).index for qubit in pair) for pair in pairs}


def random_walk(coupling_map, length, rng):
    """A circuit that is routed already: CNOTs on the map's pairs, and some T gates."""
    circuit, edges = QuantumCircuit(coupling_map.size()), list(coupling_map.get_edges())
    for _ in range(length):
        control, target = edges[rng.integers(len(edges))]
        circuit.cx(control, target)
        if rng.random() < 0.1:
            circuit.t(target)
    return circuit


def is_pair(gate):
    return len(gate.qubits) == 2 and gate.name != "barrier"


def pair_figures(circuit):
    """Two-qubit depth and gates."""
    return circuit.depth(is_pair), sum(map(is_pair, circuit.data))


def pair_uses(circuit):
    pairs = (gate.qubits for gate in circuit.data if is_pair(gate))
    return Counter(frozenset(circuit.find_bit(qubit).index for qubit in pair) for pair in pairs)


def gates_on(coupling_map, length, rng, pair_gates, one_qubit, pair_share=0.6):
    """A random circuit of these gates, in which an angle is a Clifford one half of the time."""
    circuit = QuantumCircuit(coupling_map.size(), global_phase=rng.uniform(0, 6))
    edges, standard = list(coupling_map.get_edges()), get_standard_gate_name_mapping()
    for _ in range(length):
        is_two = rng.random() < pair_share
        model = standard[str(rng.choice(pair_gates if is_two else one_qubit))]
        angles = [
            rng.integers(-4, 5) * np.pi / 2 if rng.random() < 0.5 else rng.uniform(0.1, 1.4)
            for _ in model.params
        ]
        wires = edges[rng.integers(len(edges))] if is_two else [int(rng.integers(circuit.width()))]
        circuit.append(model.base_class(*angles), wires)
    return circuit


def summed_error(circuit, target):
    total = 0.0
    for gate in filter(is_pair, circuit.data):
        pair = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        total += getattr(target[gate.name].get(pair), "error", 0) or 0
    return total
