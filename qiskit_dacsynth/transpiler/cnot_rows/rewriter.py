"""Rewriting the CNOTs of a DAG."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qiskit.dagcircuit import DAGCircuit

from ...rewrite.cnot.anneal import Annealing
from ...rewrite.cnot.optimize import improve_cnots
from ...rewrite.cnot.pieces import Rules
from ...rewrite.timing import measure
from ...warm_up import CNOTS
from ..forms import between_boxes, sealed_names
from ..rewriter import Rewriter, Rewritten, Terms
from ..steps import Listing, list_steps
from .convert import FlatDag


@dataclass
class CnotRewriter(Rewriter):
    kernels = CNOTS

    minds_errors: bool = False  # even where all pairs are coupled

    def rewrite_flat(
        self, dag: DAGCircuit, terms: Terms, listing: Listing | None = None
    ) -> Rewritten:
        qubits = dag.num_qubits()
        graph = self.device.graph("cx", terms.physical)
        if graph is not None and graph.alive().is_complete and not self.minds_errors:
            graph = None  # the methods for all pairs gain more than good pairs would
        with self.runner.off_the_clock():
            names = set(dag.count_ops())
            bound = {name for name in names if self.device.lacks_somewhere(name, terms.physical)}
            bound |= sealed_names(dag)
            held = between_boxes(list_steps(dag).steps) if bound and "box" in names else ()
            flat = FlatDag(dag, graph, bound, held)
        pinned = graph is not None or bool(bound)
        rules = Rules(
            counts_gates=self.options.objective == "cx_count",
            pinned=pinned,
            homing=not pinned and len(terms.loose_ends) < qubits,
            graph=graph and graph.widened(flat.wires),
        )
        is_zero = np.zeros(flat.wires, dtype=bool)
        is_zero[list(terms.zeros)] = True
        report = None if terms.is_body else self.runner.report
        annealing = Annealing(self.options, self.runner, self.rng, report)
        outcome = improve_cnots(annealing, flat.rows, is_zero, rules, flat.final_rows())
        self.count_wins(annealing.tally, outcome is not None)
        before = measure(flat.rows, flat.wires)
        if outcome is None:
            return Rewritten.unchanged(dag, before)
        after, ends = measure(outcome.rows, flat.wires), outcome.ends[:qubits].tolist()
        return Rewritten(flat.rebuild(outcome.rows), before, after, ends=ends)
