"""What only a fresh interpreter can show."""

import os
import shutil
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import qiskit_dacsynth


def command_for(script, folder):
    path = folder / "script.py"
    path.write_text(textwrap.dedent(script))
    return [sys.executable, str(path)]


def run(script, folder, **environment):
    done = subprocess.run(
        command_for(script, folder), env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_a_plain_transpile_loads_our_plugins_but_not_numba(tmp_path):
    script = """
        import sys
        from qiskit import QuantumCircuit, transpile
        transpile(QuantumCircuit(2), basis_gates=["cx", "u"])
        for name in ("qiskit_dacsynth", "numba", "networkx", "matplotlib"):
            print(name in sys.modules)
    """
    assert run(script, tmp_path).stdout.split() == ["True", "False", "False", "False"]


def test_only_the_first_run_says_that_it_compiles(tmp_path):
    script = """
        import numpy as np
        from qiskit_dacsynth.gf2.algebra import rank
        assert rank(np.eye(3, dtype=bool)) == 3
    """
    first, second = (run(script, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")) for _ in "12")
    assert first.stderr.count("compiling") == 1
    assert second.stderr == ""


def test_kernels_work_where_no_cache_can_be_written(tmp_path):
    script = """
        import numpy as np
        from numba.core import caching

        def refuse(self):
            raise PermissionError

        caching._CacheLocator.ensure_cache_path = refuse
        from qiskit_dacsynth.gf2.algebra import rank
        print(rank(np.eye(3, dtype=bool)))
    """
    assert run(script, tmp_path).stdout == "3\n"


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_a_list_of_circuits_in_two_processes_after_one_run(start_method, tmp_path):
    """Qiskit issue 9199."""
    script = f"""
        import multiprocessing
        from concurrent.futures import ThreadPoolExecutor
        from qiskit import QuantumCircuit, transpile
        from qiskit.transpiler import PassManager
        from qiskit_dacsynth import CnotResynthesis

        if __name__ == "__main__":
            multiprocessing.set_start_method("{start_method}")
            circuits = [QuantumCircuit(size) for size in (12, 16)]
            for circuit in circuits:
                circuit.cx(circuit.qubits[:-1], circuit.qubits[1:])
            with ThreadPoolExecutor(2) as pool:
                manager = PassManager([CnotResynthesis(executor=pool)])
                alone = [manager.run(circuit) for circuit in circuits]
            assert manager.run(circuits, num_processes=2) == alone
            plugins = dict(init_method="dacsynth", optimization_method="dacsynth")
            alone = [transpile(circuit, **plugins) for circuit in circuits]
            assert transpile(circuits, num_processes=2, **plugins) == alone
            print(*(circuit.depth() for circuit in alone))
    """
    depths = run(script, tmp_path, QISKIT_PARALLEL="TRUE").stdout.split()
    assert [int(depth) <= 7 for depth in depths] == [True, True]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "call",
    [
        "synthesize(matrix, **options)",
        "CnotResynthesis(**options)(circuit)",
        "CliffordResynthesis(**options)(circuit)",
    ],
)
def test_ctrl_c_ends_a_search_that_would_run_for_an_hour(call, tmp_path):
    script = f"""
        import signal
        from qiskit.synthesis import synth_cnot_count_full_pmh
        from qiskit.synthesis.linear import random_invertible_binary_matrix
        from qiskit_dacsynth import CliffordResynthesis, CnotResynthesis, synthesize

        signal.signal(signal.SIGINT, signal.default_int_handler)
        matrix = random_invertible_binary_matrix(20, seed=1)
        circuit = synth_cnot_count_full_pmh(matrix)
        options = dict(time_limit=3600, progress=lambda now: now.best and print(flush=True))
        {call}
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command_for(script, tmp_path), **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()


def test_warm_up_knows_every_kernel(tmp_path):
    script = """
        import importlib, pkgutil, qiskit_dacsynth
        from qiskit_dacsynth.jit.kernels import KERNELS
        from qiskit_dacsynth.warm_up import EVERYTHING
        for module in pkgutil.walk_packages(qiskit_dacsynth.__path__, "qiskit_dacsynth."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
        print({name.partition(":")[0].partition(".")[2] for name in KERNELS} == set(EVERYTHING))
    """
    assert run(script, tmp_path).stdout == "True\n"


def test_helpers_compile_into_the_same_cache(tmp_path):
    script = """
        from qiskit_dacsynth.warm_up import prepare
        print(prepare(("gf2.algebra", "rewrite.timing"), 2))
    """
    counts = [run(script, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")).stdout for _ in "12"]
    assert counts == ["4\n", "0\n"]


def test_an_edit_to_an_imported_step_is_never_served_from_the_cache(tmp_path):
    shutil.copytree(
        Path(qiskit_dacsynth.__file__).parent,
        tmp_path / "qiskit_dacsynth",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    folder = tmp_path / "qiskit_dacsynth" / "jit"
    (folder / "outer.py").write_text(
        "from .inner import value\nfrom .kernels import kernel\n"
        "@kernel()\ndef call():\n  return value()"
    )
    for number in "1", "22":
        (folder / "inner.py").write_text(
            f"from .kernels import subroutine\n@subroutine\ndef value():\n  return {number}"
        )
        script = "from qiskit_dacsynth.jit.outer import call; print(call())"
        assert run(script, tmp_path).stdout.strip() == number


def test_kernels_work_without_numbas_private_parts(tmp_path):
    script = """
        import numba.core.cpu
        kept = vars(numba.core.cpu).pop("CPUTargetOptions")
        from qiskit_dacsynth.jit import lean
        assert lean.subroutine_options() == lean.kernel_options() == {}
        numba.core.cpu.CPUTargetOptions = kept
        from qiskit_dacsynth.synthesis.schedule import compact
        import numpy as np
        print(len(compact(np.array([[0, 1], [0, 2]]), np.zeros(3), np.zeros(3))))
    """
    assert run(script, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")).stdout == "2\n"


def test_without_the_jit_the_package_imports_and_says_why_it_cannot_run(tmp_path):
    script = """
        from qiskit_dacsynth import synthesize
        try:
            synthesize([[1]])
        except ValueError as error:
            print(error)
    """
    assert "NUMBA_DISABLE_JIT" in run(script, tmp_path, NUMBA_DISABLE_JIT="1").stdout
