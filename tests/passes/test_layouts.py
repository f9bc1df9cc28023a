import io
from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.primitives import StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import ElidePermutations
from reference import assert_same_operator, random_circuit

from qiskit_dacsynth import CnotResynthesis

BOTH = {"init_method": "dacsynth", "optimization_method": "dacsynth", "seed_transpiler": 1}
DEVICES = {
    "none": {},
    "complete": {"backend": GenericBackendV2(6, seed=1), "initial_layout": [4, 2, 0, 5, 1]},
    "line": {"coupling_map": CouplingMap.from_line(6), "basis_gates": ["cx", "u"]},
}


def two_cycles():
    """A 3-cycle of swaps and one of CNOTs, which do not commute (Qiskit issues 14602, 13945)."""
    circuit = QuantumCircuit(5)
    for qubit in range(5):
        circuit.ry(0.3 + qubit / 2, qubit)
    circuit.swap(0, 1)
    circuit.swap(1, 2)
    circuit.t(1)
    for a, b in [(2, 3), (3, 4)]:
        circuit.cx([a, b, a], [b, a, b])
    circuit.cx(0, 3)
    return circuit


@pytest.mark.parametrize("order", list(product(["ours", "elide"], repeat=2)))
def test_permutations_compose_with_elide_permutations(order):
    make = {"ours": lambda: CnotResynthesis(allow_permutation=True), "elide": ElidePermutations}
    result = PassManager([make[name]() for name in order]).run(two_cycles())
    assert result.layout is not None
    assert_same_operator(two_cycles(), result)


def test_one_instance_can_be_called_twice():
    ours = CnotResynthesis(allow_permutation=True)
    for _ in range(2):
        assert_same_operator(two_cycles(), ours(two_cycles()))
    assert ours(QuantumCircuit(5)).layout is None


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("stage", ["init_method", "optimization_method", "both"])
def test_every_reader_of_the_layout_agrees(stage, device, rng):
    circuit = two_cycles().compose(random_circuit(5, 40, rng, ("ry", "t"), cnot_share=0.8))
    plugins = BOTH if stage == "both" else {stage: "dacsynth", "seed_transpiler": 1}
    result = transpile(circuit, **plugins, **DEVICES[device])
    buffer = io.BytesIO()
    qpy.dump(result, buffer)
    observable = SparsePauliOp(["ZIXIY", "IZIIZ", "XXIZI"], [1, 2, 3])
    expected = Statevector(circuit)
    for found in (result, qpy.load(io.BytesIO(buffer.getvalue()))[0]):
        assert_same_operator(circuit, found)
        state, wires = Statevector(found), found.layout.final_index_layout()
        assert np.allclose(state.probabilities(wires), expected.probabilities())
        value = state.expectation_value(observable.apply_layout(found.layout))
        assert value == pytest.approx(expected.expectation_value(observable))


@pytest.mark.parametrize("device", DEVICES)
def test_measured_counts_are_those_of_the_input(device, rng):
    circuit = random_circuit(5, 50, rng, ("x", "swap"))
    circuit.measure_all()
    result = transpile(circuit, **BOTH, **DEVICES[device])
    expected, found = StatevectorSampler().run([circuit, result], shots=4).result()
    assert found.data.meas.get_counts() == expected.data.meas.get_counts()
