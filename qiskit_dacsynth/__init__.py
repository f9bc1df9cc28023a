"""A two-qubit depth optimizer for Qiskit.

Every ``transpile()`` call imports this package to find its plugins, so the public names load
on first use and Numba stays out of programs that never ask for us.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .formats.circuits import read_circuit, write_circuit
    from .formats.matrices import read_matrix
    from .synthesis.api import synthesize_parities
    from .synthesis.circuit import CnotCircuit
    from .transpiler.device.success import estimate_success
    from .transpiler.functions import (
        synth_clifford_depth_dac,
        synth_cnot_depth_full_dac,
        synthesize,
    )
    from .transpiler.passes.clifford import CliffordResynthesis
    from .transpiler.passes.cnot import CnotResynthesis
    from .transpiler.passes.collect import CollectCnotBlocks
    from .transpiler.pipeline.preset import generate_dacsynth_pass_manager

__version__ = "0.3.0"

__all__ = [
    "CliffordResynthesis",
    "CnotCircuit",
    "CnotResynthesis",
    "CollectCnotBlocks",
    "estimate_success",
    "generate_dacsynth_pass_manager",
    "read_circuit",
    "read_matrix",
    "synth_clifford_depth_dac",
    "synth_cnot_depth_full_dac",
    "synthesize",
    "synthesize_parities",
    "write_circuit",
]

_MODULE_OF = {
    "CliffordResynthesis": "transpiler.passes.clifford",
    "CnotCircuit": "synthesis.circuit",
    "CnotResynthesis": "transpiler.passes.cnot",
    "CollectCnotBlocks": "transpiler.passes.collect",
    "estimate_success": "transpiler.device.success",
    "generate_dacsynth_pass_manager": "transpiler.pipeline.preset",
    "read_circuit": "formats.circuits",
    "read_matrix": "formats.matrices",
    "synth_clifford_depth_dac": "transpiler.functions",
    "synth_cnot_depth_full_dac": "transpiler.functions",
    "synthesize": "transpiler.functions",
    "synthesize_parities": "synthesis.api",
    "write_circuit": "formats.circuits",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
