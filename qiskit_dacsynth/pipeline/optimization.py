"""The optimization stage, which is the whole pipeline where the input has been kept for it."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ..device.loss import describe_parts
from .accept import choose
from .candidate import Candidate
from .clifford_t import exact_in_stocks_place
from .field import promising
from .finish import finish
from .place import place
from .route import route
from .run import Run
from .search import search
from .stage import Outcome, Stage
from .starts import starts_of
from .starts.start import Source, Start
from .surroundings import take_kept

DEAD_WARNING = "the compiled circuit uses dead parts of the device: %s"

_START_SHARE, _ROUTING_SHARE, _SEARCH_SHARE = 0.25, 0.3, 0.85  # of the time that is left
# Stock's stage merges rotations that a search has brought together, which frees the next one.
_ROUNDS = {"low": 1, "medium": 1, "high": 3}
_MOST_TRIES = 4  # the winner of the race, and runners-up


class OptimizationStage(Stage):
    stock_stage = "optimization"

    def steps(self, given: Candidate, stock: Candidate, run: Run) -> Outcome:
        policy, objective = run.policy, run.policy.options.objective
        run.device = policy.device.as_used_by(stock.ops)
        kept = [replace(given, form=dag, layouts=own) for dag, own in take_kept(self.property_set)]
        # Other starts go round the stages from init to translation, so those must be stock's.
        kept = kept if len(kept) == 2 and policy.is_stock_before else []
        if kept and (exact := exact_in_stocks_place(kept[1], stock, run)):
            given = stock = exact
        placed = place(_routed_starts(kept, given, stock, run), stock, run)
        field = promising(placed, objective)
        best = _best_searched(field, stock, run) if field else stock
        moved = place([stock], stock, run, is_final=True)
        key = best.metrics.key(objective)
        if better := [each for each in moved if each.metrics.key(objective) < key]:
            best = choose(stock, [best, *better], run)
        if dead := best.metrics.budget.dead:
            logging.getLogger("qiskit_dacsynth").warning(DEAD_WARNING, describe_parts(dead))
        return Outcome(stock, best)


def _routed_starts(
    kept: list[Candidate], given: Candidate, stock: Candidate, run: Run
) -> Iterator[Candidate]:
    """``kept`` is emptied, so that long circuits are let go."""
    starts, is_tight = list[Start](), False
    if kept and not run.is_pinned:
        with run.runner.share(_START_SHARE), run.rejecting_faults():
            starts += starts_of(source := Source(kept.pop(0), kept.pop(), stock, run))
            is_tight = source.is_tight
            del source
    if not is_tight:
        # Level 3 may move stock's result, and a pinned circuit must lie where that does.
        yield stock if run.is_pinned and stock.places != given.places else given
    with run.runner.share(_ROUTING_SHARE):
        yield from route(starts, run)


def _best_searched(field: list[Candidate], stock: Candidate, run: Run) -> Candidate:
    policy, runner, objective = run.policy, run.runner, run.policy.options.objective
    rounds = _ROUNDS[policy.options.effort] + policy.thoroughness - 1
    rounds = 1 if policy.only_cnots or runner.is_timed else rounds
    with runner.share(_SEARCH_SHARE), run.rejecting_faults():
        for found in islice(search(field, stock, run, policy.thoroughness / rounds), _MOST_TRIES):
            best = choose(stock, _results(found, stock, run, rounds), run)
            # Where not even the winner could beat stock's result, nor can a runner-up.
            is_beaten = found.metrics.key(objective)[1] >= stock.metrics.key(objective)[1]
            if best is not stock or is_beaten or runner.stop.is_due():
                return best
    return stock


def _results(searched: Candidate, stock: Candidate, run: Run, rounds: int) -> list[Candidate]:
    """The circuit after each search and each finish, while these take turns."""
    results: list[Candidate] = []
    for number in range(rounds):
        if number:
            searched = next(search(results[-1:], stock, run, run.policy.thoroughness / rounds))
        finished = finish([searched], run) or [searched]
        results += [searched, *place(finished, stock, run, is_final=True)]
    return results
