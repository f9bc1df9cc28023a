"""Rewriting the CNOTs of a circuit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...circuit.ops import Ops
from ...circuit.special import between_boxes, pinning_names
from ...rewrite.cnot.anneal import Annealing
from ...rewrite.cnot.optimize import improve_cnots
from ...rewrite.cnot.pieces import Rules
from ...rewrite.timing import measure
from ...warm_up import CNOTS
from ..rewriter import Constraints, Rewriter, Rewritten
from .rows import cnot_rows, cnots_of, from_cnot_rows


@dataclass
class CnotRewriter(Rewriter):
    kernels = CNOTS

    minds_errors: bool = False  # even where all pairs are coupled

    def rewrite_flat(self, ops: Ops, constraints: Constraints) -> Rewritten:
        physical = constraints.physical
        graph = self.device.graph("cx", physical)
        if graph is not None and graph.alive().is_complete and not self.minds_errors:
            graph = None  # the methods for all pairs gain more than good pairs would
        with self.runner.off_the_clock():
            bound = {name for name in ops.names if self.device.lacks_somewhere(name, physical)}
            bound |= pinning_names(ops)
            held = between_boxes(ops)
            # A swap stays whole where the graph forbids one of its CNOTs.
            for index, _, (a, b) in ops.where(ops.each(lambda op: len(cnots_of(op)) > 1)):
                held[index] |= graph is not None and not {(a, b), (b, a)} <= graph.costs.keys()
            rows, owners = cnot_rows(ops, held, bound, constraints.uses_resets)
        pinned = graph is not None or bool(bound)
        rules = Rules(
            counts_gates=self.options.objective == "cx_count",
            pinned=pinned,
            restores_order=not pinned and len(constraints.loose_outputs) < ops.qubits,
            graph=graph and graph.widened(ops.width),
        )
        is_zero = np.isin(np.arange(ops.width), list(constraints.zeros))
        is_final = ops.is_final[owners] & ("measure" in ops.names)
        report = None if constraints.is_body else self.runner.report
        annealing = Annealing(self.options, self.runner, self.rng, report)
        outcome = improve_cnots(annealing, rows, is_zero, rules, is_final)
        self.count_wins(annealing.tally, outcome is not None)
        before = measure(rows, ops.width)
        if outcome is None:
            return Rewritten.unchanged(ops, before)
        after, final = measure(outcome.rows, ops.width), outcome.ends[: ops.qubits].tolist()
        return Rewritten(from_cnot_rows(outcome.rows, owners, ops), before, after, final=final)
