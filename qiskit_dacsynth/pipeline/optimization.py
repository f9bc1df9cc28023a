"""The optimization stage, which is the whole pipeline where the input has been kept for it."""

from __future__ import annotations

import logging
from dataclasses import replace
from itertools import islice

from ..device.loss import describe_parts
from .accept import choose
from .candidate import Candidate
from .finish import finish
from .place import place
from .route import route
from .run import Run
from .search import search
from .stage import Outcome, Stage
from .starts import starts_of
from .starts.start import Start
from .surroundings import take_kept

DEAD_WARNING = "the compiled circuit uses dead parts of the device: %s"

_START_SHARE, _ROUTING_SHARE, _SEARCH_SHARE = 0.25, 0.3, 0.85  # of the time that is left
# Stock's stage merges rotations that a search has brought together, which frees the next one.
_ROUNDS = {"low": 1, "medium": 1, "high": 3}
_MOST_TRIES = 4  # the winner of the race, and runners-up
_MOST_OPERATIONS = 1_500_000  # of all the circuits in a race


class OptimizationStage(Stage):
    stock_stage = "optimization"

    def steps(self, given: Candidate, stock: Candidate, run: Run) -> Outcome:
        policy, runner = run.policy, run.runner
        run.device = policy.device.as_used_by(stock.ops)
        # Level 3 may move stock's result, and a pinned circuit must lie where that does.
        field = [stock if run.is_pinned and stock.places != given.places else given]
        kept = [replace(given, form=dag, layouts=own) for dag, own in take_kept(self.property_set)]
        # Other starts go round the stages from init to translation, so those must be stock's.
        if len(kept) == 2 and policy.is_stock_before and not run.is_pinned:
            starts: list[Start] = []
            with runner.share(_START_SHARE), run.rejecting_faults():
                starts += starts_of(kept.pop(0), kept.pop(), given, run)
            with runner.share(_ROUTING_SHARE):
                for routed in route(starts, run):
                    field = _within_memory([*field, routed], run)
            starts.clear()
        field, best = place(field, stock, run), stock
        with runner.share(_SEARCH_SHARE), run.rejecting_faults():
            rounds = _ROUNDS[policy.options.effort] + policy.thoroughness - 1
            rounds = 1 if policy.only_cnots or runner.is_timed else rounds
            for searched in islice(
                search(field, stock, run, policy.thoroughness / rounds), _MOST_TRIES
            ):
                best = choose(stock, _results(searched, stock, run, rounds), run)
                # Where not even the winner could beat stock's result, nor can a runner-up.
                objective = policy.options.objective
                is_beaten = searched.metrics.key(objective)[1] >= stock.metrics.key(objective)[1]
                if best is not stock or is_beaten or runner.stop.is_due():
                    break
        moved = [each for each in place([stock], stock, run, is_final=True) if each is not stock]
        key = best.metrics.key(policy.options.objective)
        if better := [each for each in moved if each.metrics.key(policy.options.objective) < key]:
            best = choose(stock, [best, *better], run)
        if dead := best.metrics.budget.dead:
            logging.getLogger("qiskit_dacsynth").warning(DEAD_WARNING, describe_parts(dead))
        return Outcome(stock, best)


def _within_memory(field: list[Candidate], run: Run) -> list[Candidate]:
    """Less the worst ones, where the circuits are too long for all of them to race."""
    while field[1:] and sum(len(each.ops) for each in field) > _MOST_OPERATIONS:
        field.remove(max(field, key=lambda each: each.metrics.key(run.policy.options.objective)))
    return field


def _results(searched: Candidate, stock: Candidate, run: Run, rounds: int) -> list[Candidate]:
    """The circuit after each search and each finish, while these take turns."""
    results: list[Candidate] = []
    for number in range(rounds):
        if number:
            searched = next(search(results[-1:], stock, run, run.policy.thoroughness / rounds))
        finished = finish([searched], run) or [searched]
        results += [searched, *place(finished, stock, run, is_final=True)]
    return results
