"""Telling from what an operation does to two random states that it is a gate under controls."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit.kernels import Array

_TOLERANCE = 1e-9  # as a share of an amplitude


class UnderControls(NamedTuple):
    controls: dict[int, int]  # the value on which each fires
    target: int
    matrix: Array

    @property
    def cost(self) -> int:
        """In CNOTs, with enough zeros."""
        return max(6 * len(self.controls) - 5, 0)


def gates_under_controls(
    before: Array, after: Array, most_cost: float
) -> tuple[list[UnderControls], float] | None:
    """One one-qubit gate, or a phase for each marked string; and the phase of all other strings.

    Args:
        before: Two states, with no amplitude near zero.
    """
    ratios, qubits = after / before, range(before.shape[1].bit_length() - 1)
    samples = ratios[0, np.random.default_rng(0).integers(ratios.shape[1], size=9)]
    common = max(samples, key=lambda each: np.count_nonzero(np.abs(samples - each) < _TOLERANCE))
    if not abs(abs(common) - 1) < _TOLERANCE:
        return None
    strings = np.flatnonzero((np.abs(ratios - common) > _TOLERANCE).any(axis=0))
    if np.abs(ratios[0] - ratios[1]).max() < _TOLERANCE:
        gates = _marked(ratios[0] / common, strings, qubits, most_cost)
    else:
        gates = _single(before, after / common, strings, qubits)
    is_short = gates is not None and sum(each.cost for each in gates) <= most_cost
    return (gates or [], float(np.angle(common))) if is_short else None


def _marked(
    phases: Array, strings: Array, qubits: range, most: float
) -> list[UnderControls] | None:
    active = [
        q
        for q in qubits
        if np.abs(phases[strings] - phases[strings ^ 1 << q]).max(initial=0) > _TOLERANCE
    ]
    marked = np.unique(strings & sum(1 << qubit for qubit in active)).tolist()
    if len(marked) > most:
        return None
    gates = []
    while marked:
        string = marked.pop()
        # Two marked strings that differ in one bit are one gate.
        target = next((q for q in active if string ^ 1 << q in marked), active[-1])
        both = [string & ~(1 << target), string | 1 << target]
        entries = [phases[each] if each == string or each in marked else 1 for each in both]
        marked = [each for each in marked if each not in both]
        controls = {qubit: string >> qubit & 1 for qubit in active if qubit != target}
        gates.append(UnderControls(controls, target, np.diag(entries).astype(complex)))
    return gates


def _single(
    before: Array, after: Array, strings: Array, qubits: range
) -> list[UnderControls] | None:
    first = int(strings[0])
    free = [qubit for qubit in qubits if ((strings ^ first) >> qubit & 1).any()]
    for target in free if len(strings) == 1 << len(free) else ():
        lows = strings[strings >> target & 1 == 0]
        old, new = (each[:, [lows, lows | 1 << target]] for each in (before, after))
        matrix = np.linalg.solve(old[:, :, 0], new[:, :, 0]).T
        if np.abs(matrix @ old - new).max() < _TOLERANCE * np.abs(old).max():
            left, _, right = np.linalg.svd(matrix)
            controls = {qubit: first >> qubit & 1 for qubit in qubits if qubit not in free}
            return [UnderControls(controls, target, left @ right)]
    return None
