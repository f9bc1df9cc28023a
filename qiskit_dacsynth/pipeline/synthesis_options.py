"""How the preset's options reach our plugins, in objects that are not the caller's."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any

from qiskit.transpiler.passes import HLSConfig

from ..options import Options

SYNTHESIZED = ("linear_function", "clifford")  # the objects that our plugins take
FROM_PRESET = "dacsynth_preset"  # the key, or attribute, under which the preset's own options come

# The share of the preset's time limit that each object of the present circuit gets.
TIME_SHARE = ContextVar("TIME_SHARE", default=1.0)


class PluginOptions(dict[str, Any]):
    """Qiskit pickles these to transpile a list. Neither an executor can follow, nor what Qiskit
    has added to them in an earlier run."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        names = getattr(given, "names", given.keys())
        super().__init__({name: given[name] for name in names})
        self.names = list(names)

    def __reduce__(self) -> tuple[Any, ...]:
        return PluginOptions, ({name: self[name] for name in self.names if name != "executor"},)


def own_copy(given: HLSConfig | None) -> HLSConfig:
    """With each method as a pair of its name and its options."""
    config = copy.copy(given or HLSConfig())
    config.methods = {
        name: [
            (m[0], PluginOptions(m[1])) if isinstance(m, tuple) else (m, PluginOptions({}))
            for m in methods
        ]
        for name, methods in config.methods.items()
    }
    return config


def with_plugins(
    arguments: Mapping[str, Any], options: Mapping[str, Any], everywhere: bool
) -> dict[str, Any]:
    """A pipeline's arguments on synthesis, with these options for our plugins.

    Args:
        everywhere: Whether our high-level plugins also go wherever the user names no other.
    """
    preset = PluginOptions({name: options[name] for name in options.keys() & Options.names()})
    if preset.get("objective") == "error":  # an object has no place on the device yet
        preset["objective"] = "cx_count"
    elif preset.get("objective") == "t_depth":
        preset["objective"] = "depth"

    def ours(own: Mapping[str, Any] | None) -> PluginOptions:
        return PluginOptions({**PluginOptions(own or {}), FROM_PRESET: preset})

    config = own_copy(arguments.get("hls_config"))
    for name in (each for each in SYNTHESIZED if everywhere or each in config.methods):
        methods = config.methods.get(name, [("dacsynth", {})])
        config.methods[name] = [(m, ours(own) if m == "dacsynth" else own) for m, own in methods]
    method = arguments.get("unitary_synthesis_method", "default")
    own = arguments.get("unitary_synthesis_plugin_config")
    return {
        "hls_config": config,
        "unitary_synthesis_method": method,
        "unitary_synthesis_plugin_config": ours(own)
        if method == "dacsynth"
        else own and PluginOptions(own),
    }
