"""Guessing from its class the vector or matrix that an operation was given as."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import ControlledGate
from qiskit.circuit.library import DiagonalGate, Isometry, StatePreparation

from ...circuit.amplitudes import is_matrix_gate
from ...jit.kernels import Array
from .classes import guess

_MOST_CONTROLLED_QUBITS = 10  # a wider gate is known by its controls
_MOST_ROUNDING = 1e-4  # above what Qiskit accepts


class Numbers(NamedTuple):
    """Columns on the first qubits, of which the first few are the inputs; or a diagonal."""

    columns: Array
    zeros: range = range(0)  # the qubits that must start in zero for that to be all it does

    @property
    def qubits(self) -> int:
        return len(self.columns).bit_length() - 1

    @property
    def rounding(self) -> float:
        """How far they are from an isometry."""
        columns = self.columns
        if columns.ndim == 1:
            return float(np.abs(np.abs(columns) - 1).max())
        return float(
            np.linalg.norm(columns.conj().T @ columns - np.eye(columns.shape[1]), axis=0).max()
        )

    @property
    def is_valid(self) -> bool:
        return self.rounding < _MOST_ROUNDING


def numbers_of(operation: Any) -> Numbers | None:
    name, size, params = (
        operation.name,
        operation.num_qubits,
        list(getattr(operation, "params", [])),
    )
    if is_matrix_gate(operation):
        return Numbers(params[0])
    if isinstance(operation, StatePreparation) and name == "state_preparation":
        is_vector = len(params) == 1 << size and not isinstance(params[0], str)
        return Numbers(np.array(params, dtype=complex)[:, None], range(size)) if is_vector else None
    if isinstance(operation, Isometry) and name == "isometry":
        inputs = operation.iso_data.shape[1].bit_length() - 1
        return Numbers(operation.iso_data, range(inputs, size - operation.num_ancillas_dirty))
    if isinstance(operation, DiagonalGate) and name == "diagonal":
        return Numbers(np.array(params, dtype=complex))
    has_controls = isinstance(operation, ControlledGate) or name == "annotated"
    if not has_controls or size > _MOST_CONTROLLED_QUBITS:
        return None
    states, base, copies = meant = guess(operation)
    if not (states and copies == 1 and is_matrix_gate(base)):
        return None
    fired = slice(meant.ctrl_state, None, 1 << len(states))
    matrix = np.eye(1 << size, dtype=complex)
    matrix[fired, fired] = base.params[0]
    return Numbers(matrix)
