"""The preset pass manager: the best that we can do for a device."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from typing import Any

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import FlowControllerLinear
from qiskit.transpiler import PassManager, StagedPassManager, generate_preset_pass_manager
from qiskit.transpiler.passes import HLSConfig

from ...options import Options, PassOptions
from ..passes.base import SharedPass
from ..plugins.settings import FROM_PRESET, TIME_SHARE, PluginOptions
from .branches import Branch
from .optimization import INPUT_KEY, SYNTHESIZED, OptimizationStage
from .policy import Policy, Settings

_SYNTHESIS_SHARE = 0.2  # of a time limit, for all the objects of a circuit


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
        ValueError: An option is bad, or an argument names a stage that this function sets.
    """
    names = [name for name in (*Options.names(), "zero_qubits") if name in arguments]
    checked = PassOptions.parse({name: arguments.pop(name) for name in names})
    options = {name: getattr(checked, name) for name in names}
    for stage in ("init_method", "optimization_method"):
        if (method := arguments.pop(stage, "dacsynth")) != "dacsynth":
            raise ValueError(f"{stage} is 'dacsynth' here, and cannot be {method!r}")
    is_seeded = (
        arguments.get("seed_transpiler") is not None or "QISKIT_TRANSPILER_SEED" in os.environ
    )
    if not is_seeded and checked.seed is not None:
        arguments["seed_transpiler"] = abs(int(checked.seed)) % (1 << 63)
    arguments = _with_plugins(arguments, options, everywhere=False)
    policy = Policy(_resolve(optimization_level, backend, arguments), options)
    shared = {"effort": policy.options.effort, "seed": policy.options.seed, **options}
    ours = generate_preset_pass_manager(
        optimization_level, backend, **_with_plugins(arguments, shared)
    )
    stages = {stage: getattr(ours, stage) for stage in ours.expanded_stages}
    return _Preset(**{**stages, "optimization": PassManager([OptimizationStage(policy)])})


def _resolve(level: int, backend: Any, arguments: Mapping[str, Any]) -> Settings:
    """Only a stage plugin gets to see the settings as Qiskit has resolved them."""
    probe = generate_preset_pass_manager(
        level, backend, **arguments, optimization_method="dacsynth"
    )
    (stage,) = probe.optimization.to_flow_controller().tasks
    return stage.policy.settings


def _with_plugins(
    arguments: Mapping[str, Any], options: Mapping[str, Any], everywhere: bool = True
) -> dict[str, Any]:
    """The arguments with our options for our plugins, which go wherever the user names no other."""
    preset = PluginOptions({name: options[name] for name in options.keys() - {"zero_qubits"}})
    config = copy.copy(arguments.get("hls_config") or HLSConfig())
    config.methods = dict(config.methods)
    for name in SYNTHESIZED:
        if everywhere or name in config.methods:
            methods = (
                each if isinstance(each, tuple) else (each, {})
                for each in config.methods.get(name, ["dacsynth"])
            )
            config.methods[name] = [
                (
                    method,
                    PluginOptions(own, **{FROM_PRESET: preset}) if method == "dacsynth" else own,
                )
                for method, own in methods
            ]
    changed = {**arguments, "hls_config": config}
    if everywhere:
        changed.setdefault("unitary_synthesis_method", "dacsynth")
    own = changed.get("unitary_synthesis_plugin_config") or {}
    if changed.get("unitary_synthesis_method") == "dacsynth":
        changed["unitary_synthesis_plugin_config"] = PluginOptions(own, **{FROM_PRESET: preset})
    elif "unitary_synthesis_method" not in changed:  # then the configuration is for our plugin
        changed.pop("unitary_synthesis_plugin_config", None)
    return changed


class _Preset(StagedPassManager):
    """The other starts go round the stages from init to translation. So they are tried only while
    those stages are Qiskit's own."""

    def __init__(self, **stages: PassManager | None) -> None:
        super().__init__(**stages)
        self._bypassed = self._middle()

    def to_flow_controller(self) -> FlowControllerLinear:
        tasks = list(super().to_flow_controller().tasks)
        first, middle = len(self._tasks_of("pre_init")), self._middle()
        if list(map(id, middle)) == list(map(id, self._bypassed)):
            tasks.insert(first + len(self._tasks_of("init")), KeepStart())
            tasks.insert(first, KeepStart())
        return FlowControllerLinear([ShareTime(), *tasks])

    def _middle(self) -> list[Any]:
        stages = self.expanded_stages
        return self._tasks_of(*stages[stages.index("init") : stages.index("optimization")])

    def _tasks_of(self, *stages: str) -> list[Any]:
        managers = filter(None, (getattr(self, stage) for stage in stages))
        return [task for manager in managers for task in manager.to_flow_controller().tasks]


class KeepStart(SharedPass):
    """Keeps a copy of the circuit for the optimization stage: once before init, and once after."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        kept = self.property_set.pop(INPUT_KEY, ())
        self.property_set[INPUT_KEY] = (*kept, Branch(dag, self.property_set).through())
        return dag


class ShareTime(SharedPass):
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        counts = dag.count_ops()
        objects = sum(counts.get(name, 0) for name in (*SYNTHESIZED, "unitary"))
        TIME_SHARE.set(_SYNTHESIS_SHARE / max(objects, 1))
        return dag
