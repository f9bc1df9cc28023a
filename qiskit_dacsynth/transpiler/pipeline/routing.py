"""Laying out and routing the starts, each with a few seeds, on the workers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from qiskit.transpiler import CouplingMap, TranspilerError, generate_preset_pass_manager

from ...runner import Runner
from ...synthesis.devices.graph import Graph
from ...synthesis.devices.paths import long_path
from .branches import Branch
from .policy import Policy
from .starts import Start

_SEEDS = {"low": 1, "medium": 4, "high": 8}
_TYPICAL_GATES = 1500  # longer circuits get fewer seeds
_WORK_PER_GATE = 5e4
_NOT_FOR_ROUTING = ("hls_config", "unitary_synthesis_plugin_config")  # and perhaps not for pickling


def route_starts(
    starts: Sequence[Start], policy: Policy, runner: Runner, rng: np.random.Generator
) -> list[Branch]:
    """The starts after routing and translation, less those that the device cannot run."""
    plain = {key: value for key, value in policy.arguments.items() if key not in _NOT_FOR_ROUTING}
    graph = policy.device.any_graph() if policy.is_routed and policy.may_lay_out else None
    if graph is not None and len(graph.alive().prices) < len(graph.prices):
        # Qiskit routes through dead pairs. Later seeds get a device that has none.
        healthy = {
            **plain,
            "target": None,
            "basis_gates": None,
            "coupling_map": _map_of(graph.alive()),
        }
    else:
        healthy = plain
    gates = [
        sum(start.branch.dag.count_ops().get(n, 0) for n in ("cx", "cz")) + 1 for start in starts
    ]
    tasks = []
    for start, size in zip(starts, gates, strict=True):
        if (
            start.is_line
            and graph is not None
            and (path := _path(graph, start.branch.dag.num_qubits()))
        ):
            tasks.append(
                partial(_route, start.branch, policy.level, {**plain, "initial_layout": path})
            )
            continue
        count = (
            _SEEDS[policy.options.effort] * min(1, _TYPICAL_GATES / size) if policy.is_routed else 1
        )
        for number, seed in enumerate(rng.integers(1 << 30, size=max(1, round(count))).tolist()):
            arguments = {**(plain if number % 2 else healthy), "seed_transpiler": seed}
            # Level 1 makes fewer trials of its own, and ours judge by depth.
            tasks.append(
                partial(
                    _route,
                    start.branch,
                    min(policy.level, 1) if number else policy.level,
                    arguments,
                )
            )
    routed: list[Branch] = []
    batch = runner.workers if runner.is_timed else len(tasks) or 1
    for first in range(0, len(tasks), batch):
        if not runner.stop.is_due():
            found = runner.run(tasks[first : first + batch], _WORK_PER_GATE * max(gates))
            routed += filter(None, (each and _translate(each, policy) for each in found))
    return routed


def _route(branch: Branch, level: int, arguments: Mapping[str, Any]) -> Branch | None:
    # Qiskit's passes keep state while they run, so each task has its own.
    manager = generate_preset_pass_manager(level, **arguments)
    try:
        return branch.through(manager.layout, manager.routing)
    except TranspilerError:
        return None


def _translate(branch: Branch, policy: Policy) -> Branch | None:
    try:
        translated = branch.through(policy.stock.translation)
    except TranspilerError:
        return None
    return translated if policy.device.can_run(translated.dag) else None


def _path(graph: Graph, length: int) -> list[int] | None:
    """One without dead pairs, if there is one."""
    for each in graph.alive(), graph:
        if len(path := long_path(each, length)) == length:
            return path
    return None


def _map_of(graph: Graph) -> CouplingMap:
    pairs = CouplingMap()
    for wire in range(graph.size):
        pairs.add_physical_qubit(wire)
    for a, b in graph.prices:
        pairs.add_edge(a, b)
    return pairs
