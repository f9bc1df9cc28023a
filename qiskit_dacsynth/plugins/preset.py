"""The preset pass manager: both of our stages, with options."""

from __future__ import annotations

import os
from typing import Any

from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager

from ..options import Options, PresetOptions
from ..pipeline.synthesis_options import FROM_PRESET, PluginOptions, with_plugins


def generate_dacsynth_pass_manager(
    optimization_level: int = 2, backend: Any = None, **arguments: Any
) -> StagedPassManager:
    """Qiskit's preset pass manager, which also routes several rewrites and finishes the best.

    ``LinearFunction`` and ``Clifford`` objects and unitaries go to our synthesis plugins, unless
    ``hls_config`` or ``unitary_synthesis_method`` say otherwise.

    Args:
        optimization_level: As in Qiskit. It also sets the defaults of our options.
        backend: As in Qiskit.
        **arguments: Our options (see ``docs/options.md``), mixed with any other arguments of
            ``generate_preset_pass_manager``.

    Raises:
        ValueError: An option is bad, an argument names a stage that this function sets, or
            ``objective="error"`` has no error rates to go by.
    """
    names = [
        name for name in (*Options.names(), "zero_qubits", "borrow_qubits") if name in arguments
    ]
    checked = PresetOptions.parse({name: arguments.pop(name) for name in names})
    options = {name: getattr(checked, name) for name in names}
    for stage in ("init_method", "optimization_method"):
        if (method := arguments.pop(stage, "dacsynth")) != "dacsynth":
            raise ValueError(f"{stage} is 'dacsynth' here, and cannot be {method!r}")
    is_seeded = (
        arguments.get("seed_transpiler") is not None or "QISKIT_TRANSPILER_SEED" in os.environ
    )
    if not is_seeded and checked.seed is not None:
        arguments["seed_transpiler"] = abs(int(checked.seed)) % (1 << 63)
    keeps_unitary_method = "unitary_synthesis_method" in arguments
    arguments |= with_plugins(arguments, options, everywhere=False)
    setattr(arguments["hls_config"], FROM_PRESET, (PluginOptions(options), keeps_unitary_method))
    return generate_preset_pass_manager(
        optimization_level,
        backend,
        **arguments,
        init_method="dacsynth",
        optimization_method="dacsynth",
    )
