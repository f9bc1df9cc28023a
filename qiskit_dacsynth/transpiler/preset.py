"""A preset pass manager with all our plugins switched on."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager
from qiskit.transpiler.passes import HLSConfig

from ..options import Options, PassOptions
from .plugins.stage_pass import override_options

_SHARED_WITH_SYNTHESIS = ("effort", "seed", "objective", "cost", "workers")


def generate_dacsynth_pass_manager(
    optimization_level: int = 2, backend: Any = None, **arguments: Any
) -> StagedPassManager:
    """Qiskit's preset pass manager, with our pass at the end of its init and optimization stages.

    ``LinearFunction`` objects and unitaries go to our synthesis plugins, unless ``hls_config`` or
    ``unitary_synthesis_method`` say otherwise.

    Args:
        optimization_level: As in Qiskit. It also sets the defaults of our options.
        backend: As in Qiskit.
        **arguments: Our options (see ``docs/options.md``), mixed with any other arguments of
            ``generate_preset_pass_manager``.

    Raises:
        ValueError: An option is bad, or an argument names a stage that this function sets.
    """
    names = [name for name in (*Options.names(), "zero_qubits") if name in arguments]
    checked = PassOptions.parse({name: arguments.pop(name) for name in names})
    options = {name: getattr(checked, name) for name in names}
    for stage in ("init_method", "optimization_method"):
        if arguments.setdefault(stage, "dacsynth") != "dacsynth":
            raise ValueError(f"{stage} is 'dacsynth' here, and cannot be {arguments[stage]!r}")
    if arguments.get("routing_method") == "none":
        options["allow_permutation"] = False
    for_synthesis = {name: options[name] for name in _SHARED_WITH_SYNTHESIS if name in options}
    arguments.setdefault("hls_config", HLSConfig(linear_function=[("dacsynth", for_synthesis)]))
    arguments.setdefault("unitary_synthesis_method", "dacsynth")
    manager = generate_preset_pass_manager(optimization_level, backend, **arguments)
    for stage in (manager.init, manager.optimization):
        override_options(stage.to_flow_controller().tasks[-1], options)
    return manager
