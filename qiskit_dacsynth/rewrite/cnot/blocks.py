"""One sweep of blocks over a piece: each is resynthesized whole, for the times around it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import MethodError
from ...gf2.algebra import apply_gates, matrix_of, rank
from ...jit.kernels import Array
from ...runner import Stop
from ...synthesis.ancillas.solve import solve_tables
from ...synthesis.circuit import CnotCircuit, verify
from ...synthesis.finish import best_of
from ...synthesis.goal import ARRIVAL, T_CEILING, T_LEVEL, TAIL, Goal
from ...synthesis.portfolio import Attempt
from ...synthesis.validation import MOST_QUBITS
from ..cutting import cut, localise
from ..rows import A, B, cx_rows, relabel
from ..timing import DEPTH, NEXT_ON_A, NEXT_ON_B, T_DEPTH, advance, look_ahead
from .pieces import Piece, Rules

_MOST_PAID_GATES = 1500  # a longer block makes no harder matrix
# A search takes time quadratic in the width, so a wide block must be deep to be worth one.
# Dependent parities, the second case, promise more.
_WIRES_PER_LAYER = (32, 256)


@dataclass(frozen=True)
class BlockSearch:
    """How blocks are searched."""

    method: str
    cost: str | None
    ancilla_method: str
    stop: Stop
    least_gates: int  # smaller blocks are passed over
    work_per_gate: float


@dataclass
class BlockSweeper:
    """One sweep, which remembers its answers so that a block which recurs is solved once."""

    search: BlockSearch
    rules: Rules
    rng: np.random.Generator
    tally: Counter[str]
    _answers: dict[tuple[bytes | None, ...], CnotCircuit | None] = field(default_factory=dict)

    def sweep(self, piece: Piece) -> Piece:
        order, spans = cut(np.array(piece.rows), piece.wires)
        rows = piece.rows[order]
        ahead, _ = look_ahead(rows, np.array(piece.rear))
        clock, place = piece.front.copy(), np.arange(piece.wires)
        parities = piece.known.table.copy() if piece.known and piece.known.table else None
        parts, done = [], 0
        for start, end in spans[spans[:, 1] - spans[:, 0] >= self.search.least_gates].tolist():
            if self.search.stop.is_due():
                break
            wires, gates = localise(rows[start:end, A : B + 1])
            if len(wires) > MOST_QUBITS:
                continue
            advance(rows[done:start], clock)
            parts.append(relabel(rows[done:start], place))
            if parities is not None:
                parities.advance(rows[done:start])
            goal = self._goal(wires, clock, _paths_after(gates, ahead, start, len(wires)))
            better = self._improve(gates, goal, parities.of(wires) if parities else None)
            done = start
            if better is None:
                continue
            new_rows = cx_rows(wires[better.gates])
            parts.append(relabel(new_rows, place))
            advance(new_rows, clock)
            # The wires keep their old names in the rest of this sweep.
            clock[:, wires] = clock[:, wires[better.permutation]]
            place[wires] = place[wires[better.permutation]]
            if parities is not None:
                parities.advance(rows[start:end])
            done = end
        return piece.rewritten(np.concatenate([*parts, relabel(rows[done:], place)]), place)

    def _goal(self, wires: Array, clock: Array, after: Array) -> Goal:
        """Times and levels count from the block's earliest, so that equal blocks look equal."""
        rules, timing = self.rules, np.empty((4, len(wires)), dtype=np.int64)
        timing[ARRIVAL], timing[T_LEVEL] = clock[DEPTH, wires], clock[T_DEPTH, wires]
        timing[TAIL], timing[T_CEILING] = after[:, DEPTH], rules.t_depth - after[:, T_DEPTH]
        timing[T_CEILING] = np.minimum(timing[T_CEILING], timing[T_LEVEL].max())
        timing -= timing[[ARRIVAL, TAIL, T_LEVEL, T_LEVEL]].min(axis=1, keepdims=True)
        allowed = rules.live_graph.among(wires.tolist()).mask() if rules.live_graph else None
        return Goal(timing, rules.weights, rules.pinned, allowed)

    def _improve(self, gates: Array, goal: Goal, source: Array | None) -> CnotCircuit | None:
        """A checked circuit that scores better than these gates, if one is found."""
        size = goal.timing.shape[1]
        if source is not None and rank(source) == size:
            source = None
        parts = (gates, goal.timing, goal.allowed, source)
        key = tuple(None if part is None else part.tobytes() for part in parts)
        if key not in self._answers:
            self._answers[key] = self._solve(CnotCircuit(gates, np.arange(size), ""), goal, source)
        better = self._answers[key]
        self.tally["seen"] += 1
        if better is not None:
            self.tally[better.method] += 1
        return better

    def _solve(self, present: CnotCircuit, goal: Goal, source: Array | None) -> CnotCircuit | None:
        search, size = self.search, len(present.permutation)
        if search.method == "auto" and present.depth * _WIRES_PER_LAYER[source is not None] < size:
            return None
        matrix = matrix_of(present.gates, size)
        if source is None and _is_minimal(present, matrix):
            return None
        attempt = Attempt(
            search.method,
            search.cost,
            search.work_per_gate * min(len(present.gates), _MOST_PAID_GATES) * size**0.5,
            int(self.rng.integers(1 << 62)),
            search.stop,
            int(self.rng.integers(4)),
            depth_to_beat=present.depth,
            count_to_beat=len(present.gates),
        )
        try:
            if source is None:
                source, target = np.eye(size, dtype=bool), matrix
                found = attempt.solve(matrix, goal)
            else:
                target = apply_gates(present.gates, source)
                found = solve_tables(attempt, search.ancilla_method, source, target, goal, matrix)
        except MethodError:
            return None
        # The present gates may be off the device's pairs, and still have to be beaten.
        if found is None or best_of([present, found], replace(goal, allowed=None)) is not found:
            return None
        verify(found, source, target)
        return found


def _paths_after(gates: Array, ahead: Array, start: int, size: int) -> Array:
    """The look-ahead entry that follows the block on each of its wires."""
    following = np.zeros(size, dtype=np.int64)
    successors = ahead[start : start + len(gates), NEXT_ON_A : NEXT_ON_B + 1]
    leaves = successors >= start + len(gates)
    following[gates[leaves]] = successors[leaves]
    return ahead[following]


def _is_minimal(present: CnotCircuit, matrix: Array) -> bool:
    """Whether both bounds are met: a layer at most iswaps a weight, and a gate changes one row."""
    row_weights = matrix.sum(axis=1)
    heaviest = max(row_weights.max(), matrix.sum(axis=0).max())
    return 2 ** (present.depth - 1) < heaviest and len(present.gates) == (row_weights > 1).sum()
