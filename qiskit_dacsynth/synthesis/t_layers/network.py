"""The best of several greedy networks for layers of Pauli strings."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...jit.kernels import Array, record
from ...runner import Runner
from .kernel import TASK, join_layers

_MOST_TRIES = 400
# The range of each setting.
_RANGES = {
    "power": (0.05, 0.85),
    "look": (0.1, 0.7),
    "discount": (0.4, 0.95),
    "homing": (0.0, 0.1),
    "patience": (0.1, 0.9),
    "fuss": (0.0, 0.8),
}


class Network(NamedTuple):
    depth: float  # estimated
    events: Array  # as ``join_layers`` writes them
    setting: Array
    work: int


def best_networks(
    strings: Array,
    starts: Array,
    homes: Sequence[int],
    work: float,
    runner: Runner,
    rng: np.random.Generator,
) -> list[Network]:
    """The best first. Half of the tries have random settings, and half stay near the best one's."""
    lows, highs = np.transpose(list(_RANGES.values()))

    def tried(settings: Array, each_work: float) -> list[Network]:
        seeds = rng.integers(1 << 62, size=len(settings)).tolist()
        tasks = [
            partial(_grow, strings, starts, np.array(homes), *each)
            for each in zip(settings, seeds, strict=True)
        ]
        return [each for each in runner.run(tasks, each_work) if each]

    found = tried(lows + (highs - lows) * np.array([[0.35], [0.6]]), 1e3 * strings.size)
    each_work = max((each.work for each in found), default=work) + 1e5
    count = 2 * int(min(work / each_work, _MOST_TRIES) / 8)
    for is_near in (False, False, True, True) if count else ():
        if runner.stop.is_due():
            break
        settings = rng.uniform(lows, highs, (count, len(lows)))
        if is_near and found:
            settings = 0.25 * settings + 0.75 * min(found, key=lambda each: each.depth).setting
        found = sorted([*found, *tried(settings, each_work)], key=lambda each: each.depth)[:8]
    return sorted(found, key=lambda each: each.depth)


def _grow(strings: Array, starts: Array, homes: Array, setting: Array, seed: int) -> Network | None:
    task = record(
        TASK, outputs=len(homes), counter=seed, **dict(zip(_RANGES, setting, strict=True))
    )
    size = strings.shape[1]
    events = np.empty((len(strings) * min(size + 2, 64) + 2 * size + 8, 4), dtype=np.int64)
    if not join_layers(strings, starts, homes, task, events):
        return None
    done, count = task[0], int(task[0]["written"])
    closing = min(3 * done["left"] ** 0.4, 6 + 2 * done["left"] / size)
    return Network(
        done["depth"] + closing + 0.3 * count / size,
        events[:count].copy(),
        setting,
        int(done["work"]),
    )
