"""Two-qubit depth after routing on a heavy-hex device, with and without our init stage.

python benchmarks/heavy_hex.py CORPUS [--level L] [--seeds N]
"""

import argparse
from pathlib import Path
from statistics import geometric_mean, mean

from corpus import HELP, load_circuits
from qiskit import transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path, help=HELP)
    parser.add_argument("--level", type=int, default=2)
    parser.add_argument(
        "--seeds", type=int, default=5, help="routing is random: average over these"
    )
    arguments = parser.parse_args()
    lattice = CouplingMap.from_heavy_hex(7)
    backend = GenericBackendV2(
        lattice.size(), ["cz", "rz", "sx", "x"], coupling_map=lattice, seed=1
    )

    def routed_depth(circuit, **plugin):
        routed = (
            transpile(
                circuit, backend, optimization_level=arguments.level, seed_transpiler=s, **plugin
            )
            for s in range(arguments.seeds)
        )
        return mean(result.depth(lambda gate: len(gate.qubits) == 2) for result in routed)

    ratios = []
    print(f"{'circuit':20}{'stock':>9}{'dacsynth':>10}{'ratio':>8}")
    for name, circuit in load_circuits(arguments.corpus).items():
        stock, ours = routed_depth(circuit), routed_depth(circuit, init_method="dacsynth")
        ratios.append(max(ours, 1) / max(stock, 1))
        print(f"{name:20}{stock:9.1f}{ours:10.1f}{ratios[-1]:8.3f}", flush=True)
    print(f"geometric mean {geometric_mean(ratios):.3f}, worst {max(ratios):.3f}")


if __name__ == "__main__":
    main()
