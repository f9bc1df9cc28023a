"""The options that reach a synthesis plugin, from a user or from our preset."""

from __future__ import annotations

import copy
import difflib
import warnings
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, TypeVar

from qiskit.transpiler.passes import HLSConfig

from ...errors import MethodError
from ...options import Options

_Result = TypeVar("_Result")

SYNTHESIZED = ("linear_function", "clifford")  # the objects that our plugins take
FROM_PRESET = "dacsynth_preset"  # the key under which the preset's own options come

# The share of the preset's time limit that each object of the present circuit gets.
TIME_SHARE = ContextVar("TIME_SHARE", default=1.0)


class PluginOptions(dict[str, Any]):
    """Qiskit pickles these to transpile a list, and an executor cannot follow."""

    def __reduce__(self) -> tuple[Any, ...]:
        return PluginOptions, ({key: self[key] for key in self.keys() - {"executor"}},)


def with_plugins(
    arguments: Mapping[str, Any], options: Mapping[str, Any], everywhere: bool
) -> dict[str, Any]:
    """A pipeline's arguments on synthesis, with these options for our plugins.

    Args:
        everywhere: Whether our plugins also go wherever the user names no other.
    """
    preset = PluginOptions({name: options[name] for name in options.keys() & Options.names()})
    if preset.get("objective") == "error":  # an object has no place on the device yet
        preset["objective"] = "cx_count"

    def ours(own: Mapping[str, Any] | None) -> PluginOptions:
        return PluginOptions({**(own or {}), FROM_PRESET: preset})

    config = copy.copy(arguments.get("hls_config") or HLSConfig())
    config.methods = dict(config.methods)
    for name in (each for each in SYNTHESIZED if everywhere or each in config.methods):
        methods = config.methods.get(name, ["dacsynth"])
        pairs = (each if isinstance(each, tuple) else (each, {}) for each in methods)
        config.methods[name] = [(m, ours(own) if m == "dacsynth" else own) for m, own in pairs]
    method = arguments.get("unitary_synthesis_method", "default")
    own = arguments.get("unitary_synthesis_plugin_config")
    method = "dacsynth" if everywhere and method == "default" else method
    return {
        "hls_config": config,
        "unitary_synthesis_method": method,
        "unitary_synthesis_plugin_config": ours(own)
        if method == "dacsynth"
        else own and PluginOptions(own),
    }


def solve_with(given: Mapping[str, Any], solve: Callable[[Options], _Result]) -> _Result:
    """Solve with the given options over the preset's. The result is always exact."""
    names, preset = Options.names(), given.get(FROM_PRESET, {})
    # Qiskit adds keys of its own, which vary from version to version.
    for key in given:
        if key not in names and (meant := difflib.get_close_matches(key, names, 1, 0.75)):
            warnings.warn(f"dacsynth ignores {key!r}; did you mean {meant[0]!r}?", stacklevel=3)
    if preset.get("time_limit"):
        preset = {**preset, "time_limit": preset["time_limit"] * TIME_SHARE.get()}
    own = {name: given[name] for name in names if name in given}
    options = replace(Options.parse({**preset, **own}), allow_permutation=False)
    try:
        return solve(options)
    except MethodError:
        if "method" in own:
            raise
        # The preset's method is for every block that it can do, as in the pass.
        return solve(replace(options, method="auto"))
