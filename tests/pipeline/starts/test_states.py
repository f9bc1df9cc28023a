import numpy as np
import pytest
from chips import chip, dead_parts
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford
from qiskit.transpiler import CouplingMap
from reference import pair_figures
from simulation import Simulation

from qiskit_dacsynth import generate_dacsynth_pass_manager


def ghz(size, spelling, rng):
    circuit, order = QuantumCircuit(size), rng.permutation(size).tolist()
    if spelling == "clique":
        circuit.h(order)
        for a, b in zip(*np.triu_indices(size, 1), strict=True):
            circuit.cz(int(a), int(b))
        return circuit
    circuit.h(order[0])
    circuit.cx(order[:-1] if spelling == "chain" else order[0], order[1:])
    circuit.y(order[1::2])
    circuit.sx(order[::3])
    return circuit


def compiled(circuit, target):
    manager = generate_dacsynth_pass_manager(target=target, zero_qubits="all", effort="low")
    result = manager.run(circuit)
    assert manager.property_set["dacsynth_report"]["rejected"] == 0
    return result


@pytest.mark.parametrize("spelling", ["chain", "star", "clique"])
def test_a_ghz_state_grows_as_a_tree_around_dead_parts(spelling, rng):
    lattice = CouplingMap.from_heavy_hex(7)
    dead = {("cz", tuple(sorted(pair))): 1.0 for pair in lattice.get_edges()[40:140:33]}
    target = chip("cz", lattice.size(), lattice.get_edges(), seed=1, errors=dead)
    result = compiled(ghz(60, spelling, rng).measure_all(inplace=False), target)
    depth, gates = pair_figures(result)
    assert depth <= 13
    assert gates <= 66
    assert not dead_parts(result, target)


@pytest.mark.parametrize("state", ["chain", "clique", "two", "random"])
def test_the_state_and_what_follows_it_are_kept(state, rng):
    if state == "random":
        circuit = random_clifford(8, seed=3).to_circuit()
    elif state == "two":
        circuit = ghz(5, "star", rng).tensor(ghz(3, "chain", rng))
    else:
        circuit = ghz(8, state, rng)
    circuit.t(range(8))
    circuit.crx(0.3, 0, 7)
    result = compiled(circuit, chip("cz", 10, CouplingMap.from_grid(2, 5).get_edges(), seed=1))
    given, found = (Simulation(each, 8, range(8)).amplitudes() for each in (circuit, result))
    assert np.allclose(given, found, atol=1e-7)
