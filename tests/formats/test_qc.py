import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import ZGate
from qiskit.quantum_info import Operator

from qiskit_dacsynth import CnotResynthesis, read_circuit, write_circuit


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "c.qc").write_text(text)
        return read_circuit(tmp_path / "c.qc")

    return read_text


@pytest.mark.parametrize("line", ["Z a b a", "Zd a a b", "Z a b b"])
def test_a_wire_that_a_phase_flip_names_twice_counts_once(read, line):
    assert Operator(read(f".v a b\nBEGIN\n{line}\nEND")) == Operator(ZGate().control())


def test_gates_as_the_tools_write_them(read, tmp_path):
    """Feynman issue 5: ``Z a b c`` and ``Zd a b c`` are both CCZ."""
    circuit = read(
        "# Original circuit\nnum bits: 5\n.v 0 a __anc1 007 b\n.i\n\nBEGIN\n"
        "tof 0\ntof 0 a # a CNOT\ncnot 0 a b\ntof 0 a __anc1 007 b\nX b\nY a\nH 007\n"
        "Z a\nZ a b\nZ a b 0\nZd 0 a 007\nZ 0 a b 007\nP a\nS* b\nS 0\nP* 0\nT a\nT* b\nEND\n"
    )
    expected = QuantumCircuit(5)
    expected.x(0)
    expected.cx(0, 1)
    expected.ccx(0, 1, 4)
    expected.mcx([0, 1, 2, 3], 4)
    expected.x(4)
    expected.y(1)
    expected.h(3)
    expected.z(1)
    expected.cz(1, 4)
    expected.ccz(1, 4, 0)
    expected.ccz(0, 1, 3)
    expected.append(ZGate().control(3, annotated=False), [0, 1, 4, 3])
    expected.s(1)
    expected.sdg(4)
    expected.t(1)
    expected.tdg(4)
    assert Operator(circuit) == Operator(expected)
    write_circuit(circuit, tmp_path / "again.qc")
    assert read_circuit(tmp_path / "again.qc") == circuit
    assert ".v 0 a __anc1 007 b\n.i\n" in (tmp_path / "again.qc").read_text()


@pytest.mark.parametrize(
    ("header", "zeros"),
    [("", []), (".i", [0, 1, 2]), (".i b", [0, 2]), (".i b\n.c 1 0", [2]), (".i a b c\n.o b", [])],
)
def test_the_header_says_which_wires_start_in_zero(header, zeros, read):
    assert read(f".v a b c\n{header}\nBEGIN\nEND").metadata["zero_qubits"] == zeros


def test_the_outputs_line_follows_a_permutation(read, tmp_path):
    circuit = read(".v a b\n.i a b\n.o a\nBEGIN\nswap a b\nEND")
    for _ in range(2):
        circuit = circuit if circuit.layout else CnotResynthesis(allow_permutation=True)(circuit)
        write_circuit(circuit, tmp_path / "out.qc")
        assert "\n.o b\n" in (tmp_path / "out.qc").read_text()
        circuit = read_circuit(tmp_path / "out.qc")


def test_names_that_differ_only_in_case_are_different_wires(read):
    circuit = read(".v a A\nBEGIN\ntof A a\nEND")
    assert circuit.data[0].qubits == (circuit.qubits[1], circuit.qubits[0])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (".v a b\nBEGIN\nH\nEND", "line 3: gate 'H' has no wire"),
        (".v a b\nBEGIN\nH a b\nEND", "line 3: gate 'H' has 2 wires"),
        (".v a b\nBEGIN\n\nRx a\nEND", "line 4: unknown gate 'Rx'"),
        (".v a b\nBEGIN\ntof a c\nEND", "line 3: wire 'c' is not declared"),
        (".v a b\nBEGIN\ntof a a\nEND", "line 3: wire 'a' is named twice"),
        (".v a b\nBEGIN\nZ -a b a\nEND", "line 3: wire 'a' is named twice"),
        (".v a a\nBEGIN\nEND", "line 1: wire 'a' is declared twice"),
        (".v a\n.i b\nBEGIN\nEND", "line 2: wire 'b' is not declared"),
        (".v a\n.i\n.c 0 0\nBEGIN\nEND", r"line 3: \.c must give"),
        (".v a\nH a\nBEGIN\nEND", "line 2: expected"),
        (".v a\nBEGIN\nH a", "line 3: the file ends without END"),
        (".v a\nBEGIN\nEND\nH a", "line 4: 'H' comes after END"),
        (".v a\nBEGIN f (a)\nEND", "line 2: named subcircuits"),
        ("BEGIN\nEND", r"line 1: BEGIN comes before any \.v"),
        (
            "# dacsynth output permutation: 0 0\n.v a b\nBEGIN\nEND",
            "line 1: the output permutation",
        ),
    ],
)
def test_a_broken_file_gets_its_name_line_and_cause(text, complaint, read):
    with pytest.raises(ValueError, match=rf"c\.qc: {complaint}"):
        read(text)
