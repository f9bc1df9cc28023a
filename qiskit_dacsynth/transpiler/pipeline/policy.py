"""A pipeline's settings, and what they imply for our rewrites."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Measure, Qubit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import PassManagerConfig, StagedPassManager, generate_preset_pass_manager

from ...options import PassOptions
from ...runner import Runner
from ..cnot_rows.rewriter import CnotRewriter
from ..device.gates import Device, is_fully_connected
from ..layouts import zero_wires
from ..meaning import STANDARD_GATES
from ..pauli_rows.rewriter import CliffordRewriter
from ..rewriter import Rewriter, Terms
from .branches import Branch

_EFFORT_AT_LEVEL = ("low", "low", "medium", "high")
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


class Settings(NamedTuple):
    level: int
    arguments: dict[
        str, Any
    ]  # from which ``generate_preset_pass_manager`` makes the stock pipeline
    stock: StagedPassManager

    @classmethod
    def of(cls, config: PassManagerConfig, level: int | None) -> Settings:
        level, arguments = 2 if level is None else level, _preset_arguments(config)
        # A plugin replaces its stage. Only a whole preset knows the stock stage for every basis.
        return cls(level, arguments, generate_preset_pass_manager(level, **arguments))


class Policy:
    def __init__(self, settings: Settings, chosen: Mapping[str, Any]) -> None:
        """``chosen`` are a user's options, which replace those that the settings imply."""
        self.settings = level, given, self.stock = settings
        self.level, self.arguments = level, given
        self.device = Device(given["target"], given["coupling_map"])
        self.is_routed = not is_fully_connected(given["coupling_map"])
        self.may_route = given["routing_method"] != "none"
        self.may_lay_out = given["initial_layout"] is None and given["layout_method"] in (
            None,
            "default",
        )
        self._permutes_any = bool(chosen.get("allow_permutation"))
        options = {
            "effort": _EFFORT_AT_LEVEL[level],
            "seed": given["seed_transpiler"] or 0,
            "allow_permutation": level >= 2,
            "objective": "depth" if _is_clifford_t(self.device.names) else "cx_depth",
            # Not every qubit: a user's circuit of CNOTs would vanish.
            "zero_qubits": "ancillas" if given["qubits_initially_zero"] else (),
            **chosen,
        }
        self.options = PassOptions.parse(options)
        named = self.options.method != "auto" or self.options.ancilla_method != "auto"
        self.only_cnots = level == 0 or named

    def rewriter(
        self,
        runner: Runner,
        rng: np.random.Generator,
        device: Device,
        objective: str,
        **tuning: float,
    ) -> Rewriter:
        """``tuning`` is for the fields of a ``CliffordRewriter``."""
        options = replace(self.options, objective=objective)
        if self.only_cnots:
            return CnotRewriter(options, runner, rng, device)
        # Qiskit's passes merge the rotations again, if there is a basis to merge them in.
        return CliffordRewriter(
            options, runner, rng, device, Counter(), self.device.has_gates, **tuning
        )

    def terms(self, branch: Branch) -> Terms:
        """Outputs move only where there is a layout anyway, or among the measured qubits."""
        dag, properties, wires = branch.dag, branch.properties, range(branch.dag.num_qubits())
        is_laid_out = properties["layout"] is not None
        zeros = zero_wires(self.options.zero_qubits, dag, properties, is_applied=True)
        loose: Collection[int] = ()
        # Before layout, nothing may change qubits unless all qubits can do the same.
        is_safe = self.may_route and (is_laid_out or self.device.has_equal_qubits)
        if self.options.allow_permutation and is_safe:
            has_layout = self.stock.layout is not None or properties["virtual_permutation_layout"]
            loose = wires if has_layout or self._permutes_any else _measured(dag)
        return Terms(wires, zeros, loose, loose_starts=is_laid_out and self.may_lay_out)


def _preset_arguments(config: PassManagerConfig) -> dict[str, Any]:
    arguments = {name: getattr(config, name) for name in _PASSED_ON}
    # A target's own gates may be custom ones, which Qiskit refuses as basis_gates.
    if config.target is None or set(config.basis_gates or ()) != set(config.target.operation_names):
        arguments["basis_gates"] = config.basis_gates
    if config.target is not None and not config.target.operation_names:
        arguments["target"] = None  # Qiskit's stand-in for "no basis" does not survive pickling
    return arguments


def _is_clifford_t(names: set[str]) -> bool:
    gates = [STANDARD_GATES[name] for name in names if name in STANDARD_GATES]
    return bool(names & {"t", "tdg"}) and not any(gate.params and gate.num_qubits for gate in gates)


def _measured(dag: DAGCircuit) -> list[int]:
    """The qubits that end in a measurement."""
    last: dict[Qubit, DAGOpNode] = {}
    for node in dag.topological_op_nodes() if "measure" in dag.count_ops(recurse=False) else ():
        if not node.is_directive():
            last.update(dict.fromkeys(node.qargs, node))
    return [
        wire
        for wire, qubit in enumerate(dag.qubits)
        if qubit in last and isinstance(last[qubit].op, Measure)
    ]
