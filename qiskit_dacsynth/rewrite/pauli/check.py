"""The final check of a circuit in a Pauli frame, which shares no step with the search.

Random Pauli strings, with their phases, are sent through both circuits. Each event notes which of
them it anticommutes with, and is then multiplied into a random half. So a wrong string, or two
anticommuting events in the wrong order, changes a note, and a wrong sign changes a phase. One fault
escapes one string with a chance of at most 3/4, and there are 256.
"""

from __future__ import annotations

import numpy as np

from ...errors import VerificationError
from ...gf2.bits import scramble
from ...jit.kernels import INT, Array, array, kernel, subroutine
from ...synthesis.clifford.local import Y
from ..rows import AXES_A, AXES_B, CX, KIND, SOURCE, A, B
from .frames import Framed

_WORDS = 4


def verify_framed(before: Framed, after: Framed) -> None:
    """Raise unless the circuits are equal, up to their global phases."""
    for salt in range(_WORDS):
        if not all(map(np.array_equal, _account(before, salt), _account(after, salt))):
            raise VerificationError("a rewritten circuit")


def _account(circuit: Framed, salt: int) -> tuple[Array, ...]:
    events = circuit.events()
    outputs = np.zeros((circuit.wires, circuit.rows.shape[1]), dtype=np.int64)
    outputs[:, A] = outputs[:, B] = circuit.final
    outputs[:, AXES_A] = outputs[:, AXES_B] = circuit.frames
    rows = np.concatenate([circuit.rows, outputs])
    rows[events, SOURCE] = np.arange(len(events))
    rows[len(circuit.rows) :, SOURCE] = len(events) + np.arange(circuit.wires)
    strings = np.zeros((circuit.wires, 2), dtype=np.int64)
    strings[circuit.initial] = np.random.default_rng(salt).integers(
        -(1 << 63), 1 << 63, strings.shape
    )
    notes, phases = np.zeros((len(events) + circuit.wires, 4), np.int64), np.zeros(2, np.int64)
    _send_strings(rows, len(circuit.rows), strings, phases, notes, salt)
    return circuit.rows[events, SOURCE], notes, phases


@subroutine
def _against(strings: Array, wire: int, axis: int) -> int:
    return strings[wire, 1] & -(axis & 1) ^ strings[wire, 0] & -(axis >> 1 & 1)


@subroutine
def _multiply(strings: Array, phases: Array, wire: int, axis: int, chosen: int) -> None:
    """Multiply the chosen strings by an axis. A phase is a power of i, with a bit in each word."""
    quarter = chosen if axis & 3 == Y else 0
    phases[1] ^= phases[0] & quarter ^ chosen & (-(axis >> 2) ^ strings[wire, 1] & -(axis & 1))
    phases[0] ^= quarter
    strings[wire, 0] ^= chosen & -(axis & 1)
    strings[wire, 1] ^= chosen & -(axis >> 1 & 1)


@kernel(array(2), INT, array(2), array(1), array(2), INT)
def _send_strings(
    rows: Array, first_output: int, strings: Array, phases: Array, notes: Array, salt: int
) -> None:
    for row in range(len(rows)):
        a, b, p, q = rows[row, A], rows[row, B], rows[row, AXES_A], rows[row, AXES_B]
        if rows[row, KIND] == CX:
            onto_b, onto_a = _against(strings, a, p), _against(strings, b, q)
            _multiply(strings, phases, a, p, onto_a)
            _multiply(strings, phases, b, q, onto_b)
            phases[1] ^= onto_a & onto_b
            continue
        for part in range(2 if a == b else 4):
            wire, axes = (a, p) if part < 2 else (b, q)
            axis, other = (axes >> 3, axes & 7) if part & 1 else (axes & 7, axes >> 3)
            if axis:
                notes[rows[row, SOURCE], part] = _against(strings, wire, axis)
                chosen = scramble((salt + 1 << 48) + 4 * rows[row, SOURCE] + part)
                # Outputs take the strings apart, which leaves nothing but their phases.
                chosen = chosen if row < first_output else _against(strings, wire, other)
                _multiply(strings, phases, wire, axis, chosen)
