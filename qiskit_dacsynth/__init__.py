"""A two-qubit depth optimizer for Qiskit.

To compile for a device, name both plugins::

    transpile(circuit, backend, init_method="dacsynth", optimization_method="dacsynth")

``generate_dacsynth_pass_manager`` does the same with options. ``CliffordResynthesis`` and
``CnotResynthesis`` are passes for a pipeline of your own, and ``synthesize`` takes a matrix. The
names in ``__all__`` are the whole interface; the submodules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .device.success import SuccessEstimate, estimate_success
    from .formats.circuits import read_circuit, write_circuit
    from .formats.matrices import read_matrix
    from .options import Progress
    from .passes.clifford.resynthesis import CliffordResynthesis
    from .passes.cnot.collect import CnotBlock, CollectCnotBlocks
    from .passes.cnot.resynthesis import CnotResynthesis
    from .passes.functions import (
        synth_clifford_depth_dac,
        synth_cnot_depth_full_dac,
        synthesize,
    )
    from .plugins.preset import generate_dacsynth_pass_manager
    from .synthesis.api import synthesize_parities
    from .synthesis.circuit import CnotCircuit

__version__ = "0.5.0"

__all__ = [
    "CliffordResynthesis",
    "CnotBlock",
    "CnotCircuit",
    "CnotResynthesis",
    "CollectCnotBlocks",
    "Progress",
    "SuccessEstimate",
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
    "CliffordResynthesis": "passes.clifford.resynthesis",
    "CnotBlock": "passes.cnot.collect",
    "CnotCircuit": "synthesis.circuit",
    "CnotResynthesis": "passes.cnot.resynthesis",
    "CollectCnotBlocks": "passes.cnot.collect",
    "Progress": "options",
    "SuccessEstimate": "device.success",
    "estimate_success": "device.success",
    "generate_dacsynth_pass_manager": "plugins.preset",
    "read_circuit": "formats.circuits",
    "read_matrix": "formats.matrices",
    "synth_clifford_depth_dac": "passes.functions",
    "synth_cnot_depth_full_dac": "passes.functions",
    "synthesize": "passes.functions",
    "synthesize_parities": "synthesis.api",
    "write_circuit": "formats.circuits",
}


def _load(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


# Every transpile() imports this package to find its plugins, so the public names load on first use
# and Numba stays out of programs that never ask for us. A type checker must not see that.
if not TYPE_CHECKING:
    __getattr__ = _load


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
