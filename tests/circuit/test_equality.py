"""The check of a step, against Qiskit's operators."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator
from reference import random_circuit

from qiskit_dacsynth.circuit.dag import read_qiskit_circuit as read
from qiskit_dacsynth.circuit.dag import with_new_bodies
from qiskit_dacsynth.circuit.equality import difference
from qiskit_dacsynth.circuit.merging import merge_rotations
from qiskit_dacsynth.circuit.ops import gate


@pytest.mark.parametrize("zeros", [(), (0,), (0, 2)])
def test_exchanged_or_dropped_gates_pass_only_if_the_operator_stays(zeros, rng):
    verdicts = []
    for _ in range(150):
        old = random_circuit(3, 9, rng, ("h", "s", "t", "tdg", "rz", "x", "rzz", "ccx"), 0.4)
        new, at = old.copy(), int(rng.integers(8))
        moved = new.data.pop(at)
        if rng.random() < 0.7:
            new.data.insert(at + 1, moved)
        columns = [state for state in range(8) if not any(state >> qubit & 1 for qubit in zeros)]
        overlap = np.vdot(Operator(old).data[:, columns], Operator(new).data[:, columns])
        is_equal = abs(abs(overlap) - len(columns)) < 1e-9
        verdicts.append((is_equal, difference(read(old), read(new), zeros=zeros) is None))
    assert (False, True) not in verdicts
    assert verdicts.count((True, True)) > 40
    assert zeros or (True, False) not in verdicts


@pytest.mark.parametrize(
    "angle", [1e-9, 1e-5, 0.3, Parameter("a"), (Parameter("b") - 3).arccos(), Parameter("c").log()]
)
def test_an_angle_with_the_wrong_sign_is_found(angle):
    def turned(*angles):
        circuit = QuantumCircuit(2)
        circuit.cx(0, 1)
        for each in angles:
            circuit.ry(each, 1)
        return read(circuit)

    assert difference(turned(angle), turned(angle / 2, angle / 2)) is None
    assert difference(turned(angle), turned(-angle))


def test_a_reset_makes_a_zero_and_nothing_else_does():
    circuit = QuantumCircuit(2, 1)
    circuit.reset(0)
    circuit.measure(1, 0)
    ops = read(circuit)
    from_reset, from_measured = (
        ops.with_items([*ops, (gate("cx"), pair)]) for pair in [(0, 1), (1, 0)]
    )
    assert difference(ops, from_reset, follows_resets=True) is None
    assert difference(ops, from_reset)
    assert difference(ops, from_measured, follows_resets=True)


def test_measurements_keep_their_order_on_a_bit_and_bodies_their_meaning():
    circuit = QuantumCircuit(2, 1)
    circuit.measure([0, 1], [0, 0])
    with circuit.if_test((0, True)):
        circuit.cx(0, 1)
    ops = read(circuit)
    assert difference(ops, ops.take(np.array([1, 0, 2])))
    flow, wires = ops[2]
    for times, is_equal in (3, True), (2, False):
        body = flow.bodies[0].take(np.zeros(times, dtype=int))
        changed = ops.with_items([ops[0], ops[1], (with_new_bodies(flow, [body]), wires)])
        assert (difference(ops, changed) is None) == is_equal


@pytest.mark.parametrize("size", [36, 48, 64])
def test_angles_that_halve_until_they_vanish_are_merged_and_checked(size):
    circuit = QuantumCircuit(size)
    for target in range(size):
        circuit.h(target)
        for control in range(target + 1, size):
            half = np.pi / 2 ** (control - target + 1)
            circuit.rz(half, control)
            circuit.cx(control, target)
            circuit.rz(-half, target)
            circuit.cx(control, target)
            circuit.rz(half, target)
    given = read(circuit)
    merged, share = merge_rotations(given)
    assert share > 0.3
    assert difference(given, merged) is None
    assert difference(merged, given) is None
    circuit.rz(1e-8, 0)
    assert difference(read(circuit), merged)


@pytest.mark.parametrize("seed", range(12))
def test_a_merge_of_angles_of_all_sizes_is_found_right(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(4)
    for kind in rng.random(500):
        a, b = rng.permutation(4)[:2].tolist()
        angle = rng.choice([0, np.pi / 2, np.pi, 0.3]) + 10 ** rng.uniform(-13, -7)
        circuit.cx(a, b) if kind < 0.4 else (circuit.rz if kind < 0.92 else circuit.rx)(angle, a)
    ops = read(circuit)
    assert difference(ops, merge_rotations(ops)[0]) is None


@pytest.mark.parametrize("stray", [1e-3, 1e-8])
def test_a_stray_rotation_is_found_among_tiny_ones(stray):
    circuit = QuantumCircuit(60)
    for qubit in range(59):
        circuit.rx(np.pi / 2 + 3e-10, qubit)
        circuit.cx(qubit, qubit + 1)
    wrong = circuit.copy()
    wrong.rz(stray, 30)
    assert difference(read(circuit), read(wrong))
