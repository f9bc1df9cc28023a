import pytest
from qiskit.circuit.library import HGate
from qiskit.quantum_info import Operator

from qiskit_dacsynth import read_circuit

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "c.qasm").write_text(text)
        return read_circuit(tmp_path / "c.qasm")

    return read_text


def test_legacy_gates_need_no_definition(read):
    circuit = read(TWO + "qreg p[2];\nswap p[0], p[1];\nrzz(0.5) p[0], p[1];\nsx p[0];")
    assert [gate.name for gate in circuit.data if gate.is_standard_gate()] == ["swap", "rzz", "sx"]


def test_a_files_own_gate_is_not_replaced_by_its_namesake(read):
    circuit = read(TWO + "gate sx a { h a; }\nqreg q[1];\nsx q[0];")
    assert Operator(circuit) == Operator(HGate())


def test_includes_are_found_beside_the_file(read, tmp_path):
    (tmp_path / "mine.inc").write_text("gate mine a { h a; }")
    assert read(TWO + 'include "mine.inc";\nqreg q[1];\nmine q[0];').count_ops() == {"mine": 1}


def test_version_three_is_known_without_its_header(read):
    circuit = read('/* old\nstyle */\ninclude "stdgates.inc";\nqubit a;\nbit b;\nb = measure a;')
    assert circuit.count_ops() == {"measure": 1}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (TWO + "qreg q[1];\nfoo q[0];", "line 4: .*'foo'"),
        (TWO + "qreg q[1];\nh q[3];", "line 4: .*index 3"),
        (TWO + "qreg q[99999999999];", "line 3: the circuit is above the limit"),
        (THREE + "qubit q;\nh q q;;", "line 4: "),
        (THREE + "qubit q;\nwhile (true) { h q; }", r"line 4: .*while \(true\)"),
        (THREE + 'bit[2] flags = "11";', "line 3: initialisation of classical bits"),
    ],
)
def test_a_broken_file_gets_its_name_line_and_cause(text, complaint, read, capsys):
    with pytest.raises(ValueError, match=rf"c\.qasm: {complaint}"):
        read(text)
    assert capsys.readouterr().err == ""
