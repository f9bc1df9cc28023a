"""From Toffoli circuits to Clifford+T, beside published figures or stock Qiskit.

python benchmarks/toffolis.py FOLDER [--published FILE] [--objective O] [--ancillas] [--most-t N]
"""

import argparse
import csv
import time
from pathlib import Path
from statistics import geometric_mean

from qiskit import AncillaRegister
from qiskit.transpiler import generate_preset_pass_manager

from qiskit_dacsynth import generate_dacsynth_pass_manager, read_circuit

WHERE = {"basis_gates": ["cx", "h", "s", "sdg", "t", "tdg", "x", "y", "z"], "seed_transpiler": 1}
FIGURES = ("t_count", "t_depth", "depth", "cx")


def figures(circuit):
    counts = circuit.count_ops()
    layers = circuit.depth(lambda each: each.name in ("t", "tdg"))
    return counts.get("t", 0) + counts.get("tdg", 0), layers, circuit.depth(), counts.get("cx", 0)


def cases(arguments):
    """Each circuit with its name and the figures to compare with."""
    if arguments.published is None:
        for path in sorted(arguments.folder.glob("*.qc")):
            circuit = read_circuit(path)
            yield path.stem, circuit, figures(generate_preset_pass_manager(2, **WHERE).run(circuit))
        return
    for row in csv.DictReader(arguments.published.read_text().splitlines()):
        if bool(zeros := int(row["ancillas"])) == arguments.ancillas:
            circuit = read_circuit(arguments.folder / f"{row['name']}.qc")
            if zeros:
                circuit.add_register(AncillaRegister(zeros, "spare"))
            yield row["name"], circuit, [int(row[key]) for key in FIGURES]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--published", type=Path)
    parser.add_argument("--objective", default="t_depth", help="or 'default', to name none")
    parser.add_argument("--ancillas", action="store_true")
    parser.add_argument("--least-t", type=int, default=0)
    parser.add_argument("--most-t", type=int, default=10**9)
    arguments, ratios, seconds = parser.parse_args(), [], 0.0
    named = {} if arguments.objective == "default" else {"objective": arguments.objective}
    for name, circuit, theirs in cases(arguments):
        if arguments.least_t <= theirs[0] <= arguments.most_t:
            spare = [circuit.find_bit(q).index for q in circuit.qregs[-1]] * arguments.ancillas
            manager = generate_dacsynth_pass_manager(2, **WHERE, **named, zero_qubits=spare)
            started = time.perf_counter()
            ours = figures(manager.run(circuit))
            seconds += time.perf_counter() - started
            ratios.append([a / b if a and b else 1 for a, b in zip(ours, theirs, strict=True)])
            print(f"{name:20}", *(f"{b:6} -> {a:<6}" for a, b in zip(ours, theirs, strict=True)))
    means = map(geometric_mean, zip(*ratios, strict=True))
    print(
        *(f"{key} {mean:.3f}" for key, mean in zip(FIGURES, means, strict=True)), f"{seconds:.0f} s"
    )


if __name__ == "__main__":
    main()
