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

from qiskit_dacsynth import CnotResynthesis, read_circuit

EXAMPLE = Path(__file__).parent.parent / "examples" / "wide_blocks.qc"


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
    optimize = ["-m", "qiskit_dacsynth", "optimize", str(EXAMPLE), "--effort", "low"]
    runs = {"first run": optimize, "later run": optimize, "import qiskit": ["-c", "import qiskit"]}
    with tempfile.TemporaryDirectory() as cache:
        settings = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}, "capture_output": True}
        for name, words in runs.items():
            seconds = seconds_for(subprocess.run, [sys.executable, *words], check=True, **settings)
            print(f"{name}: {seconds:.1f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--circuit", type=Path, default=EXAMPLE, help="for one and two workers")
    circuit = read_circuit(parser.parse_args().circuit)
    start_up()
    CnotResynthesis(effort="low")(circuit)  # load the kernels
    for workers in (1, 2):
        manager = PassManager([CnotResynthesis(workers=workers, allow_permutation=True)])
        print(f"{workers} worker(s): {seconds_for(manager.run, circuit):.1f} s", flush=True)
    for qubits in (20, 2000):
        for gates in (100_000, 1_000_000):
            manager = PassManager([CnotResynthesis(effort="low")])
            seconds = seconds_for(manager.run, narrow_blocks(gates, qubits))
            print(f"{gates} gates on {qubits} qubits: {seconds:.1f} s", flush=True)
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB (on Linux)")


if __name__ == "__main__":
    main()
