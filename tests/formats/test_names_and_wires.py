"""A file's gates keep their meaning, and its wires their identity."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import Qubit
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from reference import CLIFFORD_T, assert_same_operator, random_circuit

from qiskit_dacsynth import CnotResynthesis, read_circuit, write_circuit
from qiskit_dacsynth.cli import main

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
WRITTEN = ["out.qasm", "out.qasm3", "out.qpy"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, name="in.qasm"):
    with open(name, "w") as file:
        file.write(text)
    return read_circuit(name)


def built(width, *gates):
    circuit = QuantumCircuit(width)
    for name, *arguments in gates:
        getattr(circuit, name)(*arguments)
    return circuit


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            TWO + "gate rzz(t) a,b { cx a,b; rz(2*t) b; cx a,b; } qreg q[2]; rzz(0.3) q[0],q[1];",
            built(2, ("rzz", 0.6, 0, 1)),
        ),
        (
            TWO + "gate cu a,b { cu1(0.4) a,b; } qreg q[2]; cu q[0],q[1];",
            built(2, ("cp", 0.4, 0, 1)),
        ),
        (TWO + 'include "lib//own.inc"; qreg q[2]; swap q[0],q[1];', built(2, ("cz", 0, 1))),
        (
            TWO + "gate ecr a,b { cx b,a; } gate f a,b { ecr a,b; } qreg q[2]; f q[0],q[1];",
            built(2, ("cx", 1, 0)),
        ),
        (
            "OPENQASM 3.0; gate rz(t) a { U(0,0,t) a; } qubit[1] q; rz(1.0) q[0];",
            built(1, ("p", 1.0, 0)),
        ),
        (
            "OPENQASM 3.0; gate rz(t) a { U(0,0,t) a; } qubit[2] q; ctrl @ rz(1.0) q[0], q[1];",
            built(2, ("cp", 1.0, 0, 1)),
        ),
        (
            THREE + "gate g(b, a) r { rx(b) r; rz(a) r; } qubit[1] q; g(0.1, 0.9) q[0];",
            built(1, ("rx", 0.1, 0), ("rz", 0.9, 0)),
        ),
    ],
)
def test_a_files_own_meaning_wins_with_its_phase(text, expected, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "own.inc").write_text("// mine\ngate swap a,b { cz a,b; }")
    circuit = read(text)
    assert Operator(circuit) == Operator(expected)
    for name in WRITTEN:
        write_circuit(circuit, name)
        assert Operator(read_circuit(name)) == Operator(expected)
    for command in "optimize --decompose", "compile --device all":
        assert main(f"{command} in.qasm -o out.qasm --effort low".split()) == 0
        assert_same_operator(expected, read_circuit("out.qasm"))


def test_an_opaque_gate_stays_opaque_under_a_familiar_name(capsys):
    write_circuit(read(TWO + "opaque swap a,b; qreg q[2]; swap q[0],q[1];"), "out.qasm")
    (gate,) = read_circuit("out.qasm").data
    assert (gate.name, gate.is_standard_gate(), gate.operation.definition) == ("swap", False, None)
    assert main(["compile", "in.qasm", "--device", "line"]) == 2
    assert "opaque gate 'swap'" in capsys.readouterr().err


@pytest.mark.parametrize("name", [*WRITTEN, "out.qc"])
@pytest.mark.parametrize("first", [True, False])
def test_qubits_outside_registers_keep_their_places(first, name, rng):
    parts = [[Qubit(), Qubit()], QuantumRegister(3, "r")]
    circuit = QuantumCircuit(*parts[:: 1 if first else -1]).compose(
        random_circuit(5, 40, rng, CLIFFORD_T)
    )
    write_circuit(CnotResynthesis(allow_permutation=True, effort="low")(circuit), name)
    assert_same_operator(circuit, read_circuit(name))


def test_hardware_qubits_keep_their_numbers():
    text = THREE + "bit c; c = measure $1; if (c) { x $4; } cx $3, $1; cx $3, $1; cx $3, $2;"
    assert read(text).num_qubits == 5
    assert main(["optimize", "in.qasm", "-o", "out.qasm"]) == 0
    with open("out.qasm") as file:
        assert file.read().count("cx $3, $2;") == 1
    assert read_circuit("out.qasm").count_ops() == {"measure": 1, "if_else": 1, "cx": 1}


def test_a_circuit_that_qiskit_wrote_for_a_device(rng):
    laid = transpile(random_circuit(4, 30, rng, CLIFFORD_T), coupling_map=CouplingMap.from_line(4))
    read(qasm3.dumps(laid := transpile(laid, basis_gates=["cx", "u"], initial_layout=range(4))))
    assert main(["optimize", "in.qasm", "-o", "out.qpy", "--allow-permutation"]) == 0
    assert Operator.from_circuit(read_circuit("out.qpy")).equiv(Operator(laid))


@pytest.mark.parametrize("name", ["laid.qc", "laid.qpy"])
@pytest.mark.parametrize("command", ["optimize", "compile --device line"])
def test_zero_qubits_follow_a_layout(command, name):
    gates = "tof a z\ntof b z\nT z\ntof z c\ntof a b\ntof b c"
    circuit = read(f".v a b c z\n.i a b c\nBEGIN\n{gates}\nEND", "in.qc")
    laid = transpile(
        circuit,
        coupling_map=CouplingMap.from_full(4),
        initial_layout=[3, 1, 2, 0],
        optimization_level=0,
    )
    write_circuit(laid, name)
    assert read_circuit(name).metadata["zero_qubits"] == ([0] if name == "laid.qpy" else [])
    assert main(f"{command} {name} --use-ancillas -o out.qpy".split()) == 0
    assert np.allclose(
        Operator.from_circuit(read_circuit("out.qpy")).data[:, :8], Operator(circuit).data[:, :8]
    )
