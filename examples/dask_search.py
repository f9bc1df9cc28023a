"""Spread a long search over a Dask cluster. An argument gives its length in seconds."""

import sys

from distributed import Client, LocalCluster
from qiskit.synthesis.linear import random_invertible_binary_matrix

from qiskit_dacsynth import synthesize

if __name__ == "__main__":
    matrix = random_invertible_binary_matrix(32, seed=1)
    # Any cluster will do whose workers have the package installed.
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        result = synthesize(
            matrix,
            executor=client.get_executor(),
            workers=2,  # how many attempts to keep running
            time_limit=float(sys.argv[1]) if len(sys.argv) > 1 else 5,
            progress=lambda now: print(f"{now.fraction:4.0%}: best depth {now.best}"),
        )
    print(f"depth {result.depth}, {len(result.gates)} CNOTs")
