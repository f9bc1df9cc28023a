"""The optimization stage: our rewrite, then stock's. Stock's own result stays unless beaten."""

from __future__ import annotations

from ..pauli_rows.rewriter import CliffordRewriter
from .branches import Branch, Figures
from .routing import route_starts
from .stage import Choice, Run, Stage
from .starts import Start, rewrites_of

INPUT_KEY = "dacsynth_input"  # the preset leaves its circuit here, from before and after init
SYNTHESIZED = ("linear_function", "clifford")  # the objects that our plugins take

_START_EFFORT = 0.12  # of the sweeps, for each rewrite before routing
_START_SHARE, _ROUTING_SHARE, _SEARCH_SHARE = 0.25, 0.3, 0.85  # of the time that is left
_MOST_NOISE = 1.3  # times that of stock's routing: a rewrite seldom removes more
# Stock's stage merges rotations that a rewrite has brought together, which frees the next one.
_TURNS = {"low": 1, "medium": 1, "high": 3}
_THRIFT = 6  # times the usual cost of a gate, where the gates were too noisy


class OptimizationStage(Stage):
    def choose(self, branch: Branch, run: Run) -> tuple[Branch, Branch]:
        policy, objective = self.policy, self.policy.options.objective
        routed = self._route_all(branch, run)
        stock = routed[0].through(policy.stock.optimization, callback=run.callback)
        choice = Choice.of(objective, stock, Figures.of(stock.dag, policy.device))
        with run.runner.share(_SEARCH_SHARE):
            if policy.only_cnots or objective == "depth":
                for other in routed[1:]:
                    self._offer(choice, other)
                routed = [choice.best]
            # Qiskit's two-qubit resynthesis turns Cliffords into general angles, so we go first.
            turns = 1 if policy.only_cnots or run.runner.is_timed else _TURNS[policy.options.effort]
            ours = self._rewrite(routed, run, objective, effort_share=1 / turns)
            for _ in range(turns - 1):
                finished = self._offer(choice, ours)
                ours = self._rewrite([finished], run, objective, effort_share=1 / turns)
            self._offer(choice, ours)
        # A refused result says what to look after in a second search.
        if (missed := choice.missed) and missed.error > choice.stock.error:
            if len(routed) > 1:  # stock's own routing starts at about stock's error
                self._offer(choice, self._rewrite(routed[:1], run, objective))
            if choice.best is stock:
                self._offer(choice, self._rewrite(routed[:1], run, objective, thrift=_THRIFT))
            if choice.best is stock:
                self._offer(choice, self._rewrite([ours], run, "cx_count"))
        if missed and missed.depth > choice.stock.depth and objective == "cx_depth":
            self._offer(choice, self._rewrite([choice.best], run, "depth"))
        return stock, choice.best

    def _offer(self, choice: Choice, ours: Branch) -> Branch:
        """Returns the branch after stock's stage, which helps but can add one-qubit gates."""
        device, finished = self.policy.device, ours.through(self.policy.stock.optimization)
        choice.offer(finished, Figures.of(finished.dag, device))
        if choice.best is not finished or choice.objective == "depth":
            choice.offer(ours, Figures.of(ours.dag, device))
        return finished

    def _route_all(self, branch: Branch, run: Run) -> list[Branch]:
        """Stock's own routed circuit, and then any others."""
        if (kept := branch.properties.pop(INPUT_KEY, None)) is None:
            return [branch]
        policy, stock, (given, ours) = self.policy, self.policy.stock, kept
        routed, plain = [branch], given.through(stock.init)
        # Our synthesis plugins may have had a part, in init or in translation.
        if plain.dag != ours.dag or not set(SYNTHESIZED).isdisjoint(plain.dag.count_ops()):
            routed.insert(0, plain.through(stock.layout, stock.routing, stock.translation))
        starts = [Start(ours)] if policy.is_routed and policy.may_route else []
        if policy.is_routed or policy.only_cnots or policy.options.objective == "depth":
            with run.runner.share(_START_SHARE):
                starts += rewrites_of(ours, run, _START_EFFORT)
        with run.runner.share(_ROUTING_SHARE):
            others = route_starts(starts, run)
        if others and policy.device.is_calibrated:
            most = _MOST_NOISE * Figures.of(routed[0].dag, policy.device).error
            others = [each for each in others if Figures.of(each.dag, policy.device).error <= most]
        return routed + others

    def _rewrite(self, branches: list[Branch], run: Run, objective: str, **tuning: float) -> Branch:
        """The rewrite of the most promising branch."""
        policy = self.policy
        rewriter = policy.rewriter(run.runner, run.rng, policy.device, objective, **tuning)
        given = [(each.dag, policy.terms(each)) for each in branches]
        if len(given) > 1 and isinstance(rewriter, CliffordRewriter):
            place, result = rewriter.rewrite_best(given)
        else:
            place, result = 0, rewriter.rewrite(*given[0])
        run.tally += rewriter.tally
        return branches[place].after(result)
