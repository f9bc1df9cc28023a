"""The final check of the Clifford rewrite, and the phase that goes with it."""

from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from reference import gates_on

from qiskit_dacsynth import CliffordResynthesis
from qiskit_dacsynth.circuit.ops import gate
from qiskit_dacsynth.errors import VerificationError
from qiskit_dacsynth.passes.clifford.writer import Writer
from qiskit_dacsynth.rewrite.pauli.check import verify_framed
from qiskit_dacsynth.rewrite.pauli.frames import push_locals
from qiskit_dacsynth.rewrite.rows import CX, NO_SOURCE, PHASE
from qiskit_dacsynth.synthesis.clifford.gates import inverted, join
from qiskit_dacsynth.synthesis.clifford.local import FRAMES, MATRIX, MINUS, PAULI_MATRIX, X, Y, Z
from qiskit_dacsynth.synthesis.clifford.phase import phase_between

ENTANGLER = (CX, 0, 1, 1, NO_SOURCE, Z, X)


def framed(rows):
    return push_locals(np.array(rows), 2)


def rotation(source, wire, axis):
    return (PHASE, wire, wire, 1, source, axis, axis)


ROWS = [rotation(0, 0, Z), ENTANGLER, rotation(1, 1, Y), rotation(2, 0, X), ENTANGLER]


def test_rows_that_commute_may_change_places():
    reordered = [ENTANGLER, rotation(1, 1, Y), rotation(0, 0, Z), rotation(2, 0, X), ENTANGLER]
    assert verify_framed(framed(ROWS), framed(reordered)) is None


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param([*ROWS[:2], rotation(1, 1, Y | MINUS), *ROWS[3:]], id="a wrong sign"),
        pytest.param([*ROWS[:4], (*ENTANGLER[:6], X | MINUS)], id="a stray Pauli"),
        pytest.param([ENTANGLER, *ROWS[2:4], ROWS[0], ENTANGLER], id="a wrong order"),
        pytest.param(ROWS[:4], id="a missing entangler"),
        pytest.param(ROWS[1:], id="a missing rotation"),
    ],
)
def test_a_fault_is_caught(rows):
    with pytest.raises(VerificationError):
        verify_framed(framed(ROWS), framed(rows))


def test_outputs_on_the_wrong_wires_are_caught():
    circuit = framed(ROWS)
    with pytest.raises(VerificationError):
        verify_framed(circuit, replace(circuit, final=circuit.final[::-1]))


@pytest.mark.parametrize("fault", ["sign", "order", "missing"])
def test_the_pass_checks_what_it_has_written(fault, rng, monkeypatch):
    write = Writer.write

    def write_wrongly(self, *arguments):
        ops, sources = write(self, *arguments)
        items = [[*item, source] for item, source in zip(ops, sources, strict=True)]
        at = next(place for place, item in enumerate(items) if item[0].name == "rz")
        if fault == "sign":
            items[at][0] = gate("rz", (-items[at][0].params[0],))
        elif fault == "order":
            items.append(items.pop(at))
        else:
            items.remove(next(item for item in items if item[0].name == "cx"))
        return ops.with_items(item[:2] for item in items), np.array([item[2] for item in items])

    monkeypatch.setattr(Writer, "write", write_wrongly)
    with pytest.raises(RuntimeError, match="failed its check"):
        CliffordResynthesis(effort="low")(
            gates_on(CouplingMap.from_full(4), 150, rng, ["cx"], ["h", "rz"])
        )


def as_circuit(gates, size):
    circuit = QuantumCircuit(size)
    for a, b, p, q in gates.tolist():
        if a == b:
            circuit.unitary(MATRIX[p], [a])
        else:
            minus = np.kron(np.eye(2) - PAULI_MATRIX[q], np.eye(2) - PAULI_MATRIX[p])
            circuit.unitary(np.eye(4) - minus / 2, [a, b])
    return circuit


@pytest.mark.parametrize("wires", [[0, 1, 2, 3], [3, 63, 64, 130]])
def test_the_phase_of_a_circuit_that_returns_to_zero(wires, rng):
    phases, places = set(), np.array(wires)
    for _ in range(40):
        ends = rng.integers(4, size=(30, 2))
        frames, axes = rng.choice(FRAMES, (30, 1)), rng.choice(list(PAULI_MATRIX), (30, 2))
        gates = join(np.hstack([ends, np.where(ends[:, :1] == ends[:, 1:], frames, axes)]))
        there_and_back = join(gates, inverted(gates))
        expected = round(np.angle(Operator(as_circuit(there_and_back, 4)).data[0, 0]) * 4 / np.pi)
        there_and_back[:, :2] = places[there_and_back[:, :2]]
        assert phase_between(there_and_back, join([]), max(wires) + 1) == expected % 8
        phases.add(expected)
    assert len(phases) > 3
