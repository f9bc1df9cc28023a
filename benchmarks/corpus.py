"""The circuits that a benchmark is pointed at."""

import runpy
import sys

from qiskit_dacsynth import read_circuit

HELP = "a folder of circuit files, or a Python file whose circuits() returns them by name"


def load_circuits(path):
    if path.is_file():
        return runpy.run_path(str(path))["circuits"]()
    circuits = {}
    for file in sorted(path.iterdir()):
        try:
            circuits[file.stem] = read_circuit(file)
        except ValueError as error:
            print(f"skipped {error}", file=sys.stderr)
    return circuits
