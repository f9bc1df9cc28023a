"""Qiskit's own stages, made anew for every run, since its passes keep state."""

from __future__ import annotations

import copy
import inspect
from functools import cache
from typing import Any

from qiskit.transpiler import PassManager, PassManagerConfig, generate_preset_pass_manager
from qiskit.transpiler.preset_passmanagers.common import is_clifford_t_basis
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from .synthesis_options import own_copy

ROUTING = ("layout", "routing")


class Stock:
    def __init__(self, config: PassManagerConfig, level: int) -> None:
        self.config, self.level = copy.copy(config), level
        self.config.init_method = self.config.optimization_method = None
        self.config.hls_config = own_copy(config.hls_config)  # Qiskit writes into its options
        self.is_clifford_t = is_clifford_t_basis(config.basis_gates, config.target)
        self.has_layout = bool(config.coupling_map or config.initial_layout)
        self._lacks_basis = config.target is not None and not config.target.operation_names
        if self._lacks_basis:
            self.config.target = None  # Qiskit's stand-in for "no basis" does not survive pickling

    def but(self, level: int | None = None, **changes: Any) -> Stock:
        changed = copy.copy(self)
        changed.config, changed.level = (
            copy.copy(self.config),
            self.level if level is None else level,
        )
        vars(changed.config).update(changes)
        return changed

    def stages(self, *names: str) -> list[PassManager]:
        """Those of these stages that the pipeline has."""
        if self.is_clifford_t or self._lacks_basis:  # only a whole preset knows these stages
            whole = generate_preset_pass_manager(self.level, **self._arguments())
            found = [getattr(whole, name) for name in names]
        else:
            found = [
                build_stage(name, self.config, self.level)
                for name in names
                if self.has_layout or name not in ROUTING
            ]
        return [stage for stage in found if stage is not None]

    def _arguments(self) -> dict[str, Any]:
        known, target = (
            inspect.signature(generate_preset_pass_manager).parameters,
            self.config.target,
        )
        arguments = {name: value for name, value in vars(self.config).items() if name in known}
        # A target's own gates may be custom ones, which Qiskit refuses as basis_gates.
        if target is not None and set(self.config.basis_gates or ()) == set(target.operation_names):
            del arguments["basis_gates"]
        return arguments


def build_stage(name: str, config: PassManagerConfig, level: int) -> PassManager | None:
    method = getattr(config, f"{name}_method") or "default"
    return _plugins().get_passmanager_stage(name, method, config, level)


@cache
def _plugins() -> PassManagerStagePluginManager:
    return PassManagerStagePluginManager()
