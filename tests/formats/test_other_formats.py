"""Stim, Quipper, RevLib, the rest of ``.qc``, and matrices from NumPy and SciPy."""

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.circuit.library import SXdgGate, XGate
from qiskit.quantum_info import Clifford, Operator
from scipy import io, sparse

from qiskit_dacsynth import read_circuit, read_matrix, write_circuit

REAL = ".version 1.0\n.numvars 4\n.variables a b c d\n{}.begin\n{}\n.end\n"
QUIPPER = "Inputs: 0:Qbit, 1:Qbit, 2:Qbit\n{}\nOutputs: 0:Qbit, 1:Qbit, 2:Qbit\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="file"):
        (tmp_path / name).write_text(text)
        return read_circuit(tmp_path / name)

    return read_text


def test_every_unitary_gate_of_stim(read):
    for name, data in stim.gate_data().items():
        if data.is_unitary and not data.takes_pauli_targets:
            text = f"I 0 1\nREPEAT 2 {{\n {name} 1 0\n S 0\n}}\nTICK\n{name} 0 1"
            expected = stim.Circuit(text).to_tableau().to_unitary_matrix(endian="little")
            assert Operator(read(text)).equiv(expected, atol=1e-6), name


def test_stims_measurements_and_resets(read):
    circuit = read("H 0\nMR 1\nM !0\nMX 2\nR 0")
    listed = [
        (g.name, *(circuit.find_bit(b).index for b in g.qubits + g.clbits)) for g in circuit.data
    ]
    assert listed == [
        ("h", 0), ("measure", 1, 0), ("reset", 1), ("x", 0), ("measure", 0, 1), ("x", 0),
        ("h", 2), ("measure", 2, 2), ("h", 2), ("reset", 0),
    ]  # fmt: skip
    assert circuit.metadata["zero_qubits"] == [0, 1, 2]


def test_stim_reads_what_we_write_with_its_records_in_order(tmp_path):
    circuit = QuantumCircuit(4, 2)
    circuit.sx(0)
    circuit.cy(0, 1)
    unitary = Clifford(circuit)
    write_circuit(circuit, tmp_path / "c.stim")
    assert Clifford(read_circuit(tmp_path / "c.stim")) == unitary
    circuit.x(2)
    circuit.measure([2, 3], [1, 0])
    write_circuit(circuit, tmp_path / "c.stim")
    assert stim.Circuit.from_file(tmp_path / "c.stim").reference_sample().tolist() == [False, True]


def test_quipper(read):
    circuit = read(
        QUIPPER.format(
            'Comment["ENTER: f"](0:"a")\nQGate["not"](2) with controls=[+0,-1] with nocontrol\n'
            'QGate["T"]*(0)\nQRot["exp(-i%Z)",-3.5e-1](1)\nQGate["swap"](0,2)\n'
            'QRot["R(2pi/%)",8.0](0) with controls=[+1]\nQGate["Z"](0) with controls=[+1,+2]'
        )
    )
    expected = QuantumCircuit(3)
    expected.ccx(0, 1, 2, ctrl_state="01")
    expected.tdg(0)
    expected.rz(-0.7, 1)
    expected.swap(0, 2)
    expected.cp(np.pi / 4, 1, 0)
    expected.ccz(0, 1, 2)
    assert Operator(circuit) == Operator(expected)


def test_quippers_constant_inputs(read):
    circuit = read(QUIPPER.format('QInit1(3)\nQGate["not"](0) with controls=[+3]\nQTerm1(3)'))
    assert [gate.name for gate in circuit.data] == ["x", "cx", "x"]
    assert circuit.metadata["zero_qubits"] == [3]


def test_revlib(read, tmp_path):
    gates = "t1 a\nt3 -a b c\nf3 d a b\nv+ b a\np3 a b d\nt4 a b c d"
    circuit = read(REAL.format(".constants -01-\n.garbage 1---\n", gates))
    expected = QuantumCircuit(4)
    expected.x(0)
    expected.ccx(0, 1, 2, ctrl_state="10")
    expected.cswap(3, 0, 1)
    expected.append(SXdgGate().control(annotated=False), [1, 0])
    expected.ccx(0, 1, 3)
    expected.cx(0, 1)
    expected.mcx([0, 1, 2], 3)
    assert Operator(circuit) == Operator(expected)
    assert circuit.metadata["zero_qubits"] == [1]
    write_circuit(read(REAL.format(".constants -01-\n", "t2 a b")), tmp_path / "c.qc")
    assert ".v a b c d\n.i a d\n.o a b c d\n.c 0 1\n" in (tmp_path / "c.qc").read_text()


def test_the_rest_of_qc(read, tmp_path):
    circuit = read(".v a,b,c\nBEGIN\ncz a b\nRz(3pi/2^3) a\nRz( -0.25 ) b\nt3 a',b,c\nt1 c\nEND")
    expected = QuantumCircuit(3)
    expected.cz(0, 1)
    expected.rz(3 * np.pi / 8, 0)
    expected.rz(-0.25, 1)
    expected.append(XGate().control(2, ctrl_state="10"), [0, 1, 2])
    expected.x(2)
    assert Operator(circuit) == Operator(expected)
    measured = QuantumCircuit(2, 4)
    measured.measure([0, 0, 1], [2, 0, 2])
    measured.reset(1)
    write_circuit(measured, tmp_path / "c.qc")
    assert read_circuit(tmp_path / "c.qc") == measured


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("H 0\nDEPOLARIZE1(0.1) 0", "line 2: noise.*DEPOLARIZE1"),
        ("H 0\nM(0.01) 0", "line 2: noise.*M with"),
        ("M 0\nREPEAT 2 {\nDETECTOR rec[-1]\n}", "line 3: detectors.*DETECTOR"),
        ("M 0\nCX rec[-1] 1", "line 2: feedback.*CX"),
        ("H 0\nS[T] 0", r"line 2: tags.*S\[T\]"),
        ("H 0\nREPEAT 2 {\nH 0", "not closed"),
        (QUIPPER.format('QGate["G"](0,1)'), "line 2: unknown gate 'g'"),
        (QUIPPER.format('QGate["H"](7)'), "line 2: wire 7 is not in use"),
        (QUIPPER.format('Subroutine["f", shape "x"] (0) -> (0)'), "line 2: 'Subroutine"),
        (QUIPPER.partition("{")[0], "ends without Outputs"),
        (REAL.format("", "t3 a b"), "line 5: gate 't3' cannot have 2 wires"),
        (REAL.format(".constants 01\n", ""), r"line 4: \.constants must give"),
        (REAL.format(".define m\n", ""), r"line 4: '\.define' is not supported"),
        (".v a\nBEGIN\nRz(two) a\nEND", "line 3: cannot read the angle 'two'"),
        ("DECLARE ro BIT[2]\nH 0\nCNOT 0 1", "seems to be a Quil program; circuits are read from"),
        ('{"cirq_type": "Circuit"}', "seems to be a Cirq circuit"),
        ("1 0\n0 1", "seems to be a matrix"),
        ("%PDF-1.5", "seems to be a PDF"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(text, complaint, read):
    with pytest.raises(ValueError, match=complaint):
        read(text)


@pytest.mark.parametrize("shape", [(4, 4), (3, 7)])
def test_what_numpy_and_scipy_save(shape, tmp_path, rng):
    matrix = rng.integers(2, size=shape)
    np.savez_compressed(tmp_path / "dense.npz", matrix)
    sparse.save_npz(tmp_path / "sparse.npz", sparse.csr_array(matrix))
    io.mmwrite(tmp_path / "dense.mtx", matrix.astype(float))
    io.mmwrite(tmp_path / "sparse.mtx", sparse.coo_array(matrix), field="pattern")
    for path in tmp_path.iterdir():
        assert np.array_equal(read_matrix(path), matrix), path.name
    np.savez(tmp_path / "two.npz", hx=matrix, hz=matrix)
    with pytest.raises(ValueError, match="2 arrays, not one: hx, hz"):
        read_matrix(tmp_path / "two.npz")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        *((f"1{mark}0{mark}\n0{mark}1{mark}1\n", "line 1: a cell is empty") for mark in ",;\t"),
        ("```\n1 0\n```\n```\n0 1\n```", "line 4: there is a second fenced block"),
        (",0,0\n1,1,0\n0,1,1", "line 1: a cell is empty"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 1 1.5", "line 3: cannot read"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 1", "says 2 entries"),
        ("3 3\n2 2\n2 1 1\n1 2 1\n1 2\n2\n3\n1\n1 2\n3\n", "seems to be an alist"),
        ("OPENQASM 2.0;\nqreg q[2];", "seems to be an OpenQASM circuit; matrices are read from"),
    ],
)
def test_a_table_is_never_silently_changed(text, complaint, tmp_path):
    (tmp_path / "m").write_text(text)
    with pytest.raises(ValueError, match=complaint):
        read_matrix(tmp_path / "m")
