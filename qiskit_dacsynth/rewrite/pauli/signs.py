"""Giving a searched circuit its signs and its global phase.

Seen from the start, each rotation, each opaque gate's X and Z, and each output's X and Z is a Pauli
string. The search keeps those strings, and here they get the signs that they had before it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...jit.kernels import Array
from ...synthesis.circuit import inverse_permutation
from ...synthesis.clifford.gates import renamed
from ...synthesis.clifford.local import MINUS
from ...synthesis.clifford.phase import phase_between
from ...synthesis.clifford.tableau import Tableau
from ..rows import AXES_A, AXES_B, CX, KIND, A, B
from .frames import Framed, gates_of


def with_signs(draft: Framed, original: Framed) -> Framed:
    """The draft, which is the original up to Pauli gates and phase, made equal up to phase."""
    _, bits = _independent_parts(original, draft)
    (old_rows, old_outputs), (new_rows, new_outputs) = _signs(original, bits), _signs(draft, bits)
    rows = draft.rows.copy()
    rows[draft.events(), AXES_A:] ^= old_rows[original.events()] ^ new_rows[draft.events()]
    return replace(draft, rows=rows, frames=draft.frames ^ old_outputs ^ new_outputs)


def _independent_parts(circuit: Framed, other: Framed) -> tuple[Array, Array]:
    """For each input, the set of wires that either circuit joins it to, and its place there."""
    pairs = np.concatenate(
        [inverse_permutation(each.starts)[gates_of(each.rows)[:, :2]] for each in (circuit, other)]
    )
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(circuit.wires,) * 2)
    _, parts = connected_components(links, directed=False)
    order = np.argsort(parts, kind="stable")
    places = np.arange(circuit.wires) - np.searchsorted(parts[order], parts[order])
    return parts, places[inverse_permutation(order)]


def _signs(circuit: Framed, bits: Array) -> tuple[Array, Array]:
    """The minus signs of the Pauli strings, laid out like the rows' axes and like the frames."""
    tableau = Tableau(bits[inverse_permutation(circuit.starts)].tolist())
    entangle, is_negative = tableau.entangle, tableau.is_negative

    def minuses(wire: int, axes: int) -> int:
        second = axes >> 3 and is_negative(wire, axes >> 3)
        return MINUS * (is_negative(wire, axes & 7) | second << 3)

    signs: list[int] = []
    columns = (circuit.rows[:, column].tolist() for column in (KIND, A, B, AXES_A, AXES_B))
    for kind, a, b, p, q in zip(*columns, strict=True):
        if kind == CX:
            entangle(a, b, p, q)
            signs += 0, 0
        else:
            first = minuses(a, p)
            signs += first, first if a == b else minuses(b, q)
    outputs = list(map(minuses, circuit.ends.tolist(), circuit.frames.tolist()))
    return np.array(signs, dtype=np.int64).reshape(-1, 2), np.array(outputs, dtype=np.int64)


def phase_gap(original: Framed, signed: Framed) -> float:
    """The global phase that makes a circuit equal to the original, if it is so up to a phase.

    Then their Clifford parts differ by that phase alone, and the zero state shows it.
    """
    parts, bits = _independent_parts(original, signed)
    sizes = np.bincount(parts)
    joined, circuits = np.flatnonzero(sizes > 1), []
    for circuit in (original, signed):
        # Each wire is named after the input of the original whose wire has the same output.
        names = inverse_permutation(original.starts)[original.ends][
            inverse_permutation(circuit.ends)
        ]
        gates = renamed(circuit.clifford_part(), names)
        gates = gates[np.argsort(parts[gates[:, 0]], kind="stable")]
        spans = np.searchsorted(parts[gates[:, 0]], [joined, joined + 1]).T.tolist()
        circuits.append([renamed(gates[start:end], bits) for start, end in spans])
    eighths = sum(map(phase_between, *circuits, sizes[joined].tolist()))
    return (eighths + original.eighths - signed.eighths) % 8 * np.pi / 4
