"""What the passes that stand for our two stages share."""

from __future__ import annotations

import time
from abc import abstractmethod
from typing import Any, ClassVar, NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, WorkflowStatus

from ..circuit.dag import rarely_collected
from ..circuit.layouts import Layouts
from ..circuit.special import pinning_names
from ..passes.base import SharedPass, make_report
from ..runner import Runner, count_workers
from ..warm_up import CLIFFORDS, CNOTS, prepare
from .candidate import Callback, Candidate
from .policy import Policy
from .run import Run
from .surroundings import Expectation


class Outcome(NamedTuple):
    stock: Candidate
    best: Candidate


class Stage(SharedPass):
    stock_stage: ClassVar[str]  # the one that it stands in for

    def __init__(self, policy: Policy, expectation: Expectation) -> None:
        super().__init__()
        self._policy, self._expectation = policy, expectation

    def execute(
        self, passmanager_ir: DAGCircuit, state: PassManagerState, callback: Callback = None
    ) -> Any:
        self._own.call = state, callback  # so that it hears of the stock passes in here too
        try:
            return super().execute(passmanager_ir, state, callback)
        finally:
            del self._own.call

    @rarely_collected()
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        started, options = time.perf_counter(), self._policy.options
        alone = PassManagerState(WorkflowStatus(), self.property_set), None
        state, callback = getattr(self._own, "call", alone)
        policy = self._policy.within(
            self._expectation.compare(self, state, self.stock_stage == "init")
        )
        prepare(CNOTS if policy.only_cnots else CLIFFORDS, count_workers(options))
        with Runner(options) as runner:
            runner.report(0, None)
            is_read_out = not any(name.startswith("measure") for name in dag.count_ops())
            given = Candidate(dag, Layouts(self.property_set), policy.device.noise, is_read_out)
            status = WorkflowStatus(count=state.workflow_status.count)
            stock = given.through(policy.stock.stages(self.stock_stage), callback, status)
            state.workflow_status.count, stock = status.count, stock.compacted()
            is_pinned = bool(pinning_names(stock.ops))
            run = Run(
                policy,
                policy.device,
                runner,
                options.random_generator(),
                is_pinned,
                policy.may_move_all(stock),
            )
            stock, best = self.steps(given, stock, run)
            runner.report_done(best.metrics.outer[options.figure])
        best.layouts.narrowed(best.ops.blank, best.borrowed).write_into(self.property_set)
        report = make_report(stock.metrics.report(), best.metrics.report(), run.tally, started)
        extras = {"rejected": run.rejected, "borrowed_qubits": best.borrowed, "start": best.start}
        self.property_set["dacsynth_report"] = {**report, **extras}
        return best.to_dag()

    @abstractmethod
    def steps(self, given: Candidate, stock: Candidate, run: Run) -> Outcome:
        """The best that is found, given the circuit and what stock's stage makes of it."""
