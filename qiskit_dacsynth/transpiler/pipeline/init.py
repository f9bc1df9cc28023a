"""The init stage: stock's, then the rewrite with which the rest of stock's pipeline does best."""

from __future__ import annotations

from qiskit.transpiler import TranspilerError

from .branches import Branch, Figures
from .stage import Choice, Run, Stage
from .starts import rewrites_of

_ROUTED_EFFORT = 0.35  # of the sweeps, for each of several rewrites


class InitStage(Stage):
    def choose(self, branch: Branch, run: Run) -> tuple[Branch, Branch]:
        policy = self.policy
        stock = branch.through(policy.stock.init, callback=run.callback)
        starts = list(rewrites_of(stock, run, _ROUTED_EFFORT if policy.is_routed else 1))
        if not starts or (expected := self._foresee(stock)) is None:
            return stock, stock
        choice = Choice.of(policy.options.objective, stock, expected)
        for start in starts:
            if figures := self._foresee(start.branch):
                choice.offer(start.branch, figures)
        if choice.missed and not policy.is_routed:  # for its one-qubit gates
            for start in rewrites_of(stock, run, 1, "depth"):
                if figures := self._foresee(start.branch):
                    choice.offer(start.branch, figures)
        return stock, choice.best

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
