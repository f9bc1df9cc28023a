"""The optimization stage, which is the whole pipeline where the input has been kept for it."""

from __future__ import annotations

import logging

from ..device.loss import describe_parts
from .accept import choose
from .candidate import Candidate
from .finish import finish
from .keeping import take_input
from .place import place
from .route import route
from .run import Run
from .search import search
from .stage import Outcome, Stage
from .starts import starts_of
from .starts.start import Start

DEAD_WARNING = "the compiled circuit uses dead parts of the device: %s"

_START_SHARE, _ROUTING_SHARE, _SEARCH_SHARE = 0.25, 0.3, 0.85  # of the time that is left
# Stock's stage merges rotations that a search has brought together, which frees the next one.
_TURNS = {"low": 1, "medium": 1, "high": 3}


class OptimizationStage(Stage):
    def steps(self, given: Candidate, run: Run) -> Outcome:
        policy, runner = self.policy, run.runner
        stock = given.through(policy.stock.stages("optimization"), run.callback)
        # Level 3 may move stock's result, and a sealed circuit must lie where that does.
        field = [stock if run.is_sealed and stock.places != given.places else given]
        if (kept := take_input(self.property_set, policy)) and not run.is_sealed:
            starts: list[Start] = []
            with runner.share(_START_SHARE), run.rejecting_faults():
                starts += starts_of(kept, run)
            with runner.share(_ROUTING_SHARE):
                field += route(starts, run)
        field, results = place(field, stock, run), place([stock], stock, run, is_final=True)
        turns = _TURNS[policy.options.effort] + policy.thoroughness - 1
        turns = 1 if policy.only_cnots or runner.is_timed else turns
        with runner.share(_SEARCH_SHARE), run.rejecting_faults():
            for _ in range(turns):
                searched = search(field, stock, run, policy.thoroughness / turns)
                field = finish(searched, run) or searched
                results += [*place(field, stock, run, is_final=True), *searched]
        best = choose(stock, results, run)
        if dead := best.figures.account.dead:
            logging.getLogger("qiskit_dacsynth").warning(DEAD_WARNING, describe_parts(dead))
        return Outcome(stock, best)
