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
from ...synthesis.clifford.gates import local_gates, renamed
from ...synthesis.clifford.local import MINUS
from ...synthesis.clifford.phase import phase_between
from ..rows import AXES_A, AXES_B, CX, KIND, A, B
from .frames import Framed, gate_rows, gates_of
from .rotations import minus_signs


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
        [inverse_permutation(each.initial)[gates_of(each.rows)[:, :2]] for each in (circuit, other)]
    )
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(circuit.wires,) * 2)
    _, parts = connected_components(links, directed=False)
    order = np.argsort(parts, kind="stable")
    places = np.arange(circuit.wires) - np.searchsorted(parts[order], parts[order])
    return parts, places[inverse_permutation(order)]


def _signs(circuit: Framed, bits: Array) -> tuple[Array, Array]:
    """The minus signs of the Pauli strings, laid out like the rows' axes and like the frames."""
    outputs = gate_rows(local_gates(circuit.final, circuit.frames))
    rows = np.concatenate([circuit.rows, outputs])
    # A row has up to two axes on each wire. Each becomes a row of its own.
    axes = rows[:, [AXES_A, AXES_A, AXES_B, AXES_B]] >> [0, 3, 0, 3] & 7
    is_event, is_single = rows[:, KIND] != CX, rows[:, A] == rows[:, B]
    axes[~is_event, 1:] = axes[is_single, 2:] = 0
    places, parts = np.nonzero(axes)
    probes = rows[places]
    probes[:, A], probes[:, AXES_A] = rows[places, A + (parts >> 1)], axes[places, parts]
    axes[places, parts] = MINUS * minus_signs(probes, bits[inverse_permutation(circuit.initial)])
    signs = axes[:, ::2] | axes[:, 1::2] << 3
    signs[is_single, 1] = signs[is_single, 0]
    return signs[: len(circuit.rows)], signs[len(circuit.rows) :, 0]


def phase_gap(original: Framed, signed: Framed) -> float:
    """The global phase that makes a circuit equal to the original, if it is so up to a phase.

    Then their Clifford parts differ by that phase alone, and the zero state shows it.
    """
    parts, bits = _independent_parts(original, signed)
    sizes = np.bincount(parts)
    joined, circuits = np.flatnonzero(sizes > 1), []
    for circuit in (original, signed):
        # Each wire is named after the input of the original whose wire has the same output.
        names = inverse_permutation(original.initial)[original.final][
            inverse_permutation(circuit.final)
        ]
        gates = renamed(circuit.clifford_part(), names)
        gates = gates[np.argsort(parts[gates[:, 0]], kind="stable")]
        spans = np.searchsorted(parts[gates[:, 0]], [joined, joined + 1]).T.tolist()
        circuits.append([renamed(gates[start:end], bits) for start, end in spans])
    eighths = sum(map(phase_between, *circuits, sizes[joined].tolist()))
    return (eighths + original.eighths - signed.eighths) % 8 * np.pi / 4
