import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"

EXPECTED = {
    "pass_manager.py": "after: ",
    "device.py": "preset: two-qubit depth",
    "qaoa.py": "ours: two-qubit depth",
    "grover.py": "ours: two-qubit depth",
    "distribution.py": "7 qubits, ours: two-qubit depth",
    "toffolis.py": "with 24 zeros: T-count",
    "noise.py": "ours: estimated",
    "runtime.py": "energy",
    "state_preparation.py": "becomes",
    "synthesis_plugins.py": "'cx': 2",
    "aes_mixcolumns.py": "CNOTs",
    "ancillas.py": "GHZ: depth 64 becomes 7",
    "dask_search.py": "100%",
    "make_wide_blocks.py": "",
}
ARGUMENTS = {"grover.py": ["4"], "dask_search.py": ["1"]}  # for a short run


def run(script, *arguments, folder):
    command = [sys.executable, script, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("script", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_an_example_runs(script, tmp_path):
    assert EXPECTED[script] in run(EXAMPLES / script, *ARGUMENTS.get(script, ()), folder=tmp_path)
    for made in tmp_path.glob("*.qc"):
        assert made.read_text() == (EXAMPLES / made.name).read_text()


def test_the_circuit_benchmark_runs_on_a_folder(tmp_path):
    (tmp_path / "twice.qc").write_text(".v a b\nBEGIN\ntof a b\ntof a b\nT b\nEND")
    table = run(ROOT / "benchmarks" / "circuits.py", tmp_path, folder=tmp_path)
    assert ["twice", "dacsynth", "1", "0", "1"] in [line.split()[:5] for line in table.splitlines()]


def test_the_toffoli_benchmark_runs_on_a_folder(tmp_path):
    (tmp_path / "one.qc").write_text(".v a b c\nBEGIN\ntof a b c\nEND")
    table = run(ROOT / "benchmarks" / "toffolis.py", tmp_path, folder=tmp_path)
    assert table.split()[:7] == ["one", "7", "->", "7", "4", "->", "3"]


def test_the_swap_network_of_the_benchmark_takes_three_layers_for_each_qubit(tmp_path):
    gates = [f"rzz(0.3) q[{a}], q[{b}];" for a in range(8) for b in range(a)]
    (tmp_path / "dense.qasm").write_text('include "qelib1.inc"; qreg q[8];' + "".join(gates))
    flags = ["--device", "line", "--tools", "swap-network"]
    table = run(ROOT / "benchmarks" / "devices.py", tmp_path, *flags, folder=tmp_path)
    assert int(table.splitlines()[1].split()[3]) <= 3 * 8


def test_the_device_benchmark_runs_on_a_folder(tmp_path):
    (tmp_path / "far.qc").write_text(".v a b c\nBEGIN\ntof a b c\ntof c a\nEND")
    flags = ["--device", "line", "--level", "1", "--tools", "stage"]
    table = run(ROOT / "benchmarks" / "devices.py", tmp_path, *flags, folder=tmp_path)
    tool, _, ratio = table.splitlines()[-1].split()[:3]
    assert (tool, float(ratio) < 1) == ("stage", True)
