"""The ``init`` and ``optimization`` stage plugins."""

from __future__ import annotations

from functools import partial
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
        from ..pipeline.mending import mend_arrays
        from ..pipeline.policy import Policy
        from ..pipeline.surroundings import Expectation, KeepStage

        stock = _stock(pass_manager_config, optimization_level)
        policy = Policy(stock, *_preset(pass_manager_config))
        if pass_manager_config.optimization_method != "dacsynth":
            return PassManager([InitStage(policy, Expectation(pass_manager_config, stock))])
        stages = [stage.to_flow_controller() for stage in stock.stages("init")]
        return PassManager(
            [KeepStage(partial(mend_arrays, stock.config, policy.options)), *stages, KeepStage()]
        )


class OptimizationPlugin(PassManagerStagePlugin):
    """``transpile(circuit, optimization_method="dacsynth")``: on the routed, translated circuit."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from ..pipeline.optimization import OptimizationStage
        from ..pipeline.policy import Policy
        from ..pipeline.surroundings import Expectation

        stock = _stock(pass_manager_config, optimization_level)
        return PassManager(
            [
                OptimizationStage(
                    Policy(stock, *_preset(pass_manager_config)),
                    Expectation(pass_manager_config, stock),
                )
            ]
        )


def _preset(config: PassManagerConfig) -> tuple[Any, ...]:
    from ..pipeline.synthesis_options import FROM_PRESET

    return getattr(config.hls_config, FROM_PRESET, ({},))


def _stock(config: PassManagerConfig, level: int | None) -> Stock:
    from ..pipeline.stock import Stock

    return Stock(config, 2 if level is None else level)
