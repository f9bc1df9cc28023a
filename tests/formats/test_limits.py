"""Inputs past a limit are refused by its name, in a process whose memory is capped."""

import io
import json
import os
import struct
import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
from qiskit_dacsynth import *
"""


def run_capped(script, folder):
    one_thread = {"OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", CAPPED + script],
        cwd=folder,
        env=os.environ | one_thread,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def nested(levels, copies):
    gates = (f"gate g{n + 1} a {{ {f'g{n} a; ' * copies}}}\n" for n in range(levels))
    return f"gate g0 a {{ U(0,0,0) a; }}\n{''.join(gates)}qreg q[1];\ng{levels} q[0];"


def wide_qpy():
    buffer = io.BytesIO()
    qpy.dump(QuantumCircuit(77), buffer)
    return buffer.getvalue().replace(struct.pack("!I", 77), struct.pack("!I", 1 << 30), 1)


def huge_npy():
    buffer = io.BytesIO()
    header = {"descr": "|b1", "fortran_order": False, "shape": (100_000, 100_000)}
    np.lib.format.write_array_header_1_0(buffer, header)
    return buffer.getvalue()


FILES = {
    "included.qasm": (TWO + 'include "big.inc";', "1000000 qubits"),
    "registers.qasm": (TWO + "".join(f"creg c{n}[600000];" for n in range(200)), "classical bits"),
    "underscores.qasm": ("OPENQASM 3.0;\nqubit[1_000_000_000] q;", "1000000 qubits"),
    "product.qasm": ("OPENQASM 3.0;\nqubit[(1000) * 0x100000] q;", "1000000 qubits"),
    "hardware.qasm": ("OPENQASM 3.0;\nreset $999999999;", "1000000 qubits"),
    "broadcast.qasm": (TWO + "qreg q[1000000];" + "h q;" * 500, "expands above the limit"),
    "tower.qasm": (TWO + nested(30, 2), "expands above the limit"),
    "tower3.qasm": ("OPENQASM 3.0;\n" + nested(30, 2), "expands above the limit"),
    "chain.qasm": (TWO + nested(600, 1), "64 levels"),
    "loop.qasm": (TWO + 'include "loop.inc";', "64 levels"),
    "bomb.qasm": (TWO + 'include "0.inc";', "128 MiB"),
    "repeat.stim": ("REPEAT 1000000 {\nREPEAT 1000000 {\nH 0\n}\n}", "expands above the limit"),
    "wide.stim": ("H 16000000", "1000000 qubits"),
    "wide.quipper": ("Inputs: 99999999999:Qbit\nOutputs: none", "1000000 qubits"),
    "wide.qpy": (wide_qpy(), "1000000 qubits"),
    "m.npy": (huge_npy(), "entries"),
    "m.mtx": ("%%MatrixMarket matrix coordinate pattern general\n900000 900000 0", "entries"),
}


def test_each_limit_is_named(tmp_path):
    (tmp_path / "big.inc").write_text("qreg r[900000000];")
    (tmp_path / "loop.inc").write_text('include "loop.inc";')
    for number in range(40):
        (tmp_path / f"{number}.inc").write_text(f'include "{number + 1}.inc";' * 2)
    (tmp_path / "40.inc").write_text("gate a b { }")
    for name, (content, _) in FILES.items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    script = f"""
said = {{}}
for name in {list(FILES)}:
    try:
        (read_matrix if name.startswith("m.") else read_circuit)(name)
    except ValueError as error:
        said[name] = str(error)
print(json.dumps(said))
"""
    said = run_capped(script, tmp_path)
    assert {
        name: said.get(name) for name in FILES if FILES[name][1] not in said.get(name, "")
    } == {}


def test_memory_is_linear_in_the_width(tmp_path):
    script = """
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap
circuit = QuantumCircuit(60_000)
circuit.reset(0)
circuit.cx([0, 1, 59_998, 59_998], [1, 2, 59_999, 59_999])
line = CouplingMap.from_line(60_000)
kinds = CnotResynthesis, CliffordResynthesis
passes = [kind(effort="low", workers=1, coupling_map=line) for kind in kinds]
print(json.dumps([each(circuit).count_ops()["cx"] for each in passes]))
"""
    assert run_capped(script, tmp_path) == [1, 1]
