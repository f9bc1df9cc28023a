import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import CXGate, HGate, SwapGate
from qiskit.transpiler import CouplingMap, Target
from reference import (
    assert_accepted,
    assert_guarantees,
    assert_same_operator,
    ladder,
    random_state,
    random_walk,
    used_pairs,
)

from qiskit_dacsynth import CnotResynthesis

MAPS = {
    "line": CouplingMap.from_line(6),
    "one-way ring": CouplingMap.from_ring(5, bidirectional=False),
    "grid": CouplingMap.from_grid(2, 3),
    "one-way complete": CouplingMap.from_full(5, bidirectional=False),
}


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.parametrize("form", ["map", "array", "target"])
def test_only_the_devices_pairs_are_used(form, name, rng):
    coupling_map = MAPS[name]
    device = {
        "map": {"coupling_map": coupling_map},
        "array": {"coupling_map": np.array(coupling_map.get_edges())},
        "target": {"target": Target.from_configuration(["cx", "t"], coupling_map=coupling_map)},
    }[form]
    circuit = random_walk(coupling_map, 80, rng)
    result = CnotResynthesis(allow_permutation=True, **device)(circuit)
    assert used_pairs(result) <= set(coupling_map.get_edges())
    assert result.layout is None
    assert result.depth() < circuit.depth()
    assert_same_operator(circuit, result)
    assert_guarantees(circuit, result)


@pytest.mark.parametrize("method", ["auto", "table", "block"])
def test_zeros_on_a_device(method, rng):
    circuit, state = random_walk(MAPS["grid"], 80, rng), random_state(6, [0, 3, 4], rng)
    options = {"coupling_map": MAPS["grid"], "zero_qubits": [0, 3, 4], "ancilla_method": method}
    result = CnotResynthesis(**options)(circuit)
    assert used_pairs(result) <= set(MAPS["grid"].get_edges())
    assert state.evolve(result) == state.evolve(circuit)


def test_a_block_that_undoes_itself_vanishes():
    there = ladder(6).compose(ladder(6)).compose(ladder(6))
    ours = CnotResynthesis(coupling_map=MAPS["line"], method="greedy")
    assert ours(there.compose(there.inverse())).size() == 0


def test_a_swap_stays_whole_where_its_cnots_cannot_run():
    target = Target()
    target.add_instruction(CXGate(), {(0, 1): None})
    target.add_instruction(SwapGate(), {(0, 1): None})
    circuit = QuantumCircuit(2)
    circuit.swap(0, 1)
    circuit.cx([0, 0], [1, 1])
    assert CnotResynthesis(target=target)(circuit).count_ops() == {"swap": 1}


def test_a_gate_stays_on_the_only_qubit_that_has_it():
    target = Target()
    target.add_instruction(CXGate(), {(0, 1): None, (1, 0): None})
    target.add_instruction(HGate(), {(0,): None})
    circuit = QuantumCircuit(2)
    circuit.cx([0, 1, 0], [1, 0, 1])
    circuit.h(0)
    result = CnotResynthesis(target=target, allow_permutation=True)(circuit)
    assert_accepted(result, target)
    assert_same_operator(circuit, result)


def test_a_circuit_wider_than_the_device_is_refused():
    with pytest.raises(ValueError, match=r"7 qubits.*only 6"):
        CnotResynthesis(coupling_map=MAPS["line"])(ladder(7))
