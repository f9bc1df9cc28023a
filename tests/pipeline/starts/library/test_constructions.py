"""Each construction against Qiskit's operator, with phases; and on many inputs where it is wide."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Operator, Statevector, random_statevector, random_unitary
from qiskit.transpiler import TranspilerError

from qiskit_dacsynth.pipeline.meaning.classes import guess
from qiskit_dacsynth.pipeline.starts.library.check import acts_as_meant
from qiskit_dacsynth.pipeline.starts.library.constructions import Style, build, is_worth_building


def own_gate():
    circuit = QuantumCircuit(2, global_phase=0.4)
    circuit.cry(0.3, 0, 1)
    circuit.h(0)
    return circuit.to_gate()


BASES = [
    *(
        getattr(library, name)()
        for name in [
            "XGate",
            "YGate",
            "ZGate",
            "SGate",
            "TdgGate",
            "SXGate",
            "SXdgGate",
            "HGate",
            "SwapGate",
        ]
    ),
    *(
        getattr(library, name)(0.7)
        for name in ["PhaseGate", "RXGate", "RYGate", "RZGate", "RZZGate", "GlobalPhaseGate"]
    ),
    library.UGate(0.1, 0.2, 0.3),
    library.UnitaryGate(random_unitary(2, seed=1)),
    own_gate(),
]
EXPRESSIONS = [
    "a & ~b & c",
    "a | b | ~c",
    "~(a ^ b ^ c)",
    "(a | b) & (~a | c) & (b ^ d)",
    "(a & b) ^ (c | d) ^ a",
    "a & ~a | b",
    "a | ~a | b",
    "(a & ~a) & b",
    "~a & (b | b)",
]
GATES = [
    *(
        base.control(3, ctrl_state=5, annotated=annotated)
        for base in BASES
        for annotated in (False, True)
    ),
    library.C3XGate(),
    library.C4XGate(ctrl_state=6),
    library.C3SXGate(),
    library.MCXGate(6),
    library.MCPhaseGate(0.3, 5, ctrl_state=3),
    library.MCMTGate(library.XGate(), 3, 2),
    library.MCMTGate(library.RYGate(0.4), 2, 3, ctrl_state=1),
    library.CRYGate(0.4, ctrl_state=0).control(2, annotated=True),
    library.SGate().control(3, annotated=True).inverse(annotated=True),
    *(
        kind(text)
        for text in EXPRESSIONS
        for kind in (library.PhaseOracleGate, library.BitFlipOracleGate)
    ),
    library.PhaseOracleGate("(a | b) & c", var_order=["c", "b", "a"]).control(1, annotated=True),
    *(
        library.IntegerComparatorGate(4, value, geq)
        for value in (1, 5, 8, 10, 15)
        for geq in (True, False)
    ),
    *(kind(2) for kind in (library.HalfAdderGate, library.ModularAdderGate, library.FullAdderGate)),
    library.HalfAdderGate(2).control(1, annotated=True),
]


def plain(circuit):
    return transpile(
        circuit, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False
    )


@pytest.mark.parametrize("gate", GATES, ids=lambda gate: gate.name)
def test_it_is_the_gate_and_leaves_its_zeros(gate):
    size, alone = gate.num_qubits, QuantumCircuit(gate.num_qubits)
    alone.append(gate, alone.qubits)
    state = random_statevector(2**size, seed=1)
    try:
        expected = state.evolve(Operator(plain(alone)))
    except TranspilerError:
        pytest.skip("Qiskit 2.5 cannot synthesize an oracle that always fires")
    assert is_worth_building(guess(gate))
    assert build(guess(gate), range(size), 7, Style(2, 0)) is not None
    for zeros, style in [
        (0, Style(9, 0)),
        (1, Style(9, 0)),
        (2, Style(9, 1)),
        (3, Style(2, 1)),
        (7, Style(2, 0)),
    ]:
        if (made := build(guess(gate), range(size), zeros, style)) is not None:
            assert made.num_qubits <= size + zeros
            padding = Statevector.from_int(0, 2 ** (made.num_qubits - size))
            assert state.expand(padding).evolve(plain(made.definition)) == expected.expand(padding)
            assert acts_as_meant(made)


def test_the_phase_of_a_cu_gate_is_not_lost():
    gate = library.CUGate(0.1, 0.2, 0.3, 0.4).control(3, annotated=True)
    made, alone = build(guess(gate), range(5), 3, Style(6, 0)), QuantumCircuit(7)
    alone.append(gate, range(5))
    assert np.allclose(
        Operator(plain(made.definition)).data[:32, :32], Operator(plain(alone)).data[:32, :32]
    )


def test_an_unbound_angle_stays_so():
    angle = Parameter("a")
    for kind in library.RYGate, library.PhaseGate:
        made = build(guess(kind(angle).control(3, annotated=True)), range(4), 2, Style(6, 0))
        assert acts_as_meant(made)
        found = Operator(made.definition.assign_parameters([0.9])).data[:16, :16]
        assert np.allclose(found, Operator(kind(0.9).control(3, annotated=True)).data)


@pytest.mark.parametrize("value", [1, 77, 2**23 + 12345, 2**24 - 1])
def test_a_wide_comparator_on_many_inputs(value, rng):
    from qiskit_aer import AerSimulator

    made = build(guess(library.IntegerComparatorGate(24, value)), range(25), 60, Style(6, 0))
    assert acts_as_meant(made)
    numbers = [
        value,
        value - 1,
        *(value ^ 1 << bit for bit in range(0, 24, 3)),
        *rng.integers(2**24, size=6).tolist(),
    ]
    circuits = []
    for number in numbers:
        circuits.append(circuit := QuantumCircuit(made.num_qubits))
        for bit in (bit for bit in range(24) if number >> bit & 1):
            circuit.x(bit)
        circuit.compose(made.definition.decompose("rccx"), inplace=True)
        circuit.measure_all()
    counts = (
        AerSimulator(method="matrix_product_state").run(circuits, shots=2).result().get_counts()
    )
    assert [[int(key, 2) for key in each] for each in counts] == [
        [n | (n >= value) << 24] for n in numbers
    ]


@pytest.mark.parametrize("zeros", [2, 9, 40])
def test_the_check_of_a_wide_gate_finds_a_control_that_is_left_out(zeros):
    made = build(guess(library.MCXGate(30, ctrl_state=12345)), range(31), zeros, Style(6, 0))
    assert acts_as_meant(made)
    for control in 0, 13, 29:
        made.meant = guess(library.MCXGate(30, ctrl_state=12345 ^ 1 << control))
        assert not acts_as_meant(made)
