"""One Trotter step of some Hamiltonians, with its order left free: a corpus for devices.py."""

from itertools import combinations, pairwise

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter


def lowering(mode, modes):
    """A fermion's annihilation operator, by Jordan and Wigner."""
    terms = [
        ("Z" * mode + end, range(mode + 1), weight) for end, weight in (("X", 0.5), ("Y", 0.5j))
    ]
    return SparsePauliOp.from_sparse_list(terms, modes)


def hermitian(parts):
    total = SparsePauliOp.sum(parts)
    return (total + total.adjoint()).simplify()


def molecule(orbitals, rng):
    """Random integrals that keep the spin, as those of a molecule without symmetry."""
    down = [lowering(mode, 2 * orbitals) for mode in range(2 * orbitals)]
    pairs = list(combinations(range(2 * orbitals), 2))
    parts = [down[p].adjoint() @ down[q] for p, q in pairs if p % 2 == q % 2]
    for (p, q), (r, s) in combinations(pairs, 2):
        if p % 2 + q % 2 == r % 2 + s % 2:
            parts.append(down[p].adjoint() @ down[q].adjoint() @ down[r] @ down[s])
    return hermitian([rng.normal() * part for part in parts])


def bosons(sites):
    """A Bose-Hubbard chain, with each site's four levels on two qubits."""
    down, size = np.diag(np.sqrt([1, 2, 3]), 1), 2 * sites

    def on(site, matrix):
        return SparsePauliOp.from_operator(matrix).apply_layout([2 * site, 2 * site + 1], size)

    hops = [on(a, down.T) @ on(b, down) for a, b in pairwise(range(sites))]
    return hermitian([*hops, *(on(site, np.diag([0, 0, 1, 3])) for site in range(sites))])


def clauses(variables, count, rng):
    """The number of unsatisfied clauses of a random 3-SAT formula."""
    parts = []
    for _ in range(count):
        part = SparsePauliOp("I" * variables)
        for variable in rng.choice(variables, 3, replace=False).tolist():
            signs = [("I", [variable], 0.5), ("Z", [variable], rng.choice([-0.5, 0.5]))]
            part = part @ SparsePauliOp.from_sparse_list(signs, variables)
        parts.append(part)
    return hermitian(parts)


def circuits():
    rng, built = np.random.default_rng(7), {}
    operators = {
        "molecule_8": molecule(4, rng),
        "molecule_10": molecule(5, rng),
        "bosons_16": bosons(8),
        "bosons_40": bosons(20),
        "clauses_14": clauses(14, 50, rng),
    }
    for name, operator in operators.items():
        gate = PauliEvolutionGate(operator, 0.1, synthesis=LieTrotter(preserve_order=False))
        built[name] = QuantumCircuit(operator.num_qubits).compose(gate)
    return built
