"""What makes one circuit for a matrix better than another."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..jit.kernels import Array, array, kernel, subroutine
from .circuit import CnotCircuit, as_gates

# Rows of a timing table, which has a column for each wire.
ARRIVAL = 0  # when the input is ready
TAIL = 1  # the longest path after the output
T_LEVEL = 2  # the most T gates on a path to the input
T_CEILING = 3  # the most T gates that a path to the output may have

# Entries of a weight vector. A score is the weighted sum of the first three figures.
LATEST = 0  # the latest finish, tail included
SOFT_LATEST = 1  # a soft maximum of the finishes, which also rewards wires that are not critical
COUNT = 2  # the number of CNOTs
SHARPNESS = 3  # how near the soft maximum is to the true one

NO_LIMIT = 1 << 30


@dataclass(frozen=True)
class Goal:
    """The surroundings of a block, the rules that it must keep, and how it is scored."""

    timing: Array
    weights: Array
    exact: bool
    allowed: Array | None = None  # allowed[control, target]; implies exact

    @classmethod
    def alone(cls, size: int, objective: str = "depth", exact: bool = False) -> Goal:
        """The goal of a matrix with no circuit around it."""
        weights = (1e-6, 0.0, 1.0, 1.0) if objective == "cx_count" else (1.0, 0.0, 1e-8, 1.0)
        return cls(np.zeros((4, size), dtype=np.int64), np.array(weights), exact)

    @property
    def counts_gates(self) -> bool:
        """Whether CNOT count comes before depth."""
        return bool(self.weights[COUNT] > self.weights[LATEST] + self.weights[SOFT_LATEST])

    def figure(self, circuit: CnotCircuit) -> int:
        """The circuit's own value of the objective."""
        return len(circuit.gates) if self.counts_gates else circuit.depth

    def score(self, circuit: CnotCircuit) -> float:
        """Lower is better, and a circuit that breaks a rule scores infinity."""
        gates = as_gates(circuit.gates)
        if self.allowed is not None and not self.allowed[gates[:, 0], gates[:, 1]].all():
            return math.inf
        permutation = np.array(circuit.permutation, dtype=np.int64)
        return _score(gates, permutation, np.array(self.timing), np.array(self.weights))


def kernel_mask(allowed: Array | None) -> Array:
    """The allowed pairs as kernels take them: an empty mask allows all."""
    return np.zeros((0, 0), dtype=bool) if allowed is None else np.array(allowed, order="C")


@subroutine
def finish_score(finishes: Array, wires: int, gates: int, weights: Array) -> float:
    latest = 0
    for wire in range(wires):
        latest = max(latest, finishes[wire])
    crowd = 0.0
    for wire in range(wires):
        crowd += math.exp(weights[SHARPNESS] * (finishes[wire] - latest))
    soft_latest = latest + math.log(crowd) / weights[SHARPNESS]
    return weights[LATEST] * latest + weights[SOFT_LATEST] * soft_latest + weights[COUNT] * gates


@subroutine
def time_outputs(gates: Array, permutation: Array, timing: Array, clocks: Array) -> bool:
    """Put each output's finish in ``clocks[TAIL]``. False if one would raise the T-depth."""
    for wire in range(len(permutation)):
        clocks[ARRIVAL, wire], clocks[T_LEVEL, wire] = timing[ARRIVAL, wire], timing[T_LEVEL, wire]
    for gate in range(len(gates)):
        a, b = gates[gate, 0], gates[gate, 1]
        clocks[ARRIVAL, a] = clocks[ARRIVAL, b] = max(clocks[ARRIVAL, a], clocks[ARRIVAL, b]) + 1
        clocks[T_LEVEL, a] = clocks[T_LEVEL, b] = max(clocks[T_LEVEL, a], clocks[T_LEVEL, b])
    for output in range(len(permutation)):
        wire = permutation[output]
        if clocks[T_LEVEL, wire] > timing[T_CEILING, output]:
            return False
        clocks[TAIL, output] = clocks[ARRIVAL, wire] + timing[TAIL, output]
    return True


@kernel(array(2), array(1), array(2), array(1, float))
def _score(gates: Array, permutation: Array, timing: Array, weights: Array) -> float:
    clocks = np.zeros(timing.shape, dtype=np.int64)
    if not time_outputs(gates, permutation, timing, clocks):
        return math.inf
    return finish_score(clocks[TAIL], len(permutation), len(gates), weights)
