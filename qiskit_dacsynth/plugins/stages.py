"""The ``init`` and ``optimization`` stage plugins."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

if TYPE_CHECKING:
    from ..pipeline.stock import Stock


class InitPlugin(PassManagerStagePlugin):
    """``transpile(circuit, init_method="dacsynth")``: before layout and translation.

    Together with the optimization plugin, it only keeps the input for that one.
    """

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from ..pipeline.init import InitStage
        from ..pipeline.policy import Policy
        from ..pipeline.surroundings import Expectation, KeepStage

        stock = _stock(pass_manager_config, optimization_level)
        if pass_manager_config.optimization_method != "dacsynth":
            return PassManager(
                [InitStage(Policy(stock, {}), Expectation(pass_manager_config, stock))]
            )
        stages = [stage.to_flow_controller() for stage in stock.stages("init")]
        return PassManager([KeepStage(True), *stages, KeepStage(False)])


class OptimizationPlugin(PassManagerStagePlugin):
    """``transpile(circuit, optimization_method="dacsynth")``: on the routed, translated circuit."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from ..pipeline.optimization import OptimizationStage
        from ..pipeline.policy import Policy
        from ..pipeline.surroundings import Expectation
        from ..pipeline.synthesis_options import FROM_PRESET

        stock = _stock(pass_manager_config, optimization_level)
        preset: tuple[Any, ...] = getattr(pass_manager_config.hls_config, FROM_PRESET, ({},))
        return PassManager(
            [OptimizationStage(Policy(stock, *preset), Expectation(pass_manager_config, stock))]
        )


def _stock(config: PassManagerConfig, level: int | None) -> Stock:
    from ..pipeline.stock import Stock

    return Stock(config, 2 if level is None else level)
