"""Splitting a state or a matrix into narrower ones, by gates between neighbours on its path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import cossin, hadamard, schur

from ...jit.kernels import Array
from ..clifford.local import Y, Z
from .parts import NEGLIGIBLE, Gate, Part, Plan, cnot, completed, rank_of, rotation


def split(part: Part) -> Plan:
    return _by_schmidt(part) if part.is_state else _by_shannon(part)


def by_selector(part: Part) -> Plan | None:
    """For a unitary with a qubit that only selects between two others, such as a control."""
    size, strings = len(part.wires), np.arange(len(part.columns))
    for qubit in range(size):
        low, high = (strings[strings >> qubit & 1 == value] for value in (0, 1))
        if np.linalg.norm(part.columns[np.ix_(low, high)]) < NEGLIGIBLE:
            wires = [*part.wires[:qubit], *part.wires[qubit + 1 :], part.wires[qubit]]
            return list(_selected([part.columns[np.ix_(own, own)] for own in (low, high)], wires))
    return None


def _by_schmidt(part: Part) -> Plan:
    """The weights of the middle cut on one side of it, copies on the other, and two isometries."""
    half = (len(part.wires) + 1) // 2
    low, high = part.wires[:half][::-1], part.wires[half:]  # each from the cut outwards
    table = part.columns.reshape(-1, *[2] * half).transpose(0, *range(half, 0, -1))
    highs, weights, lows = np.linalg.svd(table.reshape(-1, 1 << half), full_matrices=False)
    rank = rank_of(weights)
    bits, terms = max((rank - 1).bit_length(), 1), np.arange(rank)
    state = np.pad(weights[:rank], (0, (1 << bits) - rank))[:, None] + 0j
    plan: Plan = [Part(low[:bits], state / np.linalg.norm(state))]
    # Waves of CNOTs carry the bits across. Any invertible map of them will do on either side.
    line = [*low[:bits][::-1], *high[:bits]]
    values = {wire: terms >> bit & 1 for bit, wire in enumerate(low[:bits])}
    values |= dict.fromkeys(high[:bits], 0 * terms)
    for wave in range(bits):
        for at in range(bits - 1 - wave, 2 * bits - 1 - wave):
            values[line[at + 1]] = values[line[at + 1]] ^ values[line[at]]
            plan.append(cnot(line[at], line[at + 1]))
    for wires, columns in (low, lows[:rank].T), (high, highs[:, :rank]):
        strings = sum(values[wire] << bit for bit, wire in enumerate(wires[:bits]))
        plan.append(Part(wires, columns, np.eye(len(columns), dtype=complex)[:, strings]))
    return plan


def _by_shannon(part: Part) -> Plan:
    """Matrices on all qubits but the last, and rotations of that one which the others select."""
    whole, half = completed(part.columns) @ completed(part.inputs).conj().T, len(part.columns) // 2
    wires = part.wires
    after, angles, before = cossin(whole, half, half, separate=True)
    first: Plan = [Part(wires[:-1], before[0] @ part.inputs[:half], part.inputs[:half])]
    if part.inputs[half:].any():
        first = list(_selected(before, wires))
    return [*first, *_selected_rotation(Y, 2 * angles, wires), *_selected(after, wires)]


def _selected(both: Sequence[Array], wires: Sequence[int]) -> Iterator[Gate | Part]:
    if_zero, if_one = both
    triangle, basis = schur(if_zero @ if_one.conj().T, output="complex")
    angles = np.angle(triangle.diagonal())
    yield Part(wires[:-1], np.exp(0.5j * angles)[:, None] * (basis.conj().T @ if_one))
    yield from _selected_rotation(Z, -angles, wires)
    yield Part(wires[:-1], basis)


def _selected_rotation(axis: int, angles: Array, wires: Sequence[int]) -> Iterator[Gate]:
    """The last wire runs through all parities in a Gray code, of which the far steps are rare."""
    shares, parity, last = hadamard(len(angles)) @ angles / len(angles), 0, len(wires) - 1
    for count in range(1, len(angles) + 1):
        yield rotation(axis, shares[parity], wires[last])
        first = max(last - (count & -count).bit_length(), 0)
        gathering = [cnot(wires[at], wires[at + 1]) for at in range(first, last)]
        yield from (*gathering, *gathering[-2::-1])
        parity ^= len(angles) - (1 << first)
