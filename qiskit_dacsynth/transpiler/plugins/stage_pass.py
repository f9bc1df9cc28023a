"""Our pass as a stage runs it: the options that a pipeline's settings imply."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qiskit.transpiler import PassManagerConfig

from ..device import is_fully_connected
from ..passes.cnot import CnotResynthesis

_EFFORT_AT_LEVEL = ("low", "low", "medium", "high")


def stage_pass(stage: str, config: PassManagerConfig, level: int) -> CnotResynthesis:
    options: dict[str, Any] = {
        "effort": _EFFORT_AT_LEVEL[level],
        "seed": config.seed_transpiler or 0,
        "allow_permutation": level >= 2 and config.routing_method != "none",
        # Not every qubit: a user's circuit of CNOTs would vanish.
        "zero_qubits": "ancillas" if config.qubits_initially_zero else (),
    }
    if stage == "optimization":
        return CnotResynthesis(**options, target=config.target, coupling_map=config.coupling_map)
    if is_fully_connected(config.coupling_map):
        return CnotResynthesis(**options)
    ours = CnotResynthesis(**options, objective="cx_depth")
    ours._keeps_own_pairs = True  # new pairs would cost more in routing than they save
    return ours


def override_options(ours: CnotResynthesis, options: dict[str, Any]) -> None:
    """Put a user's options in the place of those that the stage chose."""
    ours._options = replace(ours._options, **options)
