"""Laying out and routing the starts, each with a few seeds, on the workers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from qiskit.transpiler import TranspilerError, generate_preset_pass_manager

from ...synthesis.coupled.paths import healthy_path
from ..device.gates import as_coupling_map
from .branches import Branch
from .policy import Policy
from .stage import Run
from .starts import Start

_SEEDS = {"low": 1, "medium": 4, "high": 8}
_TYPICAL_GATES = 1500  # longer circuits get fewer seeds
_WORK_PER_GATE = 5e4


def route_starts(starts: Sequence[Start], run: Run) -> list[Branch]:
    """The shallower routings of each start, translated, less those that the device cannot run."""
    kept: list[Branch | None] = []
    for start in starts:
        if run.runner.stop.is_due():
            break
        size = len(start.branch.dag.two_qubit_ops()) + 1
        tasks = [partial(_route, start.branch, *way) for way in _ways(start, size, run)]
        # In a forked process, Qiskit's router would wait for ever on its parent's threads.
        found = run.runner.run(tasks, _WORK_PER_GATE * size, is_local=True)
        routed = sorted(filter(None, found), key=_promise)
        kept += [_translate(each, run.policy) for each in routed[: (len(routed) + 1) // 2]]
    return list(filter(None, kept))


def _promise(branch: Branch) -> int:
    """A swap is one layer here and three in the end, so swaps count for something too."""
    dag = branch.dag
    return int(
        dag.depth(recurse=True)
        + 4 * dag.count_ops().get("swap", 0) / max(dag.num_qubits(), 1) ** 0.5
    )


def _ways(start: Start, size: int, run: Run) -> Iterator[tuple[int, dict[str, Any]]]:
    """The levels and the arguments of the pass managers that route a start."""
    policy, plain = run.policy, run.policy.arguments
    graph = policy.device.any_graph() if policy.is_routed and policy.may_lay_out else None
    if start.is_line and graph is not None:
        path = healthy_path(graph, start.branch.dag.num_qubits())
        if len(path) == start.branch.dag.num_qubits():
            yield policy.level, {**plain, "initial_layout": path}
            return
    healthy = plain
    if graph is not None and len(graph.alive().prices) < len(graph.prices):
        # Qiskit routes through dead pairs, so every other seed gets a device that has none.
        healthy = {
            **plain,
            "target": None,
            "basis_gates": None,
            "coupling_map": as_coupling_map(graph.alive()),
        }
    count = _SEEDS[policy.options.effort] * min(1, _TYPICAL_GATES / size) if policy.is_routed else 1
    for number, seed in enumerate(run.rng.integers(1 << 30, size=max(1, round(count))).tolist()):
        # Level 1 makes fewer trials of its own, and ours judge by depth.
        level = min(policy.level, 1) if number else policy.level
        yield level, {**(plain if number % 2 else healthy), "seed_transpiler": seed}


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
