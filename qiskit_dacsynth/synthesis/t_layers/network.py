"""Entanglers between layers of Pauli strings: by a greedy search, or by a matrix for each layer."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...gf2.algebra import row_basis
from ...jit.kernels import Array, record
from ...options import Options
from ...runner import Runner
from ..api import solve_matrix
from ..clifford.local import X, Z
from ..goal import Goal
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


_LEAST_FULL, _FULL_SHARE = 10, 0.5  # the strings of a full layer, and their share of the wires


class _Greedy(NamedTuple):
    depth: float  # estimated
    events: Array  # as ``join_layers`` writes them
    setting: Array
    work: int


def networks(
    strings: Array,
    starts: Array,
    homes: Array,
    work: float,
    runner: Runner,
    rng: np.random.Generator,
) -> Iterator[Array]:
    """Events as ``join_layers`` writes them, for its arguments.

    The greedy search stalls where a layer fills the wires. If CNOTs will do, that is a matrix.
    """
    sizes = np.diff(starts)
    is_full = sizes >= max(_LEAST_FULL, _FULL_SHARE * strings.shape[1])
    share = sizes[is_full].sum() / sizes.sum()
    if share < 0.9 or strings.shape[1] < 2 * _LEAST_FULL:
        yield from _greedily(strings, starts, homes, work * (1 - share / 2), runner, rng)
    if share < 0.1:
        return
    strings, parts = strings.copy(), list[Array]()
    for full, group in groupby(range(len(sizes)), is_full.__getitem__):
        layers = list(group)
        for first, last in (
            pairwise([*layers, layers[-1] + 1]) if full else [(layers[0], layers[-1] + 1)]
        ):
            own, bounds = strings[starts[first] :], starts[first : last + 1] - starts[first]
            found = _by_matrix(own[: bounds[1]], runner, rng) if full else None
            if found is None:
                ends, part = (
                    homes[: len(homes) * (last == len(sizes))],
                    work * bounds[-1] / starts[-1] / 2,
                )
                found = next(
                    _greedily(own[: bounds[-1] + len(ends)], bounds, ends, part, runner, rng), None
                )
            if found is None:
                return
            for a, b, p, q in found[found[:, 0] >= 0].tolist():
                on_a, on_b = own[:, a].copy(), own[:, b].copy()
                own[(on_b != 0) & (on_b != q), a] ^= p
                own[(on_a != 0) & (on_a != p), b] ^= q
            found[found[:, 0] < 0, 3] += starts[first]
            parts.append(found)
    yield np.concatenate(parts)


def _by_matrix(strings: Array, runner: Runner, rng: np.random.Generator) -> Array | None:
    """If on each wire they all have the same axis."""
    wires = np.flatnonzero(strings.any(axis=0))
    axes, is_on = strings.max(axis=0).astype(np.int64), strings[:, wires] != 0
    if (strings[:, wires] != axes[wires])[is_on].any():
        return None
    rows = np.concatenate([is_on, np.eye(len(wires), dtype=bool)])
    options = Options(effort="low", seed=int(rng.integers(1 << 62)), allow_permutation=True)
    with runner.silenced():
        found = solve_matrix(
            rows[np.sort(row_basis(rows)[0])],
            Goal.alone(len(wires), "depth", exact=False),
            options,
            runner,
        )
    assert found is not None
    (controls, targets), ends = wires[found.gates].T, wires[found.permutation[: len(strings)]]
    gates = np.column_stack([controls, targets, axes[controls], np.where(axes[targets] == X, Z, X)])
    rotations = np.column_stack([np.full(len(ends), -1), ends, axes[ends], np.arange(len(ends))])
    return np.concatenate([gates, rotations])


def _greedily(
    strings: Array,
    starts: Array,
    homes: Array,
    work: float,
    runner: Runner,
    rng: np.random.Generator,
) -> Iterator[Array]:
    """The best try, if any succeeds. Half have random settings, and half are near the best's."""
    lows, highs = np.transpose(list(_RANGES.values()))

    def tried(settings: Array, each_work: float) -> list[_Greedy]:
        seeds = rng.integers(1 << 62, size=len(settings)).tolist()
        tasks = [
            partial(_grow, strings, starts, homes, *each)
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
        found = sorted([*found, *tried(settings, each_work)], key=lambda each: each.depth)[:1]
    yield from (each.events for each in sorted(found, key=lambda each: each.depth)[:1])


def _grow(strings: Array, starts: Array, homes: Array, setting: Array, seed: int) -> _Greedy | None:
    task = record(
        TASK, outputs=len(homes), counter=seed, **dict(zip(_RANGES, setting, strict=True))
    )
    size = strings.shape[1]
    events = np.empty((len(strings) * min(size + 2, 64) + 2 * size + 8, 4), dtype=np.int64)
    if not join_layers(strings, starts, homes, task, events):
        return None
    done, count = task[0], int(task[0]["written"])
    closing = min(3 * done["left"] ** 0.4, 6 + 2 * done["left"] / size)
    return _Greedy(
        done["depth"] + closing + 0.3 * count / size,
        events[:count].copy(),
        setting,
        int(done["work"]),
    )
