"""A circuit in a Pauli frame."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qiskit.circuit import Gate, Reset

from ...circuit.meaning import PAULI_ROTATION, Rotation
from ...circuit.ops import Op, Ops, Rows
from ...circuit.primitives import clifford_rows, frame_rows, rotation_rows
from ...jit.kernels import Array
from ...rewrite.pauli.frames import Framed, push_locals
from ...rewrite.rows import (
    ANCHOR,
    CX,
    FIXED,
    KIND,
    NO_SOURCE,
    OPAQUE,
    PHASE,
    RESET,
    SOURCE,
    T_GATE,
    star_rows,
)
from ...synthesis.clifford.local import Z


@dataclass(frozen=True)
class Reading:
    circuit: Framed  # whose sources are the indices of the operations
    phase: float  # besides the circuit's own, and less the shares of unbound angles


def read_ops(
    ops: Ops, kept: Array | bool = False, opens_pairs: bool = True, uses_resets: bool = True
) -> Reading:
    """What is ``kept`` is not looked into, nor is ``rzz`` without ``opens_pairs``."""

    def rows_of(op: Op, is_kept: bool) -> Rows:
        if not is_kept and (single := op.one_qubit):
            if single.rotation is None:
                return frame_rows(single.frame)
            kind, axis = T_GATE if op.name in ("t", "tdg") else PHASE, single.rotation.axis
            return [(kind, 0, 0, 1, NO_SOURCE, axis, axis), *frame_rows(single.frame)]
        if not is_kept and op.two_qubit:
            return clifford_rows(op.two_qubit)
        if not is_kept and op.pauli_rotation and (opens_pairs or op.name == PAULI_ROTATION):
            return rotation_rows(op.pauli_rotation[0], range(op.qubits))
        kind = _kind_of(op, is_kept)
        kind = OPAQUE if kind == RESET and not uses_resets else kind
        return star_rows(kind, op.width, int(not op.is_directive))

    rows = ops.rows(rows_of, kept)
    rows[rows[:, KIND] == CX, SOURCE] = NO_SOURCE
    phases = ops.each(_phase_of, float) * (1 - kept)
    return Reading(push_locals(rows, ops.width), math.fsum(phases[phases != 0].tolist()))


def rotation_of(op: Op) -> Rotation | None:
    """That of a gate which has one. For one on several qubits, an ``rz`` by its angle."""
    if op.one_qubit:
        return op.one_qubit.rotation
    return None if op.two_qubit or not op.pauli_rotation else Rotation(Z, op.pauli_rotation[1], 0)


def _phase_of(op: Op) -> float:
    if single := op.one_qubit:
        is_bound = single.rotation is not None and isinstance(single.rotation.angle, float)
        return single.phase + (
            single.rotation.share * single.rotation.angle if single.rotation and is_bound else 0
        )
    return op.two_qubit.phase if op.two_qubit else 0.0


def _kind_of(op: Op, is_kept: bool) -> int:
    if op.is_pair:
        return FIXED
    if is_kept or (op.spelling and op.name in ("t", "tdg")):
        return ANCHOR
    if op.width > 1:  # these end a window, but a barrier or a measurement can change wires
        return OPAQUE if op.name in ("barrier", "measure") else ANCHOR
    if op.spelling or isinstance(op.operation, Gate):
        return OPAQUE
    return RESET if isinstance(op.operation, Reset) else ANCHOR
