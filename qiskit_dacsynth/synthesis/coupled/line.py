"""Linear depth on a line, from Qiskit's routines for the layers of a Clifford.

CNOTs take 5n layers (Kutin, Moulton and Smithline), and so do CZs and CNOTs together (Maslov and
Yang). CZs alone take 2n + 2 (Maslov and Roetteler). That makes 2n + 2 for a state and 7n + 2 for
any Clifford.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...jit.kernels import Array
from ..clifford.gates import inverted, join, local_gates, renamed
from ..clifford.graphs import as_graph
from ..clifford.isometry import Isometry
from ..clifford.local import HADAMARD, IDENTITY, S_DAGGER, X, Z

_FRAME_OF = {"s": S_DAGGER, "sdg": S_DAGGER, "z": IDENTITY}


def unitary_on_line(unitary: Isometry) -> Array:
    from qiskit.synthesis import synth_cnot_depth_line_kms, synth_cx_cz_depth_line_my

    if (matrix := unitary.linear_map()) is not None:
        return _gates_of(synth_cnot_depth_line_kms(matrix))
    size, (edges, turns) = unitary.size, as_graph(*unitary.choi_stabilizers())
    on_outputs = turns[:, 0] < size
    # The last layer reverses the wires, so the linear map does too.
    first = synth_cx_cz_depth_line_my(
        edges[:size, size:][::-1].copy(), np.triu(edges[size:, size:])
    )
    return join(
        renamed(turns[~on_outputs], np.arange(2 * size) - size),
        _gates_of(first),
        _graph_layer(edges[:size, :size], turns[on_outputs]),
    )


def state_on_line(stabilizers: Array) -> Array:
    return _graph_layer(*as_graph(*np.hsplit(stabilizers, 2)))


def _graph_layer(edges: Array, turns: Array) -> Array:
    """Hadamards, a reversal of the wires, these CZs, and the inverse of the turns."""
    from qiskit.synthesis import synth_cz_depth_line_mr

    layer = _gates_of(synth_cz_depth_line_mr(np.triu(edges[::-1, ::-1])))
    return join(local_gates(range(len(edges)), HADAMARD), layer, inverted(turns))


def _gates_of(circuit: Any) -> Array:
    gates, wire_of = [], {qubit: wire for wire, qubit in enumerate(circuit.qubits)}
    for instruction in circuit.data:
        wires = [wire_of[qubit] for qubit in instruction.qubits]
        axes = (Z, X) if instruction.name == "cx" else (_FRAME_OF[instruction.name],) * 2
        gates.append((wires[0], wires[-1], *axes))
    return join(gates)
