"""Telling from what an operation does to two random states that it is a gate under controls."""

from __future__ import annotations

import numpy as np

from ...jit.kernels import Array
from .parts import Gate

_TOLERANCE = 1e-9  # as a share of an amplitude


def gates_under_controls(
    before: Array, after: Array, most_cost: float
) -> tuple[list[Gate], float] | None:
    """One one-qubit gate, or a phase for each marked string; and the phase of all other strings.

    Args:
        before: Two states, with no amplitude near zero.
    """
    ratios = after / before
    if np.abs(ratios[0] - ratios[1]).max() < _TOLERANCE:
        found = marked_strings(ratios[0], most_cost)
    else:
        common = _commonest(ratios[0])
        strings = np.flatnonzero((np.abs(ratios - common) > _TOLERANCE).any(axis=0))
        gate = (
            _single(before, after / common, strings) if abs(abs(common) - 1) < _TOLERANCE else None
        )
        found = ([gate], float(np.angle(common))) if gate else None
    return found if found and sum(each.cost for each in found[0]) <= most_cost else None


def marked_strings(entries: Array, most: float) -> tuple[list[Gate], float] | None:
    """Gates for a diagonal with at most so many, and the phase of all other strings."""
    phases, qubits = entries / (common := _commonest(entries)), range(len(entries).bit_length() - 1)
    strings = np.flatnonzero(np.abs(phases - 1) > _TOLERANCE)
    active = [
        q
        for q in qubits
        if np.abs(phases[strings] - phases[strings ^ 1 << q]).max(initial=0) > _TOLERANCE
    ]
    marked = sorted({*(strings & sum(1 << qubit for qubit in active)).tolist()})
    if len(marked) > most:
        return None
    gates = []
    while marked:
        string = marked.pop()
        # Two marked strings that differ in one bit are one gate.
        target = next((q for q in active if string ^ 1 << q in marked), active[-1])
        both = [string & ~(1 << target), string | 1 << target]
        own = [phases[each] if each == string or each in marked else 1 for each in both]
        marked = [each for each in marked if each not in both]
        controls = {qubit: string >> qubit & 1 for qubit in active if qubit != target}
        gates.append(Gate(controls, target, np.diag(own).astype(complex)))
    return gates, float(np.angle(common))


def _commonest(entries: Array) -> complex:
    samples = np.random.default_rng(0).permutation(entries)[:15]
    return complex(
        max(samples, key=lambda each: np.count_nonzero(np.abs(samples - each) < _TOLERANCE))
    )


def _single(before: Array, after: Array, strings: Array) -> Gate | None:
    qubits = range(before.shape[1].bit_length() - 1)
    first = int(strings[0])
    free = [qubit for qubit in qubits if ((strings ^ first) >> qubit & 1).any()]
    for target in free if len(strings) == 1 << len(free) else ():
        lows = strings[strings >> target & 1 == 0]
        old, new = (each[:, [lows, lows | 1 << target]] for each in (before, after))
        matrix = np.linalg.solve(old[:, :, 0], new[:, :, 0]).T
        if np.abs(matrix @ old - new).max() < _TOLERANCE * np.abs(old).max():
            left, _, right = np.linalg.svd(matrix)
            controls = {qubit: first >> qubit & 1 for qubit in qubits if qubit not in free}
            return Gate(controls, target, left @ right)
    return None
