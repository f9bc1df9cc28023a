"""The transformation pass."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PropertySet, TransformationPass

from ...gf2.jit import Array
from ...options import PassOptions
from ...rewrite.optimize import CircuitSearch, Outcome
from ...rewrite.stretch import Rules
from ...rewrite.timing import measure
from ...runner import Runner
from ..convert import FlatDag
from ..device import Device
from ..layouts import record_permutation, zero_wires

_EARLY_EXITS = {"break_loop", "continue_loop"}


class CnotResynthesis(TransformationPass):
    """Rewrites a circuit's CNOTs so that it gets shallower, and changes nothing else.

    The result is the same operator, T-depth never rises, and if nothing improves the input comes
    back as it was. The report is left in ``property_set["dacsynth_report"]``.

    Args:
        **options: See ``docs/options.md``.

    Raises:
        ValueError: An option is bad.
    """

    _keeps_own_pairs = False

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = PassOptions.parse(options)

    def __call__(self, circuit: QuantumCircuit, property_set: Any = None) -> QuantumCircuit:
        # Qiskit would reuse the last call's property set, and with it that call's permutation.
        return super().__call__(circuit, PropertySet() if property_set is None else property_set)

    def __getstate__(self) -> dict[str, Any]:
        # An executor cannot follow the pass into another process, and no result depends on it.
        options = replace(self._options, executor=None)
        return {**self.__dict__, "_options": options, "property_set": PropertySet()}

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        started, options = time.perf_counter(), self._options
        device = Device(options.target, options.coupling_map)
        device.check_fits(dag.num_qubits())
        zeros = zero_wires(options.zero_qubits, dag, self.property_set)
        with Runner(options) as runner:
            runner.report(0, None)
            search = CircuitSearch(options, runner, options.random_generator())
            rewriter = _Rewriter(search, device, self._keeps_own_pairs)
            flat, outcome, rewritten = rewriter.rewrite(dag, range(dag.num_qubits()), zeros)
            before = measure(flat.rows, flat.wires)
            after = dict(before) if outcome is None else measure(outcome.rows, flat.wires)
            runner.report_done(after[options.objective])
        if outcome is not None:
            ends = outcome.ends[: dag.num_qubits()].tolist()
            record_permutation(self.property_set, dag.qubits, ends)
        seconds = time.perf_counter() - started
        self.property_set["dacsynth_report"] = _report(before, after, search.tally, seconds)
        return dag if rewritten is None else rewritten


class _Rewriter:
    """Rewrites a circuit and, exactly, the bodies of its control flow."""

    def __init__(self, search: CircuitSearch, device: Device, keeps_own_pairs: bool) -> None:
        self._search, self._device, self._keeps_own_pairs = search, device, keeps_own_pairs

    def rewrite(
        self, dag: DAGCircuit, physical: Sequence[int], zeros: list[int], is_body: bool = False
    ) -> tuple[FlatDag, Outcome | None, DAGCircuit | None]:
        """The DAG's rows, better rows if there are any, and a new DAG if anything changed."""
        with_bodies = self._rewrite_bodies(dag, physical)
        allowed = self._device.allowed_pairs(physical)
        flat = FlatDag(dag if with_bodies is None else with_bodies, allowed)
        is_zero = np.zeros(flat.wires, dtype=bool)
        is_zero[zeros] = True
        outcome = self._search.improve(
            flat.rows, is_zero, self._rules(dag, allowed, is_body), is_body
        )
        return flat, outcome, with_bodies if outcome is None else flat.rebuild(outcome.rows)

    def _rules(self, dag: DAGCircuit, allowed: Array | None, is_body: bool) -> Rules:
        options, names = self._search.options, set(dag.count_ops())
        pinned = (
            allowed is not None
            or self._keeps_own_pairs
            or not self._device.runs_anywhere(names)
            or (is_body and bool(names & _EARLY_EXITS))  # which would skip the undoing swaps
        )
        return Rules(
            counts_gates=options.objective == "cx_count",
            pinned=pinned,
            homing=not pinned and (is_body or not options.allow_permutation),
            allowed=allowed,
            own_pairs=self._keeps_own_pairs,
        )

    def _rewrite_bodies(self, dag: DAGCircuit, physical: Sequence[int]) -> DAGCircuit | None:
        """A copy of the DAG with better bodies, if any body improves."""
        if not dag.control_flow_op_nodes():
            return None
        rebuilt, improved = dag.copy_empty_like(), False
        for node in dag.topological_op_nodes():
            operation = node.op
            if node.is_control_flow():
                inner = [physical[dag.find_bit(qubit).index] for qubit in node.qargs]
                blocks = operation.blocks
                bodies = [self._rewrite_body(body, inner) for body in blocks]
                if any(new is not old for new, old in zip(bodies, blocks, strict=True)):
                    operation, improved = operation.replace_blocks(bodies), True
            rebuilt.apply_operation_back(operation, node.qargs, node.cargs, check=False)
        return rebuilt if improved else None

    def _rewrite_body(self, body: QuantumCircuit, physical: Sequence[int]) -> QuantumCircuit:
        _, _, rewritten = self.rewrite(circuit_to_dag(body), physical, [], is_body=True)
        return body if rewritten is None else dag_to_circuit(rewritten)


def _report(
    before: dict[str, int], after: dict[str, int], tally: Counter[str], seconds: float
) -> dict[str, Any]:
    wins = {method: count for method, count in sorted(tally.items()) if method != "seen" and count}
    return {
        "before": before,
        "after": after,
        "blocks_seen": tally["seen"],
        "blocks_improved": sum(wins.values()),
        "wins": wins,
        "seconds": seconds,
    }
