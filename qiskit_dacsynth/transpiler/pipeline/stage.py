"""What the passes that stand for our two stages share."""

from __future__ import annotations

import time
from abc import abstractmethod
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState

from ...runner import Runner, count_workers
from ...warm_up import CLIFFORDS, CNOTS, prepare
from ..passes.base import SharedPass, make_report
from ..rewriter import Rewritten
from ..steps import list_steps, measure_steps
from .branches import Branch, Callback, Figures
from .policy import Policy


@dataclass
class Run:
    """One circuit's way through a stage."""

    policy: Policy
    runner: Runner
    rng: np.random.Generator
    callback: Callback
    tally: Counter[str] = field(default_factory=Counter)


@dataclass
class Choice:
    """Stock's result, until an offer beats the best so far and is in no way worse than stock."""

    objective: str
    stock: Figures
    best: Branch
    figures: Figures
    refused: Figures | None = None  # the best offer that was in some way worse than stock

    @classmethod
    def of(cls, objective: str, stock: Branch, figures: Figures) -> Choice:
        return cls(objective, figures, stock, figures)

    def offer(self, branch: Branch, figures: Figures) -> None:
        key = figures.key(self.objective)
        if not figures.is_no_worse_than(self.stock, self.objective):
            if self.refused is None or key < self.refused.key(self.objective):
                self.refused = figures
        elif key < self.figures.key(self.objective):
            self.best, self.figures = branch, figures

    @property
    def missed(self) -> Figures | None:
        """The figures of a refused offer that would have been better in the objective."""
        is_better = (
            self.refused
            and self.refused.key(self.objective)[0] < self.figures.key(self.objective)[0]
        )
        return self.refused if is_better else None


class Stage(SharedPass):
    def __init__(self, policy: Policy) -> None:
        super().__init__()
        self.policy = policy

    def execute(
        self, passmanager_ir: DAGCircuit, state: PassManagerState, callback: Callback = None
    ) -> Any:
        self._own.callback = callback  # so that it hears of the stock passes in here too
        return super().execute(passmanager_ir, state, callback)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        started, properties, options = time.perf_counter(), self.property_set, self.policy.options
        prepare(CNOTS if self.policy.only_cnots else CLIFFORDS, count_workers(options))
        with Runner(options) as runner:
            runner.report(0, None)
            run = Run(
                self.policy,
                runner,
                options.random_generator(),
                getattr(self._own, "callback", None),
            )
            stock, best = self.choose(Branch(dag, properties), run)
            before = measure_steps(*list_steps(stock.dag))
            after = dict(before) if best is stock else measure_steps(*list_steps(best.dag))
            runner.report_done(after[options.objective])
        kept, report = (
            dict(best.properties),
            make_report(Rewritten(best.dag, before, after), run.tally, started),
        )
        properties.clear()
        properties.update(kept, dacsynth_report=report)
        return best.dag

    @abstractmethod
    def choose(self, branch: Branch, run: Run) -> tuple[Branch, Branch]:
        """What stock makes of the branch, and the best that is found."""
