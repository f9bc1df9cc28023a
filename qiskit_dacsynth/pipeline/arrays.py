"""A circuit for a vector or a matrix, with its phase."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.quantum_info import Clifford
from qiskit.transpiler import PassManagerConfig
from threadpoolctl import ThreadpoolController

from ..circuit.amplitudes import TOLERANCE, Flat, are_close, random_states
from ..circuit.equality import ParameterValues
from ..circuit.meaning import clifford_circuit
from ..circuit.ops import Ops
from ..errors import MethodError
from ..jit.kernels import Array
from ..options import Options
from ..passes import functions
from ..synthesis.arrays.affine import as_affine_map
from ..synthesis.arrays.parts import nearest_isometry
from ..synthesis.arrays.solver import Solver
from ..synthesis.arrays.structure import diagonal_gates
from ..synthesis.coupled.graph import Graph
from .meaning.naming import as_circuit
from .meaning.spelling import Speller

ROUTING_COST = 1.8  # what a gate on any pair comes to, in gates on a path

_TIME_SHARE = 0.02  # of a time limit, for one linear map
_MOST_ENTRIES = 1 << 14  # above that, a few random states stand for all columns


class Synthesizer:
    def __init__(self, solver: Solver, options: Options, routing_cost: float) -> None:
        """See ``Solver.solve`` for the cost."""
        self._solver, self._options, self._routing_cost = solver, options, routing_cost
        self._speller = Speller(PassManagerConfig())

    def circuit(
        self, columns: Array, share: float = 1, graph: Graph | None = None
    ) -> QuantumCircuit | None:
        """For the nearest isometry, or for a diagonal. ``None`` if it is not worth the work."""
        # Workers have a fit each, and a sum over several threads would depend on their number.
        with _threads().limit(limits=1, user_api="blas"):
            columns = columns / np.abs(columns) if columns.ndim == 1 else nearest_isometry(columns)
            body = self._unphased(columns, share, graph)
        if body is None or (spelled := self.spelled(body)) is None:
            return None
        inputs, wanted = trials(columns)
        found = run_on(spelled, inputs)
        body.global_phase += (phase := np.angle(np.vdot(found, wanted)))
        return body if are_close(found * np.exp(1j * phase), wanted, TOLERANCE / 2) else None

    def linear(self, matrix: Array, graph: Graph | None = None) -> QuantumCircuit | None:
        """As in the pass, a named method is for all that it can do."""
        limit = self._options.time_limit and _TIME_SHARE * self._options.time_limit
        options = replace(self._options, allow_permutation=False, time_limit=limit, progress=None)
        try:
            return linear_circuit(matrix, graph, options)
        except MethodError:
            return linear_circuit(matrix, graph, replace(options, method="auto"))

    def spelled(self, body: QuantumCircuit) -> Ops | None:
        whole = Gate("body", body.num_qubits, [])
        whole.definition = body
        return self._speller.spelled(whole)

    def _unphased(self, columns: Array, share: float, graph: Graph | None) -> QuantumCircuit | None:
        qubits = len(columns).bit_length() - 1
        if columns.ndim == 1:
            gates = diagonal_gates(columns, range(qubits))
            return as_circuit(gates, qubits) if sum(g.cost for g in gates) < len(columns) else None
        if len(columns) == columns.shape[1]:
            if (body := self.linear(columns, graph)) is not None:
                return body
            if (body := clifford_circuit(columns)) is not None:
                options = Options(
                    effort="low", seed=self._options.seed, objective="cx_depth", workers=1
                )
                return functions.synthesize_clifford(Clifford(body), graph, options)
        found = self._solver.solve(columns, share, self._routing_cost, graph)
        return None if found is None else as_circuit(found, qubits)


def linear_circuit(matrix: Array, graph: Graph | None, options: Options) -> QuantumCircuit | None:
    """If CNOT and X gates make it."""
    if (affine := as_affine_map(matrix)) is None:
        return None
    circuit = functions.synthesize_linear(affine.matrix.astype(bool), graph, options).to_circuit()
    for qubit in np.flatnonzero(affine.offset).tolist():
        circuit.x(qubit)
    circuit.global_phase = affine.phase
    return circuit


def trials(columns: Array) -> tuple[Array, Array]:
    """States to try a circuit on, as rows, and what it should make of them."""
    count = columns.shape[-1]
    is_small = len(columns) * count <= max(_MOST_ENTRIES, len(columns))
    mixes = np.eye(count) if is_small else random_states(3, count.bit_length() - 1, seed=4)
    inputs = np.pad(mixes, ((0, 0), (0, len(columns) - count)))
    return inputs, mixes * columns if columns.ndim == 1 else mixes @ columns.T


def run_on(ops: Ops, states: Array) -> Array:
    return Flat.of(ops, ParameterValues()).applied_to(states)


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()
