"""Whole pipelines for a device, beside stock Qiskit's and pytket's.

python benchmarks/devices.py CORPUS --device heavy-hex [--level L] [--tools NAME ...] [--plot FILE]
"""

import argparse
import importlib.util
import time
from pathlib import Path
from statistics import geometric_mean

from corpus import HELP, load_circuits
from qiskit import transpile

from qiskit_dacsynth import generate_dacsynth_pass_manager
from qiskit_dacsynth.cli.devices import device_arguments
from qiskit_dacsynth.warm_up import EVERYTHING, prepare


def is_pair(gate):
    return len(gate.qubits) == 2 and gate.name != "barrier"


def figures(circuit, target):
    found = {"depth": circuit.depth(is_pair), "gates": sum(map(is_pair, circuit.data))}
    if target is not None:
        pairs = [
            (g.name, tuple(circuit.find_bit(q).index for q in g.qubits))
            for g in filter(is_pair, circuit.data)
        ]
        found["duration"] = circuit.estimate_duration(target, unit="u")
        found["error"] = sum(target[name][pair].error for name, pair in pairs)
    return found


def after_pytket(circuit, name):
    """The circuit after a pytket pass, to be routed by Qiskit like the others."""
    from pytket import OpType, passes
    from pytket.extensions.qiskit import qiskit_to_tk, tk_to_qiskit

    plain = transpile(circuit, basis_gates=["cx", "rz", "rx", "h"], optimization_level=0)
    theirs = qiskit_to_tk(plain)
    if name == "GreedyPauliSimp":  # it takes no barrier
        passes.RemoveBarriers().apply(theirs)
    getattr(passes, name)().apply(theirs)
    passes.AutoRebase({OpType.CX, OpType.U3}).apply(theirs)
    # Its free output permutation is left unrecorded, which favours it a little.
    return tk_to_qiskit(theirs, replace_implicit_swaps=False, perm_warning=False)


def all_tools(level):
    def qiskit(circuit, device, level=level, seed=1, **plugins):
        return transpile(
            circuit, optimization_level=level, seed_transpiler=seed, **device, **plugins
        )

    def best_of_eight(circuit, device):
        results = (qiskit(circuit, device, 3, seed) for seed in range(8))
        return min(results, key=lambda result: result.depth(is_pair))

    def preset(circuit, device):
        return generate_dacsynth_pass_manager(level, seed_transpiler=1, **device).run(circuit)

    tools = {
        "stock": qiskit,
        "stage": lambda *given: qiskit(*given, optimization_method="dacsynth"),
        "preset": preset,
        "init": lambda *given: qiskit(*given, init_method="dacsynth"),
        "level-3": lambda *given: qiskit(*given, 3),
        "best-of-8": best_of_eight,
    }
    if importlib.util.find_spec("pytket") is not None:
        for name in "FullPeepholeOptimise", "GreedyPauliSimp":
            tools[name] = lambda circuit, device, name=name: qiskit(
                after_pytket(circuit, name), device
            )
    return tools


def draw(results, title, path):
    from matplotlib.figure import Figure

    shown = {
        "stock": "stock Qiskit",
        "stage": 'optimization_method="dacsynth"',
        "preset": "our preset",
    }
    names = sorted(results["stock"], key=lambda name: results["stock"][name]["depth"])
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    axes = figure.subplots()
    for place, (tool, colour) in enumerate(zip(shown, ("0.65", "C0", "C1"), strict=True)):
        if tool in results:
            depths = [results[tool][name]["depth"] for name in names]
            places = [index + 0.27 * (place - 1) for index in range(len(names))]
            axes.bar(places, depths, 0.27, label=shown[tool], color=colour)
    axes.set_xticks(
        range(len(names)), [name[:18] for name in names], rotation=60, ha="right", fontsize=8
    )
    axes.set(yscale="log", ylabel="two-qubit depth", title=title, xlim=(-0.7, len(names) - 0.3))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend()
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path, help=HELP)
    parser.add_argument("--device", default="heavy-hex", help="as for dacsynth compile")
    parser.add_argument("--level", type=int, default=2)
    parser.add_argument("--tools", nargs="+", choices=all_tools(2), help="default: all but init")
    parser.add_argument("--plot", type=Path, help="where to draw each circuit's depths")
    arguments = parser.parse_args()
    tools = all_tools(arguments.level)
    chosen = dict.fromkeys(
        ["stock", *(arguments.tools or (name for name in tools if name != "init"))]
    )
    prepare(EVERYTHING, 2)
    results, seconds = {tool: {} for tool in chosen}, dict.fromkeys(chosen, 0.0)
    for name, circuit in load_circuits(arguments.corpus).items():
        device = device_arguments(arguments.device, None, circuit.num_qubits)
        for tool in chosen:
            start = time.perf_counter()
            result = tools[tool](circuit, device)
            seconds[tool] += time.perf_counter() - start
            results[tool][name] = found = figures(result, device.get("target"))
            cells = "".join(f"{key:>10} {value:<10.5g}" for key, value in found.items())
            print(f"{name:34}{tool:22}{cells}", flush=True)
    print("\ngeometric means over stock's, and the seconds in all")
    for tool, by_name in results.items():
        ratios = {
            key: geometric_mean(
                (own[key] or 1) / (results["stock"][name][key] or 1)
                for name, own in by_name.items()
            )
            for key in next(iter(by_name.values()))
        }
        cells = "".join(f"{key:>10} {ratio:.3f}" for key, ratio in ratios.items())
        print(f"{tool:22}{cells}{seconds[tool]:9.0f} s")
    if arguments.plot:
        draw(
            results,
            f"{arguments.device} device, optimization level {arguments.level}",
            arguments.plot,
        )


if __name__ == "__main__":
    main()
