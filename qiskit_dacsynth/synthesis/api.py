"""The public synthesis functions, and how much work each effort gives them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import MethodError
from ..gf2.algebra import matrix_of
from ..gf2.jit import Array
from ..options import Options
from ..runner import Runner
from .circuit import CnotCircuit, as_gates, verify
from .components import solve_by_components
from .finish import best_of
from .goal import Goal
from .optimal import MOST_WIRES
from .parities import solve_tables
from .portfolio import UNSEEDED_METHODS, Attempt
from .validation import as_invertible, as_parity_tables

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

# By effort: the rounds, the attempts in each, and an attempt's work as a multiple of medium's.
_BUDGETS = {"low": (1, 1, 0.1), "medium": (1, 2, 1.0), "high": (3, 4, 45.0)}
_MOST_ATTEMPT_WORK = 4e9


def synthesize(matrix: Any, **options: Any) -> CnotCircuit:
    """A shallow CNOT circuit for an invertible matrix over GF(2).

    Args:
        matrix: A of ``y = A x``, as nested lists or an array; ``cx(c, t)`` is ``row t ^= row c``.
        **options: See ``docs/options.md``.

    Raises:
        ValueError: The matrix or an option is bad, or the named method cannot do this matrix.
    """
    settings = Options.parse(options)
    checked = as_invertible(matrix)
    goal = _goal(len(checked), settings)
    circuit = _found(
        _search(partial(solve_by_components, matrix=checked), goal, settings), settings
    )
    verify(circuit, np.eye(len(checked), dtype=bool), checked)
    return circuit


def synthesize_parities(source: Any, target: Any, **options: Any) -> CnotCircuit:
    """A shallow CNOT circuit whose matrix B has ``B @ source == target``.

    Args:
        source: The parity on each of p wires, as a p x n table over n variables.
        target: The parities wanted. Its rows must span what those of ``source`` span.
        **options: See ``docs/options.md``.

    Raises:
        ValueError: A table or an option is bad, or the named method cannot do these tables.
    """
    settings = Options.parse(options)
    before, after = as_parity_tables(source, target)
    solve = partial(
        solve_tables, ancilla_method=settings.ancilla_method, source=before, target=after
    )
    circuit = _found(_search(solve, _goal(len(before), settings), settings), settings)
    verify(circuit, before, after)
    return circuit


def synth_cnot_depth_full_dac(matrix: Any, **options: Any) -> QuantumCircuit:
    """As Qiskit's ``synth_cnot_*`` functions: a circuit for exactly this matrix.

    Raises:
        ValueError: As ``synthesize``; also if a permutation is allowed, which would be lost.
    """
    if Options.parse(options).allow_permutation:
        raise ValueError("allow_permutation must be False here; synthesize() returns a permutation")
    return synthesize(matrix, **options).to_circuit()


def synthesize_on_pairs(
    matrix: Any, options: Options, allowed: Array | None, rival: list[tuple[int, int]] | None
) -> CnotCircuit | None:
    """An exact circuit that keeps to ``allowed[control, target]``, or ``None`` if none is found.

    Args:
        rival: Gates that may compute the matrix already, and are kept if nothing beats them.
    """
    checked = as_invertible(matrix)
    size = len(checked)
    goal = replace(Goal.alone(size, options.objective, exact=True), allowed=allowed)
    circuits = [_search(partial(solve_by_components, matrix=checked), goal, options)]
    if rival is not None and np.max(rival, initial=0) < size:
        gates = as_gates(rival)
        if np.array_equal(matrix_of(gates, size), checked):
            circuits.insert(0, CnotCircuit(gates, np.arange(size), "given"))
    circuit = best_of(circuits, goal)
    if circuit is not None or allowed is None:
        verify(_found(circuit, options), np.eye(size, dtype=bool), checked)
    return circuit


def _goal(size: int, options: Options) -> Goal:
    return Goal.alone(size, options.objective, exact=not options.allow_permutation)


def _found(circuit: CnotCircuit | None, options: Options) -> CnotCircuit:
    if circuit is None:
        raise MethodError(
            f"method {options.method!r} did not converge on this matrix; 'auto' always succeeds"
        )
    return circuit


def _search(
    solve: Callable[..., CnotCircuit | None], goal: Goal, options: Options
) -> CnotCircuit | None:
    size = goal.timing.shape[1]
    rounds, attempts, scale = _BUDGETS[options.effort]
    work = min(scale * _medium_work(size), _MOST_ATTEMPT_WORK)
    is_settled = options.method in UNSEEDED_METHODS or (
        options.method == "auto" and size <= MOST_WIRES and not goal.counts_gates
    )
    if is_settled:
        rounds, attempts, work = 1, 1, min(work, _medium_work(size))
    rng, numbers = options.random_generator(), count()
    best: CnotCircuit | None = None
    with Runner(options) as runner:
        runner.report(0, None)
        if runner.is_timed and not is_settled:
            attempts, work = runner.workers, min(work, _medium_work(size))
        for round_number in count(1):
            share = min(work, runner.stop.work_left())
            shared = partial(Attempt, options.method, options.cost, share, stop=runner.stop)
            is_thorough = options.effort == "high"
            tasks = [
                partial(
                    solve, shared(int(seed), number=next(numbers), thorough=is_thorough), goal=goal
                )
                for seed in rng.integers(1 << 62, size=attempts)
            ]
            best = best_of([best, *runner.run(tasks, max(share, size**3))], goal)
            is_unbeatable = is_settled or (best is not None and best.depth <= 1)
            if is_unbeatable or (
                runner.stop.is_due() if runner.is_timed else round_number == rounds
            ):
                break
            runner.report(round_number / rounds, None if best is None else goal.figure(best))
            if runner.is_timed:
                work = min(3 * work, _MOST_ATTEMPT_WORK)
        if best is not None:
            runner.report_done(goal.figure(best))
    return best


def _medium_work(size: int) -> float:
    return min(1.2e5 * size**2, 1.1e7 * size**0.5)
