"""The ``init`` and ``optimization`` stage plugins."""

from __future__ import annotations

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


class InitPlugin(PassManagerStagePlugin):
    """``transpile(circuit, init_method="dacsynth")``: before layout and translation."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from ..pipeline.init import InitStage
        from ..pipeline.policy import Policy, Settings

        return PassManager(
            [InitStage(Policy(Settings.of(pass_manager_config, optimization_level), {}))]
        )


class OptimizationPlugin(PassManagerStagePlugin):
    """``transpile(circuit, optimization_method="dacsynth")``: on the routed, translated circuit."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from ..pipeline.optimization import OptimizationStage
        from ..pipeline.policy import Policy, Settings

        return PassManager(
            [OptimizationStage(Policy(Settings.of(pass_manager_config, optimization_level), {}))]
        )
