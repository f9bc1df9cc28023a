import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import IfElseOp
from qiskit.circuit.classical import expr
from qiskit.transpiler import CouplingMap
from reference import assert_same_operator, cnot_circuit, random_circuit, random_gates, used_pairs

from qiskit_dacsynth import CnotResynthesis

SCOPES = {
    "if": lambda circuit: circuit.if_test((0, True)),
    "for": lambda circuit: circuit.for_loop(range(3)),
    "while": lambda circuit: circuit.while_loop((0, True)),
    "box": lambda circuit: circuit.box(),
}


def wasteful(circuit, rng):
    gates = cnot_circuit(circuit.num_qubits, random_gates(circuit.num_qubits, 25, rng))
    circuit.compose(gates, inplace=True)


def flattened(circuit):
    """Each body once in the place of its operation, which a right rewrite cannot tell apart."""
    flat = QuantumCircuit(circuit.qubits, global_phase=circuit.global_phase)
    for gate in circuit.data:
        if not gate.is_control_flow():
            flat.append(gate.operation, gate.qubits)
        for body in getattr(gate.operation, "blocks", ()):
            flat.compose(flattened(body), gate.qubits, inplace=True)
    return flat


def bodies_of(circuit):
    return [body for gate in circuit.data for body in getattr(gate.operation, "blocks", ())]


def assert_bodies_improved(circuit, result):
    for old, new in zip(bodies_of(circuit), bodies_of(result), strict=True):
        assert new.depth() < old.depth()
        assert_same_operator(flattened(old), flattened(new))


@pytest.mark.parametrize("scope", SCOPES)
def test_bodies_are_optimized_exactly_and_with_no_zeros(scope, rng):
    circuit = QuantumCircuit(4, 1)
    with SCOPES[scope](circuit):
        wasteful(circuit, rng)
        with circuit.if_test((0, False)):
            wasteful(circuit, rng)
    result = CnotResynthesis(allow_permutation=True, zero_qubits="all")(circuit)
    assert_bodies_improved(circuit, result)
    assert_bodies_improved(bodies_of(circuit)[0], bodies_of(result)[0])


def test_every_case_of_a_switch_and_both_branches_of_an_if(rng):
    circuit = QuantumCircuit(4, 2)
    with circuit.switch(circuit.cregs[0]) as case:
        for value in (0, 2, case.DEFAULT):
            with case(value):
                wasteful(circuit, rng)
    with circuit.if_test((1, True)) as otherwise:
        wasteful(circuit, rng)
    with otherwise:
        wasteful(circuit, rng)
    assert_bodies_improved(circuit, CnotResynthesis()(circuit))


def test_bodies_follow_their_qubits_through_a_relabelling(rng):
    for _ in range(5):
        circuit = QuantumCircuit(5, 1)
        wasteful(circuit, rng)
        circuit.append(IfElseOp((circuit.clbits[0], True), random_circuit(3, 20, rng)), [4, 0, 2])
        wasteful(circuit, rng)
        assert_same_operator(flattened(circuit), flattened(CnotResynthesis()(circuit)))


def test_no_permutation_is_in_flight_at_a_break():
    circuit = QuantumCircuit(2, 1)
    with circuit.for_loop(range(2)):
        circuit.swap(0, 1)
        with circuit.if_test((0, True)):
            circuit.break_loop()
        circuit.swap(0, 1)
    assert CnotResynthesis(allow_permutation=True)(circuit) == circuit


def test_a_body_keeps_to_the_pairs_of_its_physical_qubits(rng):
    body = cnot_circuit(3, [(0, 2), (2, 1), (0, 2), (2, 1), (1, 2), (1, 2)])
    circuit = QuantumCircuit(3, 1)
    circuit.append(IfElseOp((circuit.clbits[0], True), body), [0, 2, 1])
    line = CouplingMap.from_line(3)
    result = CnotResynthesis(coupling_map=line)(circuit)
    assert_bodies_improved(circuit, result)
    assert used_pairs(flattened(result)) <= set(line.get_edges())


def test_dependencies_that_the_arguments_leave_out_keep_their_order(rng):
    circuit, body = QuantumCircuit(6, 1), QuantumCircuit(1)
    body.x(0)
    flag = circuit.add_var("flag", False)
    circuit.compose(cnot_circuit(4, random_gates(4, 40, rng)), range(4), inplace=True)
    circuit.measure(0, 0)
    circuit.append(IfElseOp((circuit.clbits[0], True), body, label="on the bit"), [4])
    circuit.store(flag, expr.lift(circuit.clbits[0]))
    circuit.append(IfElseOp(flag, body, label="on the variable"), [5])
    circuit.store(flag, False)
    result = CnotResynthesis()(circuit)
    assert result.size() < circuit.size()
    before, after = ([g.operation for g in c.data if g.name != "cx"] for c in (circuit, result))
    assert after == before
