"""Start-up time, large circuits, and what a second worker gains.

python benchmarks/scaling.py [--circuit FILE]
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager

from qiskit_dacsynth import CliffordResynthesis, CnotResynthesis, read_circuit

EXAMPLES = Path(__file__).parent.parent / "examples"
TRANSPILE = f"""
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap
circuit = QuantumCircuit.from_qasm_file({str(EXAMPLES / "adder.qasm")!r})
device = dict(basis_gates=["cz", "rz", "sx", "x"], coupling_map=CouplingMap.from_heavy_hex(3))
transpile(circuit, **device, optimization_method="dacsynth")
"""


def seconds_for(action, *arguments, **keywords):
    start = time.perf_counter()
    action(*arguments, **keywords)
    return time.perf_counter() - start


def narrow_blocks(gates, qubits):
    """Blocks of ten CNOTs on five neighbouring wires, each followed by a gate on each wire."""
    rng, circuit = np.random.default_rng(0), QuantumCircuit(qubits)
    for _ in range(gates // 15):
        first = int(rng.integers(qubits - 4))
        for control, offset in rng.integers([0, 1], 5, size=(10, 2)).tolist():
            circuit.cx(first + control, first + (control + offset) % 5)
        for wire in range(first, first + 5):
            (circuit.h, circuit.t, circuit.s)[rng.integers(3)](wire)
    return circuit


def start_up():
    compile_ = [
        "-m",
        "qiskit_dacsynth",
        "compile",
        str(EXAMPLES / "adder.qasm"),
        "--device",
        "heavy-hex",
    ]
    fresh_caches = [
        {"first transpile": ["-c", TRANSPILE], "later transpile": ["-c", TRANSPILE]},
        {"first compile": compile_, "later compile": compile_},
        {"warm-up": ["-m", "qiskit_dacsynth", "warm-up"]},
    ]
    for runs in fresh_caches:
        with tempfile.TemporaryDirectory() as cache:
            settings = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}, "capture_output": True}
            for name, words in runs.items():
                seconds = seconds_for(
                    subprocess.run, [sys.executable, *words], check=True, **settings
                )
                print(f"{name}: {seconds:.1f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--circuit", type=Path, default=EXAMPLES / "wide_blocks.qc", help="for one and two workers"
    )
    circuit = read_circuit(parser.parse_args().circuit)
    start_up()
    for kind in CnotResynthesis, CliffordResynthesis:
        print(kind.__name__)
        kind(effort="low")(circuit)  # load the kernels
        for workers in (1, 2):
            manager = PassManager([kind(workers=workers, allow_permutation=True)])
            print(f"  {workers} worker(s): {seconds_for(manager.run, circuit):.1f} s", flush=True)
        for qubits in (20, 2000):
            for gates in (100_000, 1_000_000):
                seconds = seconds_for(
                    PassManager([kind(effort="low")]).run, narrow_blocks(gates, qubits)
                )
                print(f"  {gates} gates on {qubits} qubits: {seconds:.1f} s", flush=True)
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB (on Linux)")


if __name__ == "__main__":
    main()
