"""Every command over every format, with and without measurements."""

import json

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from reference import random_circuit, random_invertible
from simulation import Simulation, behave_alike

from qiskit_dacsynth import read_circuit, write_circuit

WRITTEN = ("qc", "qasm", "qasm3", "qpy", "stim")
READ_ONLY = {
    "real": ".numvars 3\n.variables a b c\n.begin\nt3 a b c\nt2 c a\nv a b\n.end\n",
    "quipper": 'Inputs: 0:Qbit, 1:Qbit, 2:Qbit\nQGate["not"](2) with controls=[+0,-1]\n'
    'QGate["V"](1)\nQMeas(2)\nOutputs: 0:Qbit, 1:Qbit, 2:Cbit\n',
}
COMMANDS = (
    "compile --device line",
    "compile --device all --basis cx u --level 1",
    "compile --device grid --basis rx ry rz rzz --level 3",
    "optimize",
    "optimize --decompose --allow-permutation",
    "optimize --rewrite clifford --decompose",
)


def assert_runs_and_keeps_the_meaning(dacsynth, command, given, written):
    status, _, errors = dacsynth(f"{command} {given} -o {written} --effort low")
    assert (status, errors) == (0, "")
    before, after = read_circuit(given), read_circuit(written)
    assert behave_alike(*(Simulation(each, before.num_qubits) for each in (before, after)))


@pytest.mark.parametrize("is_measured", [False, True])
@pytest.mark.parametrize("suffix", WRITTEN)
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_writes_back_in_the_files_format(command, suffix, is_measured, dacsynth, rng):
    others = ("h", "s", "cz", "swap") if suffix == "stim" else ("h", "t", "rz", "ccx", "ccz")
    circuit = QuantumCircuit(4, 3 * is_measured)
    circuit.compose(random_circuit(4, 24, rng, others), range(4), inplace=True)
    if is_measured:
        circuit.measure([3, 0, 1], [0, 1, 2])
    write_circuit(circuit, f"in.{suffix}")
    assert_runs_and_keeps_the_meaning(dacsynth, command, f"in.{suffix}", f"out.{suffix}")


@pytest.mark.parametrize("suffix", READ_ONLY)
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_takes_a_format_that_is_only_read(command, suffix, dacsynth, tmp_path):
    (tmp_path / f"in.{suffix}").write_text(READ_ONLY[suffix])
    assert_runs_and_keeps_the_meaning(dacsynth, command, f"in.{suffix}", "out.qasm")


@pytest.mark.parametrize("suffix", WRITTEN)
def test_synth_writes_every_format(suffix, dacsynth, rng):
    rows = "\n".join("".join(map(str, row)) for row in random_invertible(4, rng).astype(int))
    for name in "qpy", suffix:
        assert dacsynth(f"synth - -o out.{name}", rows.encode())[0] == 0
    assert Operator(read_circuit(f"out.{suffix}")) == Operator(read_circuit("out.qpy"))


def test_compile_borrows_no_qubit_that_is_not_declared_zero(dacsynth, tmp_path):
    (tmp_path / "in.qc").write_text(".v a b c d e f\nBEGIN\ntof f b c d a\nH e\nEND\n")
    assert_runs_and_keeps_the_meaning(dacsynth, "compile --device all", "in.qc", "out.qpy")


def test_compile_shows_the_loss_and_the_chip(dacsynth, rng, tmp_path):
    write_circuit(random_circuit(4, 20, rng).measure_all(inplace=False), "in.qasm")
    line = "compile in.qasm --device fake_manila --objective error --effort low"
    _, text, _ = dacsynth(f"{line} --plot chip.svg")
    assert all(label in text for label in ("est. success", "in gates", "in readout", "while idle"))
    assert "qubits in use" in (tmp_path / "chip.svg").read_text()
    report = json.loads(dacsynth(f"{line} --json")[1])
    assert 0 < report["ours"]["loss"] < report["stock"]["loss"]
    assert json.loads(dacsynth("compile in.qasm --device line --json")[1])["ours"]["loss"] is None
    status, _, errors = dacsynth("compile in.qasm --device line --objective error")
    assert (status, "error rates" in errors) == (2, True)
