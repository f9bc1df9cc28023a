import os

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.transpiler import CouplingMap
from reference import CLIFFORD_T, assert_same_operator, ladder, random_circuit

from qiskit_dacsynth import CnotResynthesis, read_circuit, write_circuit
from qiskit_dacsynth.formats import files

EXTENSIONS = [".qc", ".qasm", ".qasm3", ".qpy"]
IN_EVERY_FORMAT = (*CLIFFORD_T, "y", "swap", "cz", "ccx", "ccz")


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_round_trip_gives_an_equal_circuit(extension, tmp_path, rng):
    circuit = random_circuit(5, 80, rng, IN_EVERY_FORMAT, cnot_share=0.3)
    if extension != ".qc":
        circuit.compose(random_circuit(5, 40, rng, cnot_share=0), inplace=True)
    write_circuit(circuit, tmp_path / f"c{extension}")
    assert read_circuit(tmp_path / f"c{extension}") == circuit
    (tmp_path / f"c{extension}").rename(tmp_path / "no extension")
    assert read_circuit(str(tmp_path / "no extension")) == circuit


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_permutation_survives_export(extension, tmp_path, rng):
    """pytket-qiskit issue 411."""
    circuit = random_circuit(5, 60, rng, IN_EVERY_FORMAT)
    permuted = CnotResynthesis(allow_permutation=True)(circuit)
    line = CouplingMap.from_line(7)
    routed = transpile(
        circuit, coupling_map=line, initial_layout=[5, 1, 2, 0, 3], optimization_level=0
    )
    for result in (permuted, routed):
        write_circuit(result, tmp_path / f"c{extension}")
        read = read_circuit(tmp_path / f"c{extension}")
        assert read.layout.final_index_layout() == result.layout.final_index_layout()
        assert_same_operator(circuit, read)


def test_the_notes_of_stored_files_keep_their_meaning(tmp_path):
    (tmp_path / "stored.qc").write_text(
        "# dacsynth output permutation: 1 2 0\n# dacsynth input layout: 2 0\n"
        "# dacsynth global phase: 0.5\n.v a b c\nBEGIN\nEND\n"
    )
    circuit = read_circuit(tmp_path / "stored.qc")
    assert circuit.global_phase == 0.5
    assert circuit.layout.routing_permutation() == [1, 2, 0]
    assert circuit.layout.final_index_layout() == [0, 1]


def with_gate(name):
    circuit = QuantumCircuit(2, 1)
    if name == "while_loop":
        with circuit.while_loop((0, True)):
            circuit.x(0)
    elif name == "cx_o0":
        circuit.cx(0, 1, ctrl_state=0)
    else:
        getattr(circuit, name)(Parameter("a"), 0)
    return circuit


@pytest.mark.parametrize(
    ("extension", "name"),
    [(".qc", "rz"), (".qc", "cx_o0"), (".qasm", "while_loop"), (".qasm", "rx")],
)
def test_a_gate_that_the_format_lacks_is_named_and_nothing_is_written(extension, name, tmp_path):
    path = tmp_path / f"c{extension}"
    path.write_text("precious")
    with pytest.raises(ValueError, match=f"'{name}'"):
        write_circuit(with_gate(name), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "c.qc").write_text("precious")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*c\.qc"):
        write_circuit(ladder(2), tmp_path / "c.qc")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_an_unknown_extension_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"'\.txt' names no circuit format"):
        write_circuit(ladder(2), tmp_path / "c.txt")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"hello", "not a .qc"),
        (b"QISKIT\x0f\x02", "QPY"),
        (b"ab\0\0", "binary"),
    ],
)
def test_what_is_no_circuit_is_refused(content, cause, tmp_path):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(ValueError, match=f"file: .*{cause}"):
        read_circuit(tmp_path / "file")


def test_a_file_above_the_limit_is_refused(tmp_path):
    with open(tmp_path / "huge.qc", "wb") as file:
        file.truncate(files.MOST_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 128 MiB"):
        read_circuit(tmp_path / "huge.qc")
