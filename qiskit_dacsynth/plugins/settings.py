"""The options that a synthesis plugin solves with."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ..errors import MethodError
from ..options import Options
from ..pipeline.synthesis_options import FROM_PRESET, TIME_SHARE

_Result = TypeVar("_Result")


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
