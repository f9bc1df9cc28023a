"""Every method beside Qiskit's PMH and KMS on the same matrices, and the paper's two plots.

python benchmarks/matrices.py [--sizes N ...] [--plots FOLDER]
python benchmarks/matrices.py --corpus FOLDER --effort high
"""

import argparse
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qiskit.synthesis import synth_cnot_count_full_pmh, synth_cnot_depth_line_kms
from qiskit.synthesis.linear import random_invertible_binary_matrix

from qiskit_dacsynth import read_matrix, synthesize
from qiskit_dacsynth.options import CHOICES

MOST_QUBITS = {"optimal": 5, "greedy": 64, "greedy-lu": 128, "dac-blocks": 256, "dac": 512}
MOST_QUBITS |= {"qiskit-pmh": 256, "qiskit-kms": 256}
PLOTTED_SIZES = (4, 8, 12, 16, 24, 32, 40, 50, 60, 70, 80, 90, 100)
INPUT_DEPTHS = (1, 5, 10, 15, 20, 25, 30, 35, 40, 50, 60, 70, 80)


class Figures(NamedTuple):
    depth: float
    cnots: float
    seconds: float


def all_methods(**options):
    """For each name, a function from a matrix to a depth and a CNOT count."""

    def ours(matrix, **chosen):
        result = synthesize(matrix, **(options | chosen))
        return result.depth, len(result.gates)

    def qiskits(synthesis, matrix):
        circuit = synthesis(matrix)
        return circuit.depth(), circuit.size()

    methods = {name: partial(ours, method=name) for name in CHOICES["method"]}
    methods["auto, exact"] = partial(ours, allow_permutation=False)
    methods["qiskit-pmh"] = partial(qiskits, synth_cnot_count_full_pmh)
    methods["qiskit-kms"] = partial(qiskits, synth_cnot_depth_line_kms)
    return methods


def measure(name, method, matrices):
    """The mean figures, or None where the method cannot do these matrices."""
    if len(matrices[0]) > MOST_QUBITS.get(name, np.inf):
        return None
    start = time.perf_counter()
    try:
        results = [method(matrix) for matrix in matrices]
    except ValueError:
        return None
    return Figures(*np.mean(results, axis=0), (time.perf_counter() - start) / len(matrices))


def dense_matrices(size):
    return [random_invertible_binary_matrix(size, seed=s) for s in range(3 if size < 512 else 1)]


def matrix_of_depth(size, depth, seed):
    """The paper's random operator: CNOTs on random pairs, until the circuit is this deep."""
    rng, matrix, levels = np.random.default_rng(seed), np.eye(size, dtype=bool), np.zeros(size)
    while True:
        pair = rng.choice(size, 2, replace=False)
        levels[pair] = levels[pair].max() + 1
        if levels.max() > depth:
            return matrix
        matrix[pair[1]] ^= matrix[pair[0]]


def print_table(methods, cases):
    print(f"{'matrix':24}{'method':14}{'depth':>9}{'CNOTs':>10}{'seconds':>9}")
    for title, matrices in cases.items():
        for name, method in methods.items():
            if found := measure(name, method, matrices):
                cells = f"{found.depth:9.1f}{found.cnots:10.0f}{found.seconds:9.2f}"
                print(f"{title:24}{name:14}{cells}", flush=True)


def draw(methods, cases, label, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    for name, method in methods.items():
        if name not in ("optimal", "auto, exact", "dac-words"):  # these would hide under others
            found = [measure(name, method, matrices) for matrices in cases.values()]
            style = {"linestyle": "--"} if name.startswith("qiskit") else {"marker": "."}
            style |= {"color": "black", "zorder": 3} if name == "auto" else {}
            axes.plot(list(cases), [f.depth if f else np.nan for f in found], label=name, **style)
    axes.set(xlabel=label, ylabel="depth of the result", yscale="log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(which="both", alpha=0.25)
    figure.legend(loc="outside right center")
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[2**k for k in range(2, 11)])
    parser.add_argument("--corpus", type=Path, help="run 'auto' on this folder's matrices instead")
    parser.add_argument("--plots", type=Path, default=Path(), help="the folder for the two plots")
    parser.add_argument("--effort", default="medium")
    arguments = parser.parse_args()
    methods = all_methods(effort=arguments.effort, allow_permutation=True)
    for name, method in all_methods(effort="low").items():  # compile before anything is timed
        measure(name, method, dense_matrices(160 if name == "auto" else 5))
    if arguments.corpus:
        cases = {path.stem: [read_matrix(path)] for path in sorted(arguments.corpus.iterdir())}
        print_table({name: methods[name] for name in ("auto", "auto, exact")}, cases)
        return
    print_table(methods, {f"dense {size}": dense_matrices(size) for size in arguments.sizes})
    arguments.plots.mkdir(parents=True, exist_ok=True)
    by_size = {size: dense_matrices(size) for size in PLOTTED_SIZES}
    draw(methods, by_size, "qubits of a dense matrix", arguments.plots / "depth_by_size.png")
    by_depth = {d: [matrix_of_depth(60, d, seed) for seed in range(3)] for d in INPUT_DEPTHS}
    label = "depth of the random circuit on 60 qubits that made the matrix"
    draw(methods, by_depth, label, arguments.plots / "depth_by_input_depth.png")


if __name__ == "__main__":
    main()
