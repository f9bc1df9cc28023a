"""Running a narrow circuit on states, and comparing two wide ones gate by gate."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..jit.kernels import Array, array, kernel
from ..rewrite.rows import SOURCE, TIME, A, B
from ..synthesis.clifford.local import PAULI_MATRIX, X
from .dag import read_qiskit_circuit
from .equality import ParameterValues
from .meaning import STANDARD_GATES, make_gate, matrix_of, plain
from .ops import Op, Ops, Rows

MOST_QUBITS = 16  # that are worth running
TOLERANCE = 1e-8  # in the norm of a state

_ENTRY_TOLERANCE = 1e-11

_Part = tuple[int, int, Array]


class Flat(NamedTuple):
    """A circuit as CNOTs and one-qubit matrices."""

    wires: Array  # each one's control and target, which are the same unless it is a CNOT
    matrices: Array
    sources: Array  # the index of each one's operation
    phase: float

    @classmethod
    def of(cls, ops: Ops, values: ParameterValues) -> Flat:
        """It leaves out all that ``can_run`` does not hold for."""
        matrices: list[Array] = []

        def rows_of(op: Op, _: bool) -> Rows:
            parts = _parts_of(op, values) if can_run(op) else []
            first = len(matrices)
            matrices.extend(matrix for _, _, matrix in parts)
            return [(0, a, b, at, 0, 0, 0) for at, (a, b, _) in enumerate(parts, first)]

        rows, phase = ops.rows(rows_of), values.of(plain(ops.phase))
        phases = ops.each(
            lambda op: op.name == "global_phase" and sum(map(values.of, op.params)), float
        )
        table = np.array(matrices, dtype=complex).reshape(-1, 2, 2)
        return cls(
            rows[:, [A, B]].copy(), table[rows[:, TIME]], rows[:, SOURCE], phase + phases.sum()
        )

    @property
    def is_pair(self) -> Array:
        return self.wires[:, 0] != self.wires[:, 1]

    def applied_to(self, states: Array) -> Array:
        """``states`` has one in each row."""
        amplitudes = np.multiply(states, np.exp(1j * self.phase), order="C")
        no_probes, no_marks = np.zeros((0, 0), np.int64), np.zeros((0, 0))
        _run(
            np.array(self.wires, order="C"), self.matrices, amplitudes.ravel(), no_probes, no_marks
        )
        return amplitudes

    def trace(self, state: Array, probes: Array) -> Array:
        """Before the first gate and after each, a number for each row of places in the state. It
        changes with those amplitudes, but not with their common phase."""
        marks = np.zeros((len(self.wires) + 1, len(probes)))
        wires = np.concatenate([[[0, 0]], self.wires])
        _run(wires, np.concatenate([[np.eye(2)], self.matrices]), state.copy(), probes, marks)
        return marks

    def phase_over(self, other: Flat) -> float | None:
        """By how much its phase is ahead, if the two have the same gates on every wire."""
        if len(self.wires) != len(other.wires):
            return None
        own, their = self._layered(), other._layered()
        ours, theirs = self.matrices[own], other.matrices[their]
        phases = np.angle((ours * theirs.conj()).sum(axis=(1, 2))) * ~self.is_pair[own]
        gap = np.abs(ours - theirs * np.exp(1j * phases)[:, None, None]).max(initial=0)
        if not (np.array_equal(self.wires[own], other.wires[their]) and gap <= _ENTRY_TOLERANCE):
            return None
        return float(np.angle(np.exp(1j * (self.phase - other.phase + phases.sum()))))

    def _layered(self) -> Array:
        clock, layers = [0] * (int(self.wires.max(initial=0)) + 1), []
        for a, b in self.wires.tolist():
            clock[a] = clock[b] = max(clock[a], clock[b]) + 1
            layers.append(clock[a])
        return np.lexsort((self.wires[:, 1], layers))


def can_run(op: Op) -> bool:
    is_standard = op.spelling is not None and op.name in STANDARD_GATES
    return is_standard or (op.qubits == 1 and is_matrix_gate(op.operation))


def cnots_of(op: Op) -> int:
    """About how many a standard gate needs."""
    return max(5 * op.qubits - 9, 0) if op.spelling else 0


def cnots_in(ops: Ops) -> int:
    return sum(uses * cnots_of(op) for op, uses in ops.counts.items())


def random_states(count: int, qubits: int, seed: int) -> Array:
    """Of norm one, and with no amplitude near zero."""
    sizes, turns = np.random.default_rng(seed).random((2, count, 1 << qubits))
    states = (0.5 + sizes) * np.exp(2j * np.pi * turns)
    return states / np.linalg.norm(states, axis=1, keepdims=True)


def are_close(first: Array, second: Array, tolerance: float = TOLERANCE) -> bool:
    return bool(np.linalg.norm(first - second, axis=-1).max() <= tolerance)


def act_alike(first: Ops, second: Ops) -> bool:
    """Whether two circuits on the same qubits can be shown to be equal, phase included."""
    values = ParameterValues(seed=2)
    ours, theirs = Flat.of(first, values), Flat.of(second, values)
    if (phase := ours.phase_over(theirs)) is not None or first.qubits > MOST_QUBITS:
        return phase is not None and abs(phase) <= TOLERANCE
    states = random_states(1, first.qubits, seed=2)
    # An error on one string is spread as thinly as that string's amplitude.
    tolerance = max(TOLERANCE / len(states[0]) ** 0.5, 1e-10)
    return are_close(ours.applied_to(states), theirs.applied_to(states), tolerance)


def is_matrix_gate(operation: Any) -> bool:
    """Whether stock reads a matrix from it. A file's gate may have that name too."""
    params = getattr(operation, "params", ()) if operation.name == "unitary" else ()
    return [np.shape(each) for each in params] == [(1 << operation.num_qubits,) * 2]


def _parts_of(op: Op, values: ParameterValues) -> list[_Part]:
    if op.spelling is None:
        return [(0, 0, op.operation.params[0])]
    angles = tuple(map(values.of, op.params))
    return _standard_parts(op.name, angles) if angles else _fixed_parts(op.name)


def _standard_parts(name: str, angles: tuple[float, ...] = ()) -> list[_Part]:
    if (qubits := STANDARD_GATES[name].num_qubits) <= 1:
        return [(0, 0, matrix_of(name, angles))] * qubits
    if name == "cx":
        return [(0, 1, PAULI_MATRIX[X])]
    body = make_gate(name, angles).definition
    parts = [(0, 0, np.exp(1j * body.global_phase) * np.eye(2))] * bool(body.global_phase)
    for op, wires in read_qiskit_circuit(body):
        parts += [(wires[a], wires[b], each) for a, b, each in _standard_parts(op.name, op.params)]
    return parts


_fixed_parts = cache(_standard_parts)


@kernel(array(2), array(3, complex), array(1, complex), array(2), array(2, float))
def _run(wires: Array, matrices: Array, state: Array, probes: Array, marks: Array) -> None:
    for gate in range(len(wires)):
        step = 1 << wires[gate, 1]
        control = 1 << wires[gate, 0] & ~step
        a, b = matrices[gate, 0, 0], matrices[gate, 0, 1]
        c, d = matrices[gate, 1, 0], matrices[gate, 1, 1]
        for first in range(0, len(state), 2 * step):
            lows, highs = state[first : first + step], state[first + step : first + 2 * step]
            if control:
                for at in range(step):
                    if (first | at) & control:
                        lows[at], highs[at] = highs[at], lows[at]
            elif b == 0 and c == 0:
                for at in range(step):
                    lows[at], highs[at] = a * lows[at], d * highs[at]
            else:
                for at in range(step):
                    lows[at], highs[at] = a * lows[at] + b * highs[at], c * lows[at] + d * highs[at]
        for row in range(len(probes)):
            total = 0j
            for place in range(1, probes.shape[1]):
                total += place * state[probes[row, place]]
            marks[gate, row] = (total * state[probes[row, 0]].conjugate()).real
