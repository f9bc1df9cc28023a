"""The init stage: stock's, then the rewrite with which the rest of stock's pipeline does best."""

from __future__ import annotations

from dataclasses import replace

from qiskit.dagcircuit import DAGCircuit

from .accept import choose
from .candidate import Candidate
from .mending import mend_arrays
from .run import Run
from .stage import Outcome, Stage
from .starts.rewrites import final_rewrites
from .stock import ROUTING

_ROUTED_EFFORT = 0.35  # of the sweeps, for each of several rewrites


class InitStage(Stage):
    stock_stage = "init"

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        return super().run(mend_arrays(self._policy.stock.config, self._policy.options, dag))

    def steps(self, given: Candidate, stock: Candidate, run: Run) -> Outcome:
        policy = run.policy
        # Another routing would show the qubits elsewhere.
        is_tied = run.is_pinned and policy.stock.has_layout
        effort = _ROUTED_EFFORT if policy.is_routed else 1
        starts: list[Candidate] = []
        if not is_tied:
            with run.rejecting_faults():
                for each in final_rewrites(stock, run, effort):
                    starts.append(replace(each.candidate, start="rewrite"))
        if not starts or (expected := _foresee(stock, run)) is None:
            return Outcome(stock, stock)
        start_of = {end: start for start in starts if (end := _foresee(start, run))}
        judging = replace(run, device=policy.device.as_used_by(expected.ops))
        best = start_of.get(choose(expected, start_of, judging), stock)
        run.rejected = judging.rejected
        return Outcome(stock, best)


def _foresee(start: Candidate, run: Run) -> Candidate | None:
    """With a seed, this is the very circuit that the pipeline will reach."""
    end = start.if_through(run.policy.stock.stages(*ROUTING, "translation", "optimization"))
    return end if end and run.device.has_place_for(end.ops) else None
