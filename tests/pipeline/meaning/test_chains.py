"""Gates made by random chains of Qiskit's methods mean what stock compiles them to.

``DACSYNTH_CASES=3000 pytest tests/pipeline/meaning/test_chains.py`` is a long run.
"""

import io
import os

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import ControlledGate, Gate, Parameter, library
from qiskit.quantum_info import SparsePauliOp, random_clifford, random_unitary
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import CouplingMap
from simulation import Simulation

from qiskit_dacsynth import generate_dacsynth_pass_manager

CASES = int(os.getenv("DACSYNTH_CASES", "40"))
QUBITS = 6
WHERE = {
    "basis_gates": ["cz", "rz", "sx", "x"],
    "coupling_map": CouplingMap.from_grid(3, 3),
    "seed_transpiler": 1,
    "qubits_initially_zero": False,
}


def small_circuit(size, rng, angle=0.8):
    body = QuantumCircuit(size, global_phase=rng.choice([0, 0.4]))
    body.rx(angle, 0)
    for qubit in range(1, size):
        body.cx(qubit - 1, qubit)
        body.ry(rng.random(), qubit)
    return body


def formula(rng):
    terms = SparsePauliOp(["XXI", "IZZ", "YIY", "ZII"], rng.random(4))
    return library.PauliEvolutionGate(
        terms, 0.7, synthesis=[LieTrotter(), SuzukiTrotter()][rng.integers(2)]
    )


SEEDS = [
    lambda rng: library.XGate(),
    lambda rng: library.SXGate(),
    lambda rng: library.HGate(),
    lambda rng: library.SwapGate(),
    lambda rng: library.RYGate(Parameter("t")),
    lambda rng: library.PhaseGate(Parameter("t")),
    lambda rng: library.RZZGate(0.3),
    lambda rng: library.UGate(*rng.random(3)),
    lambda rng: library.CUGate(*rng.random(4)),
    lambda rng: library.MCXGate(3, ctrl_state=int(rng.integers(8))),
    lambda rng: library.MCXGate(4),
    lambda rng: library.MCPhaseGate(0.6, 3),
    lambda rng: library.MCMTGate(library.RYGate(0.4), 2, 2),
    lambda rng: library.IntegerComparatorGate(3, int(rng.integers(1, 8))),
    lambda rng: library.HalfAdderGate(2),
    lambda rng: library.ModularAdderGate(2),
    lambda rng: library.MultiplierGate(1),
    lambda rng: library.PhaseOracleGate("(a | ~b) & c & d"),
    lambda rng: library.BitFlipOracleGate("a & ~b & c"),
    lambda rng: library.UnitaryGate(random_unitary(2 << rng.integers(3), rng)),
    lambda rng: library.StatePreparation(random_unitary(8, rng).data[0]),
    lambda rng: library.DiagonalGate([1] * 11 + [-1] + [1] * 4),
    lambda rng: random_clifford(int(rng.integers(1, 4)), rng),
    lambda rng: small_circuit(2, rng).to_gate(),
    lambda rng: small_circuit(2, rng, Parameter("t")).to_gate(),
    formula,
]


def alone(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def controlled(gate, rng):
    count, annotated = (
        int(rng.integers(1, min(QUBITS - gate.num_qubits, 3) + 1)),
        rng.random() < 0.5,
    )
    state = int(rng.integers(1 << count)) if rng.random() < 0.4 else None
    gate = gate if hasattr(gate, "control") else alone(gate).to_gate()
    return gate.control(count, ctrl_state=state, annotated=annotated)


def bound(gate, rng):
    circuit = alone(gate)
    return circuit.assign_parameters(rng.random(circuit.num_parameters))[0].operation


def subclassed(gate, rng):
    """With a definition of its own, and half the time a name of its own."""
    copy = gate.to_mutable()
    copy.__class__ = type("Own", (type(copy),), {})
    copy.definition = small_circuit(gate.num_qubits, rng)
    if rng.random() < 0.5:
        copy.name = "own"
    return copy


def impostor(gate, rng):
    """It has the name, or the base, of another gate."""
    size, body = gate.num_qubits, small_circuit(gate.num_qubits, rng)
    if size > 1 and rng.random() < 0.5:
        return ControlledGate("own", size, [], None, size - 1, body, base_gate=library.XGate())
    own = Gate(gate.name, size, [])
    own.definition = body
    return own


def through_qpy(gate, rng):
    qpy.dump(alone(gate), stream := io.BytesIO())
    return qpy.load(io.BytesIO(stream.getvalue()))[0][0].operation


LINKS = [
    controlled,
    controlled,
    controlled,
    bound,
    subclassed,
    impostor,
    through_qpy,
    lambda gate, rng: gate.inverse(annotated=rng.random() < 0.5),
    lambda gate, rng: gate.power(int(rng.choice([2, -1, -2])), annotated=rng.random() < 0.7),
    lambda gate, rng: gate.reverse_ops(),
    lambda gate, rng: gate.copy(name="renamed"),
    lambda gate, rng: alone(gate).to_gate(),
    lambda gate, rng: qasm2.loads(
        qasm2.dumps(alone(gate)), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    ).to_gate(),
    lambda gate, rng: qasm3.loads(qasm3.dumps(alone(gate))).to_gate(),
]


def draw(rng):
    """A circuit with such a gate and an ``mcx``, and stock's result for it."""
    gate = SEEDS[rng.integers(len(SEEDS))](rng)
    for link in rng.integers(len(LINKS), size=rng.integers(1, 5)):
        gate = LINKS[link](gate, rng)
    circuit = QuantumCircuit(QUBITS)
    circuit.append(gate, rng.permutation(QUBITS)[: gate.num_qubits].tolist())
    circuit.mcx(list(range(QUBITS - 1)), QUBITS - 1)
    circuit = (
        circuit.assign_parameters(rng.random(circuit.num_parameters))
        if rng.random() < 0.7
        else circuit
    )
    return circuit, transpile(circuit, optimization_level=1, **WHERE)


def amplitudes(result):
    bound = result.assign_parameters([0.9] * result.num_parameters)
    return Simulation(bound, QUBITS).amplitudes()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(CASES))
def test_a_gate_means_what_stock_compiles_it_to(seed):
    rng, stock = np.random.default_rng(seed), None
    while stock is None or stock.size() > 4000:
        try:
            circuit, stock = draw(rng)
        except BaseException as error:  # Qiskit cannot make or compile every chain, and may panic
            if isinstance(error, KeyboardInterrupt):
                raise
    result = generate_dacsynth_pass_manager(1, **WHERE, borrow_qubits=True).run(circuit)
    assert set(result.parameters) <= {*circuit.parameters, *stock.parameters}
    assert abs(np.vdot(amplitudes(stock), amplitudes(result))) > 1 - 1e-8
