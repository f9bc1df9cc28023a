"""A linear map as CNOTs, on a coupling graph or with a last polish."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...gf2.algebra import inverse
from ...jit.kernels import Array
from ...options import Options
from ...runner import Runner
from ...synthesis.api import solve_matrix
from ...synthesis.circuit import CnotCircuit, as_gates
from ...synthesis.classic.optimal import MOST_WIRES
from ...synthesis.clifford.gates import from_cnots
from ...synthesis.clifford.isometry import Isometry
from ...synthesis.coupled.graph import Graph
from ...synthesis.finish import best_of
from ...synthesis.goal import Goal
from ..rows import A, B
from .anneal import Annealer
from .frames import Framed, as_cnot_rows, gate_rows, push_locals
from .operators import OperatorSearch
from .race import SWEEPS, Entrant, operator_sweeps, winners

_MOST_POLISHED_WIRES = 64
_MOST_GREEDY_WIRES = 128
_POLISH_SHARE = 0.3  # of a time limit
_POLISH_TEMPERATURE = 0.5  # more would melt what the greedy search has built
_GREEDY_SHARE = 0.1


def is_polished(size: int, options: Options) -> bool:
    """Whether windows follow the methods for all pairs. Small matrices are solved exactly."""
    has_work = options.effort != "low" or options.time_limit is not None
    return options.method == "auto" and has_work and MOST_WIRES < size <= _MOST_POLISHED_WIRES


def linear_circuit(
    matrix: Array, graph: Graph | None, options: Options, runner: Runner, rival: CnotCircuit | None
) -> CnotCircuit | None:
    """The best circuit found, unchecked. With the method "auto" there is always one.

    Args:
        graph: Connected, with each pair both ways.
        rival: A circuit for the matrix that is kept if nothing beats it.
    """
    size, is_auto = len(matrix), options.method == "auto"
    goal = Goal.alone(size, options.objective, exact=not options.allow_permutation)
    search = OperatorSearch(
        Annealer(runner, options.random_generator()),
        graph,
        goal.counts_gates,
        only_cnots=True,
        allow_permutation=options.allow_permutation,
    )
    if graph is None:
        polishes = is_polished(size, options)
        with runner.share(1 - _POLISH_SHARE * polishes):
            best = best_of([rival, solve_matrix(matrix, goal, options, runner)], goal)
        return _polish(best, search, options) if polishes and best else best
    masked = replace(goal, exact=True, allowed=graph.mask())
    found = [best_of([rival], masked)]
    if not is_auto:
        return best_of([*found, solve_matrix(matrix, masked, options, runner)], masked)
    if size <= _MOST_GREEDY_WIRES:  # it undoes a shallow circuit that trees would make deep
        with runner.share(_GREEDY_SHARE), runner.silenced():
            found.append(solve_matrix(matrix, masked, replace(options, effort="low"), runner))
    zeros, nothing = np.zeros(size, dtype=bool), np.zeros_like(matrix)
    isometry = Isometry(np.block([[matrix.T, nothing], [nothing, inverse(matrix)]]), zeros)
    starts = [from_cnots(each.gates) for each in found if each] + search.synthesize(isometry, 0)
    winner = search.polish(starts, zeros, operator_sweeps(options.effort), runner.report)
    return _as_circuit(winner.scored.circuit, "window")


def _polish(circuit: CnotCircuit, search: OperatorSearch, options: Options) -> CnotCircuit:
    """Windows find fewer gates, and often a layer or two."""
    size = len(circuit.permutation)
    framed = replace(
        push_locals(gate_rows(from_cnots(circuit.gates)), size), final=circuit.permutation
    )
    setting = replace(search.setting(np.zeros(size, dtype=bool)), temperature=_POLISH_TEMPERATURE)
    entrants = [Entrant.of(framed, setting, None)]
    sweeps = SWEEPS[options.effort] * (2 if options.effort == "high" else 0.4)
    winner = next(winners(entrants, search.annealer, sweeps, fills_time=True))
    return _as_circuit(winner.scored.circuit, circuit.method)


def _as_circuit(framed: Framed, method: str) -> CnotCircuit:
    return CnotCircuit(as_gates(as_cnot_rows(framed.rows)[:, A : B + 1]), framed.final, method)
