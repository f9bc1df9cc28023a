"""The step that lays out and routes the starts, each with a few seeds, and translates them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout

from ..device.pairs import as_coupling_map
from .candidate import Candidate
from .run import Run
from .starts.start import FENCE, Start
from .stock import ROUTING, Stock

_SEEDS = {"low": 2, "medium": 2, "high": 8}
_TYPICAL_GATES = 1500  # longer circuits get fewer seeds
_WORK_PER_GATE = 5e4


def route(starts: Sequence[Start], run: Run) -> Iterator[Candidate]:
    """The shallower routings of each start, less those that Qiskit cannot fit to the device."""
    for start in starts:
        for routed in (
            [start.candidate] if start.candidate.layouts.is_applied else _routings(start, run)
        ):
            if run.policy.options.objective == "t_depth":
                is_fence = routed.ops.each(lambda op: op.is_barrier and op.operation.label == FENCE)
                routed = replace(routed, form=routed.ops.take(~is_fence))
            translated = _through(routed, run.policy.translator, ["translation"])
            if translated and run.device.has_place_for(translated.ops):
                yield translated.compacted()


def _routings(start: Start, run: Run) -> list[Candidate]:
    if run.runner.stop.is_due():
        return []
    candidate = replace(start.candidate, form=(dag := start.candidate.to_dag()))
    size = len(dag.two_qubit_ops()) + 1
    tasks = [partial(_through, candidate, way, ROUTING) for way in _ways(start, dag, size, run)]
    # In a forked process, Qiskit's router would wait for ever on its parent's threads.
    routed = list(filter(None, run.runner.run(tasks, _WORK_PER_GATE * size, is_local=True)))
    return sorted(routed, key=_promise)[: (len(routed) + 1) // 2] if routed[1:] else routed


def _promise(candidate: Candidate) -> float:
    """A swap is one layer here and three in the end, so swaps count for something too."""
    dag: DAGCircuit = candidate.form
    swaps = dag.count_ops().get("swap", 0)
    return int(dag.depth(recurse=True)) + 4 * swaps / max(dag.num_qubits(), 1) ** 0.5


def _ways(start: Start, dag: DAGCircuit, size: int, run: Run) -> Iterator[Stock]:
    policy = run.policy
    ways = [policy.stock]
    is_free = policy.is_routed and policy.may_lay_out and policy.device.noise.is_calibrated
    if is_free and (live := run.live_part(dag.num_qubits())):
        # Qiskit routes through dead pairs, so it gets a device that has none.
        bare = policy.stock.but(target=None, basis_gates=None, coupling_map=as_coupling_map(live))
        ways = [bare] if policy.device.has_equal_qubits else [bare, *ways]
    if start.layout is not None:
        layout = Layout(dict(zip(dag.qubits, start.layout, strict=True)))
        ways = [ways[0].but(initial_layout=layout)]
    count = (
        _SEEDS[policy.options.effort] * max(policy.thoroughness, policy.diligence) * start.routings
    )
    count *= min(1, _TYPICAL_GATES / size)
    count = max(1, round(count)) if policy.is_routed else 1
    for number, seed in enumerate(run.rng.integers(1 << 30, size=count).tolist()):
        # Level 1 makes fewer trials of its own, and ours judge by depth.
        level = (
            None if policy.options.effort == "high" and not number else min(policy.stock.level, 1)
        )
        yield ways[number % len(ways)].but(level, seed_transpiler=seed)


def _through(candidate: Candidate, stock: Stock, names: Sequence[str]) -> Candidate | None:
    return candidate.if_through(stock.stages(*names))
