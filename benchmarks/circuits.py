"""Our pass beside Qiskit's level 3, Qiskit's PMH resynthesis, and pytket and PyZX if installed.

python benchmarks/circuits.py CORPUS [--effort E] [--exact] [--use-ancillas] [--ours-only]
"""

import argparse
import csv
import time
from collections import defaultdict
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

from corpus import HELP, load_circuits
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import CollectLinearFunctions, HighLevelSynthesis, HLSConfig

from qiskit_dacsynth import CnotResynthesis

CLIFFORD_T = {"cx", "h", "s", "sdg", "t", "tdg", "x", "y", "z"}


def ours(circuit, arguments):
    zeros = circuit.metadata.get("zero_qubits", ()) if arguments.use_ancillas else ()
    options = {"effort": arguments.effort, "allow_permutation": not arguments.exact}
    return PassManager([CnotResynthesis(zero_qubits=zeros, **options)]).run(circuit)


def qiskit_level_3(circuit):
    basis = sorted(CLIFFORD_T | set(circuit.count_ops()))
    return transpile(circuit, basis_gates=basis, optimization_level=3, seed_transpiler=0)


def qiskit_pmh(circuit):
    synthesis = HighLevelSynthesis(HLSConfig(linear_function=["pmh"]))
    return PassManager([CollectLinearFunctions(), synthesis]).run(circuit)


def pytket(circuit):
    from pytket.passes import FullPeepholeOptimise
    from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str

    theirs = circuit_from_qasm_str(qasm2.dumps(circuit))
    FullPeepholeOptimise().apply(theirs)  # its permutation is left out, as ours is
    return QuantumCircuit.from_qasm_str(circuit_to_qasm_str(theirs))


def pyzx(circuit):
    import pyzx as zx

    theirs = zx.Circuit.from_qasm(qasm2.dumps(circuit)).to_basic_gates()
    return QuantumCircuit.from_qasm_str(zx.basic_optimization(theirs).to_qasm())


def figures(circuit):
    """Depth, two-qubit gates and T-depth. That is unknown once T gates hide in other gates."""
    circuit = circuit.decompose("swap")
    t_depth = circuit.depth(lambda gate: gate.name in ("t", "tdg"))
    is_plain = set(circuit.count_ops()) <= CLIFFORD_T
    return circuit.depth(), circuit.num_nonlocal_gates(), t_depth if is_plain else "-"


def read_references(path, suite):
    with open(path, newline="") as file:
        rows = (row for row in csv.DictReader(file) if row["suite"] == suite)
        return {row["name"]: (int(row["best_depth"]), int(row["best_cx"])) for row in rows}


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("corpus", type=Path, help=HELP)
    add("--effort", default="medium")
    add("--exact", action="store_true", help="allow no output permutation")
    add("--use-ancillas", action="store_true", help="take zeros from .qc headers")
    add("--ours-only", action="store_true")
    add("--most-gates", type=int, default=10**9, help="leave out larger circuits")
    add("--published", type=Path, help="compare with a CSV of suite, name, best_depth, best_cx")
    return parser.parse_args()


def main():
    arguments = parse_arguments()
    tools = {"input": lambda circuit: circuit, "dacsynth": partial(ours, arguments=arguments)}
    if not arguments.ours_only:
        tools |= {"qiskit level 3": qiskit_level_3, "qiskit pmh": qiskit_pmh}
        tools |= {tool.__name__: tool for tool in (pytket, pyzx) if find_spec(tool.__name__)}
    circuits = load_circuits(arguments.corpus)
    circuits = {name: c for name, c in circuits.items() if c.size() <= arguments.most_gates}
    references = {name: figures(circuit)[:2] for name, circuit in circuits.items()}
    if arguments.published:
        references = read_references(arguments.published, arguments.corpus.name)
    tools["dacsynth"](next(iter(circuits.values())))  # load the kernels before anything is timed
    ratios = defaultdict(list)
    print(f"{'circuit':20}{'tool':16}{'depth':>8}{'CNOTs':>8}{'T-depth':>9}{'seconds':>9}")
    for name, circuit in circuits.items():
        for tool, optimize in tools.items():
            start = time.perf_counter()
            result = optimize(circuit)
            seconds = time.perf_counter() - start
            depth, cnots, t_depth = figures(result)
            print(f"{name:20}{tool:16}{depth:8}{cnots:8}{t_depth:>9}{seconds:9.2f}", flush=True)
            old_depth, old_cnots = (max(figure, 1) for figure in references[name])
            ratios[tool].append((max(depth, 1) / old_depth, max(cnots, 1) / old_cnots, seconds))
    print(f"\nover {'the published' if arguments.published else 'the input'}, in geometric mean:")
    for tool, rows in ratios.items():
        depths, cnots, seconds = zip(*rows, strict=True)
        print(
            f"{tool:16}depth {geometric_mean(depths):.3f} (worst {max(depths):.3f}), "
            f"CNOTs {geometric_mean(cnots):.3f}, {sum(seconds):.1f} s for {len(rows)} circuits"
        )


if __name__ == "__main__":
    main()
