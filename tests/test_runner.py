from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from reference import (
    CLIFFORD_T,
    assert_computes,
    assert_guarantees,
    assert_same_operator,
    random_circuit,
    random_invertible,
)

from qiskit_dacsynth import CnotResynthesis, synthesize, synthesize_parities


def results(**options):
    """A matrix, a table, a short circuit and one that is cut into chunks, the same every time."""
    rng = np.random.default_rng(5)
    matrix = random_invertible(30, rng)
    table = matrix[:, :9]
    short, long = (random_circuit(8, length, rng, CLIFFORD_T, 0.9) for length in (300, 3000))
    return [
        synthesize(matrix, **options).gates.tolist(),
        synthesize_parities(table, table[::-1], **options).gates.tolist(),
        CnotResynthesis(**options)(short),
        CnotResynthesis(effort="low", zero_qubits=[2, 5], **options)(long),
    ]


@pytest.fixture(scope="module")
def with_one_worker():
    return results(workers=1)


@pytest.mark.parametrize("workers", [2, 5])
def test_the_number_of_workers_changes_nothing(workers, with_one_worker):
    assert results(workers=workers) == with_one_worker


def test_the_seed_changes_the_search(with_one_worker):
    assert results(seed=1)[0] != with_one_worker[0]


def test_an_executor_is_used_and_left_open(with_one_worker):
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, task):
            self.tasks += 1
            return super().submit(task)

    with Counting(3) as executor:
        assert results(executor=executor) == with_one_worker
        assert executor.tasks > 8
        assert executor.submit(lambda: 1).result() == 1


def test_a_dask_cluster_gives_the_same(with_one_worker):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client:
        assert results(executor=client.get_executor()) == with_one_worker
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 8


@pytest.mark.parametrize("time_limit", [None, 1e-6, 0.3])
def test_progress_rises_to_the_result_under_any_time_limit(time_limit, rng):
    matrix, circuit = random_invertible(40, rng), random_circuit(6, 120, rng)
    for_matrix, for_circuit = [], []
    found = synthesize(matrix, time_limit=time_limit, progress=for_matrix.append)
    result = CnotResynthesis(time_limit=time_limit, progress=for_circuit.append)(circuit)
    assert_computes(found, matrix, exact=True)
    assert_same_operator(circuit, result)
    assert_guarantees(circuit, result)
    depth = result.decompose(["swap", "dcx"]).depth()
    for heard, best in ((for_matrix, found.depth), (for_circuit, depth)):
        fractions = [progress.fraction for progress in heard]
        assert fractions == sorted(fractions)
        assert heard[-1] == (1.0, best)


def test_an_error_in_the_callback_reaches_the_caller(rng):
    def give_up(progress):
        if progress.best is not None:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        synthesize(random_invertible(12, rng), time_limit=3600, progress=give_up)
