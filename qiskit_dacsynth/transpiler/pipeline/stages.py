"""The passes that stand for our init and optimization stages."""

from __future__ import annotations

import time
from abc import abstractmethod
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState
from qiskit.transpiler import TranspilerError

from ...runner import Runner
from ..clifford.rewriter import CliffordRewriter
from ..clifford.steps import list_steps, measure_steps
from ..passes.base import SharedPass, make_report
from ..rewriter import Rewritten
from .branches import Branch, Callback, Figures
from .policy import Policy
from .routing import route_starts
from .starts import Start, Starts

INPUT_KEY = "dacsynth_input"  # the preset leaves its input here, for the other starts

_START_EFFORT = 0.12  # of the sweeps, for each rewrite before routing
_START_SHARE, _ROUTING_SHARE, _SEARCH_SHARE = 0.25, 0.3, 0.85  # of the time that is left


class _Stage(SharedPass):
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
        tally: Counter[str] = Counter()
        with Runner(options) as runner:
            runner.report(0, None)
            given, best = self._choose(
                Branch(dag, properties), runner, options.random_generator(), tally
            )
            before, after = (measure_steps(*list_steps(each.dag)) for each in (given, best))
            runner.report_done(after[options.objective])
        kept = dict(best.properties)
        properties.clear()
        properties.update(
            kept, dacsynth_report=make_report(Rewritten(best.dag, before, after), tally, started)
        )
        return best.dag

    @abstractmethod
    def _choose(
        self, branch: Branch, runner: Runner, rng: np.random.Generator, tally: Counter[str]
    ) -> tuple[Branch, Branch]:
        """What stock makes of the branch, and the best that is found."""

    def _through_stock(self, branch: Branch, stage: str) -> Branch:
        callback = getattr(self._own, "callback", None)
        return branch.through(getattr(self.policy.stock, stage), callback=callback)

    def _best(self, stock: Figures, figures: list[Figures]) -> int | None:
        """The place of the best figures, if any are better than stock's and in no way worse."""
        objective = self.policy.options.objective
        keys = [
            (each.key(objective), place)
            for place, each in enumerate(figures)
            if each.is_no_worse_than(stock, objective)
            and each.key(objective) < stock.key(objective)
        ]
        return min(keys)[1] if keys else None


class InitStage(_Stage):
    """Stock's init stage, then the rewrite with which the rest of stock's pipeline does best."""

    def _choose(
        self, branch: Branch, runner: Runner, rng: np.random.Generator, tally: Counter[str]
    ) -> tuple[Branch, Branch]:
        policy, stock = self.policy, self._through_stock(branch, "init")
        effort_share = 3 * _START_EFFORT if policy.is_routed else 1
        starts = list(Starts(policy, runner, rng, effort_share, tally).rewrites_of(stock))
        if not starts or (expected := self._foresee(stock)) is None:
            return stock, stock
        foreseen = [
            (start.branch, figures) for start in starts if (figures := self._foresee(start.branch))
        ]
        place = self._best(expected, [figures for _, figures in foreseen])
        return stock, stock if place is None else foreseen[place][0]

    def _foresee(self, branch: Branch) -> Figures | None:
        """With a seed, these are the very figures that the pipeline will reach."""
        stock, device = self.policy.stock, self.policy.device
        try:
            dag = branch.through(
                stock.layout, stock.routing, stock.translation, stock.optimization
            ).dag
        except TranspilerError:
            return None
        return Figures.of(dag, device) if device.can_run(dag) else None


class OptimizationStage(_Stage):
    """Our rewrite, then stock's optimization stage. Stock's own result stays unless it is beaten."""

    def _choose(
        self, branch: Branch, runner: Runner, rng: np.random.Generator, tally: Counter[str]
    ) -> tuple[Branch, Branch]:
        policy, device = self.policy, self.policy.device
        routed = self._route_all(branch, runner, rng, tally)
        stock = self._through_stock(routed[0], "optimization")
        expected, objective = Figures.of(stock.dag, device), policy.options.objective
        found: list[Branch] = []
        figures: list[Figures] = []

        def offer(ours: Branch) -> None:
            found.extend((ours.through(policy.stock.optimization), ours))
            figures.extend(Figures.of(each.dag, device) for each in found[-2:])

        # Qiskit's two-qubit resynthesis turns Cliffords into general angles, so we go first.
        if not policy.only_cnots and objective != "depth":
            with runner.share(_SEARCH_SHARE):
                offer(self._race(routed, runner, rng, tally))
            is_blocked = (
                self._best(expected, figures) is None
                and min(f.key(objective) for f in figures)[0] < expected.key(objective)[0]
            )
            if is_blocked:  # by depth(), which the one-qubit gates have raised
                offer(self._rewrite(stock, "depth", runner, rng, tally))
        else:
            finished = [stock, *(each.through(policy.stock.optimization) for each in routed[1:])]
            others = [Figures.of(each.dag, device) for each in finished[1:]]
            place = self._best(expected, others)
            start = finished[0 if place is None else place + 1]
            offer(start)
            offer(self._rewrite(start, objective, runner, rng, tally))
            if objective != "depth" and figures[-1].depth > expected.depth:
                offer(self._rewrite(start, "depth", runner, rng, tally))
        place = self._best(expected, figures)
        return stock, stock if place is None else found[place]

    def _route_all(
        self, branch: Branch, runner: Runner, rng: np.random.Generator, tally: Counter[str]
    ) -> list[Branch]:
        """Stock's own routed circuit, and then any others."""
        if (kept := branch.properties.pop(INPUT_KEY, None)) is None:
            return [branch]
        policy, (given, ours) = self.policy, kept
        stock = given.through(policy.stock.init)
        routed = [branch]
        if stock.dag != ours.dag:  # our synthesis plugins have had a part
            routed.insert(
                0,
                stock.through(policy.stock.layout, policy.stock.routing, policy.stock.translation),
            )
        starts = [Start(ours)] if policy.is_routed else []
        if policy.is_routed or policy.only_cnots or policy.options.objective == "depth":
            with runner.share(_START_SHARE):
                starts += Starts(policy, runner, rng, _START_EFFORT, tally).rewrites_of(ours)
        with runner.share(_ROUTING_SHARE):
            return routed + route_starts(starts, policy, runner, rng)

    def _race(
        self, routed: list[Branch], runner: Runner, rng: np.random.Generator, tally: Counter[str]
    ) -> Branch:
        policy = self.policy
        rewriter = policy.rewriter(runner, rng, policy.device)
        assert isinstance(rewriter, CliffordRewriter)
        best = rewriter.rewrite_best([(each.dag, policy.terms(each)) for each in routed])
        tally += rewriter.tally
        return routed[best[0]].after(best[1])

    def _rewrite(
        self,
        branch: Branch,
        objective: str,
        runner: Runner,
        rng: np.random.Generator,
        tally: Counter[str],
    ) -> Branch:
        policy = self.policy
        rewriter = policy.rewriter(
            runner, rng, policy.device, replace(policy.options, objective=objective)
        )
        result = rewriter.rewrite(branch.dag, policy.terms(branch))
        tally += rewriter.tally
        return branch.after(result)
