"""All that we use of Qiskit's and Numba's private parts. pyproject.toml bounds both to match.

Before raising a bound, see that this passes, and ``tests/pipeline/test_surroundings.py``.
"""

import ast
import inspect
from importlib import import_module

import numba
from qiskit import QuantumCircuit
from qiskit.circuit.library import PhaseOracleGate
from qiskit.passmanager import BaseController
from qiskit.transpiler import PassManager, TranspileLayout, generate_preset_pass_manager
from qiskit.transpiler.passes import SetLayout

from qiskit_dacsynth.jit import lean
from qiskit_dacsynth.keywords import PresetKeywords


def cached_kernel():
    return import_module("qiskit_dacsynth.rewrite.timing").advance


def has(module, *names):
    return all(hasattr(import_module(module), name) for name in names)


PARTS = {
    "Qiskit: QuantumCircuit._layout, for stored_layout.py": lambda: (
        QuantumCircuit(1)._layout is None
    ),
    "Qiskit: QuantumCircuit._append, for formats/ and cli/": lambda: callable(
        QuantumCircuit._append
    ),
    "Qiskit: the fields of TranspileLayout, for stored_layout.py": lambda: (
        list(TranspileLayout.__dataclass_fields__)[3:]
        == ["_input_qubit_count", "_output_qubit_list"]
    ),
    "Qiskit: the frame of BaseController.execute, for surroundings.py": lambda: (
        {"self", "state"} <= {*BaseController.execute.__code__.co_varnames}
    ),
    "Qiskit: a controller's tasks, for surroundings.py": lambda: (
        len(PassManager([SetLayout([0])]).to_flow_controller().tasks) == 1
    ),
    "Qiskit: passes hash by their arguments, for surroundings.py": lambda: (
        hash(SetLayout([0])) == hash(SetLayout([0])) != hash(SetLayout([1]))
    ),
    "Qiskit: is_clifford_t_basis, for stock.py": lambda: has(
        "qiskit.transpiler.preset_passmanagers.common", "is_clifford_t_basis"
    ),
    "Qiskit: DefaultUnitarySynthesis, for plugins/unitary.py": lambda: has(
        "qiskit.transpiler.passes.synthesis.default_unitary_synth_plugin", "DefaultUnitarySynthesis"
    ),
    "Qiskit: an oracle's syntax tree, for starts/library/": lambda: isinstance(
        PhaseOracleGate("a & b").boolean_expression.expression_ast, ast.Module
    ),
    "Qiskit: the arguments of its preset, for keywords.py": lambda: (
        {
            name
            for name in inspect.signature(generate_preset_pass_manager).parameters
            if name[0] != "_"
        }
        <= {"optimization_level", "backend", *PresetKeywords.__annotations__}
    ),
    "Numba: its compiler, code library and target options, for jit/lean.py": lambda: (
        lean.subroutine_options().keys()
        == {"no_cfunc_wrapper", "no_cpython_wrapper", "_nrt", "pipeline_class"}
    ),
    "Numba: a dispatcher's cache, for jit/lean.py": lambda: (
        callable(cached_kernel()._cache._index_key)
        and callable(cached_kernel()._cache._cache_file._load_index)
    ),
    "Numba: a dispatcher's call template, for jit/lean.py": lambda: (
        callable(cached_kernel().get_call_template) and callable(numba.types.unliteral)
    ),
    "Numba: cgutils, for jit/vectors.py and gf2/bits.py": lambda: has(
        "numba.core.cgutils", "get_or_insert_function", "false_bit"
    ),
    "Numba: compile events, for jit/kernels.py": lambda: has(
        "numba.core.event", "Listener", "register"
    ),
}


def test_the_private_parts_that_we_use_have_not_changed():
    def holds(check):
        try:
            return check()
        except (AttributeError, ImportError, TypeError):
            return False

    changed = [part for part, check in PARTS.items() if not holds(check)]
    assert not changed, "these have changed:\n" + "\n".join(changed)
