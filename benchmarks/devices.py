"""Whole pipelines for a device, beside stock Qiskit's and pytket's.

python benchmarks/devices.py CORPUS --device heavy-hex [--level L] [--tools NAME ...] [--plot FILE]
"""

import argparse
import importlib.util
import time
from pathlib import Path
from statistics import geometric_mean

from corpus import HELP, load_circuits
from qiskit import QuantumCircuit, transpile
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler.passes import Commuting2qGateRouter, HLSConfig
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import SwapStrategy
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing.commuting_2q_block import (
    Commuting2qBlock,
)

from qiskit_dacsynth import estimate_success, generate_dacsynth_pass_manager
from qiskit_dacsynth.cli.devices import device_arguments
from qiskit_dacsynth.warm_up import EVERYTHING, prepare


def is_pair(gate):
    return len(gate.qubits) == 2 and gate.name != "barrier"


def figures(circuit, target):
    found = {"depth": circuit.depth(is_pair), "gates": sum(map(is_pair, circuit.data))}
    if target is not None:
        found["loss"] = estimate_success(circuit, target, "measure" not in circuit.count_ops()).loss
    return found


def after_pytket(circuit, name):
    """The circuit after a pytket pass, to be routed by Qiskit like the others."""
    from pytket import OpType, passes
    from pytket.extensions.qiskit import qiskit_to_tk, tk_to_qiskit

    circuit = circuit.assign_parameters([0.37] * circuit.num_parameters)  # it is far slower unbound
    plain = transpile(circuit, basis_gates=["cx", "rz", "rx", "h"], optimization_level=0)
    theirs = qiskit_to_tk(QuantumCircuit(plain.num_qubits, plain.num_clbits).compose(plain))
    if name == "GreedyPauliSimp":  # it takes no barrier
        passes.RemoveBarriers().apply(theirs)
    getattr(passes, name)().apply(theirs)
    passes.AutoRebase({OpType.CX, OpType.U3}).apply(theirs)
    # Its free output permutation is left unrecorded, which favours it a little.
    return tk_to_qiskit(theirs, replace_implicit_swaps=False, perm_warning=False)


def on_a_line(circuit):
    """A dense layer through Qiskit's swap network, or ``None`` if the circuit has not just one."""
    size, dag = circuit.num_qubits, circuit_to_dag(circuit)
    layer = dag.named_nodes("rzz")
    if not size * (size - 1) / 4 <= len({frozenset(node.qargs) for node in layer}) == len(layer):
        return None
    wires = {qubit: wire for wire, qubit in enumerate(dag.qubits)}
    dag.replace_block_with_op(layer, Commuting2qBlock(layer), wires)
    return dag_to_circuit(Commuting2qGateRouter(SwapStrategy.from_line(range(size))).run(dag))


def all_tools(level):
    def qiskit(circuit, device, level=level, seed=1, **plugins):
        return transpile(
            circuit, optimization_level=level, seed_transpiler=seed, **device, **plugins
        )

    def best_of_eight(circuit, device):
        results = (qiskit(circuit, device, 3, seed) for seed in range(8))
        return min(results, key=lambda result: result.depth(is_pair))

    def preset(circuit, device, **options):
        manager = generate_dacsynth_pass_manager(level, seed_transpiler=1, **device, **options)
        return manager.run(circuit)

    def swap_network(circuit, device):
        routed = on_a_line(circuit)
        return routed and qiskit(routed.decompose("swap"), device)  # or they would be elided

    tools = {
        "stock": qiskit,
        "stage": lambda *given: qiskit(*given, optimization_method="dacsynth"),
        "preset": preset,
        "error": lambda *given: preset(*given, objective="error"),
        "swap-network": swap_network,
        "init": lambda *given: qiskit(*given, init_method="dacsynth"),
        "rustiq": lambda *given: qiskit(
            *given,
            hls_config=HLSConfig(
                PauliEvolution=[("rustiq", {"preserve_order": False, "optimize_count": False})]
            ),
        ),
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
    parser.add_argument("--basis", nargs="+", help="as for dacsynth compile")
    parser.add_argument("--level", type=int, default=2)
    parser.add_argument(
        "--tools", nargs="+", choices=all_tools(2), help="default: stage and preset"
    )
    parser.add_argument("--plot", type=Path, help="where to draw each circuit's depths")
    arguments = parser.parse_args()
    tools = all_tools(arguments.level)
    chosen = dict.fromkeys(["stock", *(arguments.tools or ["stage", "preset"])])
    prepare(EVERYTHING, 2)
    results, seconds = {tool: {} for tool in chosen}, {tool: {} for tool in chosen}
    for name, circuit in load_circuits(arguments.corpus).items():
        device = device_arguments(arguments.device, arguments.basis, circuit.num_qubits)
        for tool in chosen:
            start = time.perf_counter()
            result = tools[tool](circuit, device)
            if result is None:
                continue
            seconds[tool][name] = time.perf_counter() - start
            results[tool][name] = found = figures(result, device.get("target"))
            cells = "".join(f"{key:>10} {value:<10.5g}" for key, value in found.items())
            print(f"{name:34}{tool:22}{cells}", flush=True)
    print("\ngeometric means over stock's, and the time in all over stock's")
    for tool, by_name in ((tool, each) for tool, each in results.items() if each):
        ratios = {
            key: geometric_mean(
                (own[key] or 1) / (results["stock"][name][key] or 1)
                for name, own in by_name.items()
            )
            for key in next(iter(by_name.values()))
        }
        cells = "".join(f"{key:>10} {ratio:.3f}" for key, ratio in ratios.items())
        slower = sum(seconds[tool].values()) / sum(seconds["stock"][name] for name in by_name)
        print(f"{tool:22}{cells}      time {slower:.1f} ({len(by_name)} circuits)")
    if arguments.plot:
        draw(
            results,
            f"{arguments.device}, optimization level {arguments.level}",
            arguments.plot,
        )


if __name__ == "__main__":
    main()
