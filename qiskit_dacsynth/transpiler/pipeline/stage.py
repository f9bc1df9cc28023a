"""What the passes that stand for our two stages share."""

from __future__ import annotations

import time
from abc import abstractmethod
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState

from ...runner import Runner, count_workers
from ...warm_up import CLIFFORDS, CNOTS, prepare
from ..forms import sealed_names
from ..layouts import Layouts
from ..passes.base import SharedPass, make_report
from ..steps import rarely_collected
from .candidate import Callback, Candidate
from .policy import Policy
from .run import Run


class Outcome(NamedTuple):
    stock: Candidate
    best: Candidate


class Stage(SharedPass):
    def __init__(self, policy: Policy) -> None:
        super().__init__()
        self.policy = policy

    def execute(
        self, passmanager_ir: DAGCircuit, state: PassManagerState, callback: Callback = None
    ) -> Any:
        self._own.callback = callback  # so that it hears of the stock passes in here too
        return super().execute(passmanager_ir, state, callback)

    @rarely_collected()
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        started, policy, options = time.perf_counter(), self.policy, self.policy.options
        prepare(CNOTS if policy.only_cnots else CLIFFORDS, count_workers(options))
        with Runner(options) as runner:
            runner.report(0, None)
            callback = getattr(self._own, "callback", None)
            run = Run(policy, runner, options.random_generator(), callback, bool(sealed_names(dag)))
            stock, best = self.steps(Candidate(dag, Layouts(self.property_set), policy.device), run)
            runner.report_done(best.figures.outer[options.figure])
        best.layouts.write_into(self.property_set)
        report = make_report(stock.figures.report(), best.figures.report(), run.tally, started)
        self.property_set["dacsynth_report"] = {**report, "rejected": run.rejected}
        return best.dag

    @abstractmethod
    def steps(self, given: Candidate, run: Run) -> Outcome:
        """What stock makes of the circuit, and the best that is found."""
