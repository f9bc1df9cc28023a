"""The ``init`` and ``optimization`` stage plugins: Qiskit's own stage, and then our pass.

Every ``transpile()`` imports this module, so whatever needs Numba is imported on use.
"""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import PassManager, PassManagerConfig, generate_preset_pass_manager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

_PASSED_ON = (
    "target",
    "coupling_map",
    "initial_layout",
    "layout_method",
    "routing_method",
    "translation_method",
    "approximation_degree",
    "seed_transpiler",
    "unitary_synthesis_method",
    "unitary_synthesis_plugin_config",
    "hls_config",
    "qubits_initially_zero",
)


class _StagePlugin(PassManagerStagePlugin):
    stage: str

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from .stage_pass import stage_pass

        level = 2 if optimization_level is None else optimization_level
        # A plugin replaces its stage. Only a whole preset knows the stock stage for every basis.
        preset = generate_preset_pass_manager(level, **_preset_arguments(pass_manager_config))
        stage = PassManager()
        if (stock := getattr(preset, self.stage)) is not None:
            stage += stock
        stage.append(stage_pass(self.stage, pass_manager_config, level))
        return stage


class InitPlugin(_StagePlugin):
    """``transpile(circuit, init_method="dacsynth")``: before layout and translation."""

    stage = "init"


class OptimizationPlugin(_StagePlugin):
    """``transpile(circuit, optimization_method="dacsynth")``: on the translated circuit."""

    stage = "optimization"


def _preset_arguments(config: PassManagerConfig) -> dict[str, Any]:
    arguments = {name: getattr(config, name) for name in _PASSED_ON}
    # A target's own gates may be custom ones, which Qiskit refuses as basis_gates.
    if config.target is None or set(config.basis_gates or ()) != set(config.target.operation_names):
        arguments["basis_gates"] = config.basis_gates
    return arguments
