"""Plans for the vectors and matrices that are less than they seem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import schur

from ...jit.kernels import Array
from ..clifford.local import HADAMARD, MATRIX
from .controls import marked_strings
from .parts import NEGLIGIBLE, Gate, Part, Plan, nearest_isometry, ones, rank_of
from .permutations import permutation_gates
from .strings import by_strings


def as_factors(part: Part) -> Plan | None:
    """Two qubits are in one factor if they stay entangled when all others are projected."""
    size, is_state = len(part.wires), part.is_state
    if size == 1 or not (is_state or part.is_unitary):
        return None
    # An axis for each qubit, the first first. That of a matrix is its row and its column.
    axes = [a for k in reversed(range(size)) for a in ([k] if is_state else [k, size + k])]
    sites = part.columns.reshape([2] * len(axes)).transpose(axes).reshape([4 - 2 * is_state] * size)
    probes = np.random.default_rng(0).normal(size=(size, len(sites), 2)) @ [1, 1j]
    own = [0]
    for other in range(1, size):
        pair = np.moveaxis(sites, other, 1)
        for probe in probes[2:]:
            pair = pair @ probe
        sizes = np.linalg.svd(pair, compute_uv=False)
        own += [other] * bool(sizes[1] > 10 * NEGLIGIBLE * sizes[0])
    if not (rest := [qubit for qubit in range(size) if qubit not in own]):
        return None
    table = sites.transpose(own + rest).reshape(len(sites) ** len(own), -1)
    left, sizes, right = np.linalg.svd(table, full_matrices=False)
    if rank_of(sizes) > 1:
        return None
    plan = Plan()
    for qubits, entries in (own, left[:, 0]), (rest, right[0]):
        count = len(qubits) * (2 - is_state)
        back = (
            list(range(count))[::-1]
            if is_state
            else [*range(count - 2, -1, -2), *range(count - 1, 0, -2)]
        )
        columns = entries.reshape([2] * count).transpose(back).reshape(1 << len(qubits), -1)
        plan.append(Part([part.wires[qubit] for qubit in qubits], nearest_isometry(columns)))
    return plan


def by_structure(part: Part) -> Iterator[Plan]:
    """All that apply, of which some may be long."""
    wires, columns = part.wires, part.columns
    if part.is_state:
        yield from by_strings(part)
        if np.ptp(np.abs(columns)) < NEGLIGIBLE / len(columns) ** 0.5:
            spreading = [Gate({}, wire, MATRIX[HADAMARD]) for wire in wires]
            yield [*spreading, *diagonal_gates(columns[:, 0] * len(columns) ** 0.5, wires)]
    elif part.is_unitary:
        images, strings = np.abs(columns).argmax(axis=0), np.arange(len(columns))
        if np.linalg.norm(columns * (strings[:, None] != images), axis=0).max() < NEGLIGIBLE:
            moves = [] if np.array_equal(images, strings) else permutation_gates(images)
            yield [
                *diagonal_gates(columns[images, strings], wires),
                *(g.moved(wires) for g in moves),
            ]
        elif plan := _under_controls(part):
            yield plan


def diagonal_gates(entries: Array, wires: Sequence[int]) -> list[Gate]:
    """A phase for each marked string, or for each term of a polynomial, as for a graph state."""
    terms = np.array(entries, dtype=complex)
    for qubit in range(len(wires)):
        halves = terms.reshape(-1, 2, 1 << qubit)
        halves[:, 1] /= halves[:, 0]
    ways: list[list[Gate]] = [[]]
    for term in np.flatnonzero(np.abs(np.angle(terms[1:])) > NEGLIGIBLE).tolist():
        *controls, target = ones(term + 1)
        phase = np.exp(1j * np.angle(terms[term + 1]))
        ways[0].append(Gate(dict.fromkeys(controls, 1), target, np.diag([1, phase])))
    if marked := marked_strings(entries, len(ways[0])):
        ways.append(marked[0])
    return [each.moved(wires) for each in min(ways, key=lambda way: sum(g.cost for g in way))]


def _under_controls(part: Part) -> Plan | None:
    """In its own basis the smaller matrix is diagonal, and only that needs the controls."""
    matrix, wires, strings = part.columns, part.wires, np.arange(len(part.columns))
    diagonal = matrix.diagonal()
    sizes = np.abs(matrix - np.diag(diagonal)).max(axis=0)
    common = diagonal[np.argmin(np.abs(diagonal[:, None] - diagonal).clip(max=1e-6).sum(axis=0))]
    moved = strings[(sizes > NEGLIGIBLE) | (np.abs(diagonal - common) > NEGLIGIBLE)]
    free = ones(int(np.bitwise_or.reduce(moved ^ moved[0])))
    if len(free) == len(wires):
        return None
    inside = strings[(strings ^ moved[0]) & ~sum(1 << qubit for qubit in free) == 0]
    triangle, basis = schur(matrix[np.ix_(inside, inside)], output="complex")
    entries = np.full(len(matrix), common)
    entries[inside], own = triangle.diagonal(), [wires[qubit] for qubit in free]
    return [Part(own, basis.conj().T), *diagonal_gates(entries, wires), Part(own, basis)]
