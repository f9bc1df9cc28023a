"""A Clifford as layers of CZs, CNOTs, Hadamards and CZs again, where all pairs are coupled.

Give each input that is not known to be zero a vertex of its own, entangled with it. The result is
a stabilizer state, so up to one-qubit gates it is a graph. The edges among the outputs and those
among the inputs are the two CZ layers, and the edges between them a linear map. CNOTs that help to
clear a CZ layer merely change that map. A state has no inputs, and so one layer only.
"""

from __future__ import annotations

import numpy as np

from ...jit.kernels import Array
from ..ancillas.solve import solve_tables
from ..circuit import CnotCircuit
from ..dac.divide import DivideAndConquer
from ..goal import Goal
from ..portfolio import Attempt
from ..schedule import depth_of
from .gates import from_cnots, inverted, join, local_gates, renamed
from .graphs import GraphState, as_graph, clear_by_halves, clear_greedily, thin_by_complements
from .isometry import Isometry
from .local import HADAMARD

_MOST_GREEDY_WIRES = 200
_LEAST_HALVED_WIRES = 24
_MOST_TRIALS = 40
_LAYER_SHARE = 0.35  # of the work, for each CZ layer


def by_layers(attempt: Attempt, isometry: Isometry, objective: str) -> Array:
    """Gates for the isometry."""
    size, data = isometry.size, np.flatnonzero(~isometry.is_zero)
    rng = np.random.default_rng(attempt.seed)
    # A linear map needs no CZ. With known zeros it is tried both as it is and as a graph.
    matrix = isometry.linear_map() if len(data) == size or attempt.number % 2 else None
    if matrix is not None:
        return _linear(attempt, matrix[:, data], data, objective)
    edges, turns = as_graph(*isometry.choi_stabilizers())
    graph = GraphState(edges)
    graph.gates += turns.tolist()
    for vertices in slice(0, size), slice(size, size + len(data)):
        _clear(graph, vertices, attempt.part(_LAYER_SHARE, rng), objective)
    gates = join(graph.gates)
    on_outputs = gates[:, 0] < size
    return join(
        renamed(gates[~on_outputs], np.concatenate([np.arange(size), data])),
        _linear(
            attempt.part(1 - 2 * _LAYER_SHARE, rng), graph.edges[:size, size:], data, objective
        ),
        local_gates(range(size), HADAMARD),
        inverted(gates[on_outputs]),
    )


def _clear(graph: GraphState, vertices: slice, attempt: Attempt, objective: str) -> None:
    """Clear one CZ layer in several ways, and keep the best."""
    size, rng = vertices.stop - vertices.start, np.random.default_rng(attempt.seed)
    # A complementation changes edges on both sides, so only the first side may have them.
    is_first, trials = vertices.start == 0, []
    if not graph.edges[vertices, vertices].any():
        return
    if size >= _LEAST_HALVED_WIRES:
        trials.append(GraphState(graph.edges))
        if is_first and size <= _MOST_GREEDY_WIRES:
            thin_by_complements(trials[0], size)
        solver = DivideAndConquer("dac-words", rng, attempt.stop)
        clear_by_halves(
            trials[0],
            np.arange(vertices.start, vertices.stop),
            lambda block: solver.zero(block, attempt.work * block.size / size**2),
        )
    count = int(np.clip(attempt.work / (1e4 * size**2), 1, _MOST_TRIALS))
    for _ in range(count if size <= _MOST_GREEDY_WIRES else 0):
        if trials and attempt.stop.is_due():
            break
        trials.append(GraphState(graph.edges))
        clear_greedily(trials[-1], vertices, is_first, rng, attempt.stop)

    def cost(trial: GraphState) -> tuple[int, int]:
        pairs = np.array([gate[:2] for gate in trial.gates if gate[0] != gate[1]]).reshape(-1, 2)
        figures = depth_of(pairs, len(graph.edges)), len(pairs)
        return figures[::-1] if objective == "cx_count" else figures

    best = min(trials, key=cost)
    graph.edges = best.edges
    graph.gates += best.gates


def _linear(attempt: Attempt, table: Array, data: Array, objective: str) -> Array:
    """CNOTs that take the inputs on the data wires to the parities of the table."""
    size, goal = len(table), Goal.alone(len(table), objective, exact=True)
    if len(data) == 0:
        return join([])
    circuit: CnotCircuit | None
    if len(data) == size:
        circuit = attempt.solve(np.array(table), goal)
    else:
        circuit = solve_tables(attempt, "auto", np.eye(size, dtype=bool)[:, data], table, goal)
    assert circuit is not None  # with all pairs allowed, "auto" always succeeds
    return from_cnots(circuit.gates)
