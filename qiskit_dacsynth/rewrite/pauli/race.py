"""Spending an effort on several starts: short searches pick the one that gets the long search."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from .anneal import Annealer, Report, Scored, score
from .frames import Framed
from .fusion import fused
from .setting import Setting

_Tag = TypeVar("_Tag")

SWEEPS = {"low": 200, "medium": 1500, "high": 9000}  # for a circuit of typical size

_TYPICAL_GATES = 500
# The rounds before the final: their share of the sweeps, how many go on, and how far behind.
_ROUNDS = ((0.03, 2, 1.2), (0.12, 1, 1.0))
_PROBE_SHARE = 0.06  # of the sweeps, to see whether there is anything to gain
_RUNNER_UP_SHARE = 0.5
_HOPELESS = 5
_STUCK, _COOL = 0.9, 0.3  # with less gain than that, a search at this temperature follows


@dataclass(frozen=True)
class Entrant(Generic[_Tag]):
    scored: Scored
    setting: Setting
    tag: _Tag
    share: float = 1.0  # of the sweeps, in the final

    @classmethod
    def of(cls, circuit: Framed, setting: Setting, tag: _Tag) -> Entrant[_Tag]:
        scored = score(fused(circuit.without_signs(), setting.natives), setting)
        return cls(scored, setting, tag)

    def cooled(self) -> Setting:
        return replace(self.setting, temperature=_COOL * self.setting.temperature)


def winners(
    entrants: Sequence[Entrant[_Tag]],
    annealer: Annealer,
    sweeps: float,
    report: Report | None = None,
    fills_time: bool = False,
    cool_share: float = 0.5,
) -> Iterator[Entrant[_Tag]]:
    """The winner, as its search leaves it; and then the others, each searched when it is asked for.

    Args:
        fills_time: Whether a time limit takes the place of the sweeps, and does not just cap them.
        cool_share: The sweeps of a cooler search, if the first one gains little, as a share of its.
    """

    def run(entrant: Entrant[_Tag], setting: Setting, share: float) -> Entrant[_Tag]:
        count = _scaled(sweeps * share * entrant.share, entrant.scored.circuit, setting)
        return replace(entrant, scored=annealer.anneal(entrant.scored, setting, count, report))

    is_timed = fills_time and annealer.runner.is_timed
    # A matrix has few layers, and may lose one after a long time without change.
    may_give_up = not (is_timed or entrants[0].setting.only_cnots) and sweeps >= SWEEPS["low"]
    sweeps = SWEEPS["low"] if is_timed else sweeps
    field = sorted(entrants, key=lambda entrant: entrant.scored.key)
    first_figure = field[0].scored.key[0]
    field = [each for each in field if not is_hopeless(each.scored.key[0], first_figure)]
    beaten: list[Entrant[_Tag]] = []
    for share, places, margin in _ROUNDS:
        if len(field) > places:
            runs = [
                (e.scored, e.setting, _scaled(sweeps * share, e.scored.circuit, e.setting))
                for e in field
            ]
            results = zip(field, annealer.sprint(runs), strict=True)
            field = sorted(
                (replace(e, scored=scored) for e, scored in results), key=lambda e: e.scored.key
            )
            close = sum(e.scored.key[0] <= margin * field[0].scored.key[0] for e in field[:places])
            field, beaten = field[:close], field[close:] + beaten

    def anneal(best: Entrant[_Tag], share: float) -> Entrant[_Tag]:
        if may_give_up and best.scored.key[0] >= first_figure:
            count = _scaled(sweeps * share * _PROBE_SHARE, best.scored.circuit, best.setting)
            probes = [(best.scored, setting, count) for setting in (best.setting, best.cooled())]
            probed = min(annealer.sprint(probes), key=lambda scored: scored.rank)
            if probed.rank >= best.scored.rank:
                return best
            best = replace(best, scored=probed)
        best = run(best, best.setting, share)
        # The full temperature melts a dense, regular circuit beyond repair.
        is_stuck = best.scored.key[0] > _STUCK * first_figure
        return run(best, best.cooled(), share * cool_share) if is_stuck and cool_share else best

    best, share, stop = field[0], 0.02, annealer.runner.stop
    # A search must cool to be of use, so each is sized by the pace of the last to end in time.
    while is_timed and not stop.is_due() and best.scored.circuit.entanglers:
        started = time.time()
        best = anneal(best, share)
        share *= min(4, 0.9 * (stop.deadline - time.time()) / (time.time() - started + 1e-4))
    yield best if is_timed else anneal(best, 1)
    yield from (anneal(entrant, _RUNNER_UP_SHARE) for entrant in beaten)


def is_hopeless(figure: float, least: float) -> bool:
    """Whether no search would make up for being so far behind."""
    return figure > _HOPELESS * least


def operator_sweeps(effort: str) -> int:
    """One operator gets more than a circuit, of which it would be a small part."""
    return 5 * SWEEPS[effort]


def _scaled(sweeps: float, circuit: Framed, setting: Setting) -> int:
    """Long circuits get fewer sweeps to save time, and tiny ones because they settle sooner."""
    gates = max(circuit.entanglers, 1)
    # Other rows and idle wires take time too, and so does a window with all its pairs coupled.
    size = max(gates, len(circuit.rows) / 8, circuit.wires / 4) * (
        1.8 if setting.graph is None else 1
    )
    return int(sweeps * min((_TYPICAL_GATES / size) ** 0.45, gates / 30, 2))
