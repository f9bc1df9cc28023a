"""The init stage: stock's, then the rewrite with which the rest of stock's pipeline does best."""

from __future__ import annotations

from .accept import choose
from .candidate import Candidate
from .run import Run
from .stage import Outcome, Stage
from .starts.rewrites import rewrites
from .stock import ROUTING

_ROUTED_EFFORT = 0.35  # of the sweeps, for each of several rewrites


class InitStage(Stage):
    def steps(self, given: Candidate, run: Run) -> Outcome:
        policy = self.policy
        stock = given.through(policy.stock.stages("init"), run.callback)
        # Another routing would show the qubits elsewhere.
        is_tied = run.is_sealed and policy.stock.has_layout
        effort = _ROUTED_EFFORT if policy.is_routed else 1
        starts: list[Candidate] = []
        with run.rejecting_faults():
            starts += () if is_tied else (s.candidate for s in rewrites(stock, run, effort, True))
        if not starts or (expected := self._foresee(stock)) is None:
            return Outcome(stock, stock)
        start_of = {end: start for start in starts if (end := self._foresee(start))}
        return Outcome(stock, start_of.get(choose(expected, start_of, run), stock))

    def _foresee(self, start: Candidate) -> Candidate | None:
        """With a seed, this is the very circuit that the pipeline will reach."""
        end = start.if_through(self.policy.stock.stages(*ROUTING, "translation", "optimization"))
        return end if end and self.policy.device.has_place_for(end.listing.steps) else None
