"""The public functions that synthesize one operator, for all pairs or for a coupling map."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford
from typing_extensions import Unpack

from ..circuit.meaning import make_gate
from ..circuit.ops import Ops
from ..errors import VerificationError
from ..gf2.algebra import matrix_of
from ..jit.kernels import Array
from ..keywords import CliffordKeywords, CoupledMatrixKeywords, MatrixKeywords, Pairs, documented
from ..options import Options, PassOptions
from ..rewrite.pauli.anneal import Annealer
from ..rewrite.pauli.linear import is_polished, linear_circuit
from ..rewrite.pauli.operators import OperatorSearch
from ..rewrite.pauli.race import operator_sweeps
from ..runner import Runner, count_workers
from ..synthesis.api import require_found
from ..synthesis.circuit import CnotCircuit, as_gates, verify
from ..synthesis.clifford.exact import with_signs_of
from ..synthesis.clifford.isometry import Isometry
from ..synthesis.coupled.graph import Graph
from ..synthesis.goal import Goal
from ..synthesis.validation import MOST_QUBITS, as_invertible
from ..warm_up import CLIFFORDS, MATRICES, OPERATORS, prepare
from .clifford.writer import write_cliffords

_SYNTHESIS_SHARE = 0.3  # of a time limit


@documented(MatrixKeywords)
def synthesize(
    matrix: ArrayLike, *, coupling_map: Pairs | None = None, **options: Unpack[MatrixKeywords]
) -> CnotCircuit:
    """A shallow CNOT circuit for an invertible matrix over GF(2).

    Args:
        matrix: A of ``y = A x``, as nested lists or an array of zeros and ones with at most 4096
            rows. ``cx(c, t)`` is ``row t ^= row c``.
        coupling_map: The pairs that CNOTs may use, either way round. Row i is its qubit i, and
            those qubits must be connected among themselves.

    Returns:
        The CNOTs, checked against the matrix.

    Raises:
        ValueError: The matrix, the map or an option is bad, or the named method cannot do this
            matrix.

    Example:
        >>> from qiskit_dacsynth import synthesize
        >>> synthesize([[1, 0, 0], [1, 1, 0], [1, 1, 1]]).depth
        2
    """
    settings, checked = Options.parse(options), as_invertible(matrix)
    return synthesize_linear(checked, _graph_of(coupling_map, len(checked)), settings)


@documented(CoupledMatrixKeywords)
def synth_cnot_depth_full_dac(
    matrix: ArrayLike, **options: Unpack[CoupledMatrixKeywords]
) -> QuantumCircuit:
    """As Qiskit's ``synth_cnot_*`` functions: a circuit for exactly this matrix.

    Args:
        matrix: As for :func:`synthesize`.

    Returns:
        A circuit of ``cx`` gates.

    Raises:
        ValueError: As :func:`synthesize`; also if a permutation is allowed.

    Example:
        >>> from qiskit_dacsynth import synth_cnot_depth_full_dac
        >>> dict(synth_cnot_depth_full_dac([[0, 1], [1, 0]]).count_ops())
        {'cx': 3}
    """
    if options.get("allow_permutation"):
        raise ValueError("allow_permutation must be False here; synthesize() returns a permutation")
    return synthesize(matrix, **options).to_circuit()


@documented(CliffordKeywords)
def synth_clifford_depth_dac(
    clifford: Clifford, coupling_map: Pairs | None = None, **options: Unpack[CliffordKeywords]
) -> QuantumCircuit:
    """A shallow circuit that equals the Clifford.

    Args:
        clifford: The operator, which has no global phase.
        coupling_map: The pairs that ``cx`` may use, and in which direction. The operator's qubits
            are its first ones, which must be connected among themselves.

    Returns:
        A circuit of ``cx`` and one-qubit Cliffords.

    Raises:
        ValueError: The Clifford, the map or an option is bad, or a permutation is allowed.

    Example:
        >>> from qiskit.quantum_info import Clifford, random_clifford
        >>> from qiskit_dacsynth import synth_clifford_depth_dac
        >>> clifford = random_clifford(4, seed=1)
        >>> circuit = synth_clifford_depth_dac(clifford, effort="low")
        >>> bool(Clifford(circuit) == clifford)
        True
    """
    settings = Options.parse_for_cliffords(options)
    if not isinstance(clifford, Clifford):
        raise ValueError(f"clifford must be a Clifford, not {type(clifford).__name__}")
    if settings.allow_permutation:
        raise ValueError("allow_permutation must be False here: the circuit equals the Clifford")
    return synthesize_clifford(clifford, _graph_of(coupling_map, clifford.num_qubits), settings)


def synthesize_linear(
    matrix: Array, graph: Graph | None, options: Options, rival: list[tuple[int, int]] | None = None
) -> CnotCircuit:
    """``rival`` are gates that may compute the matrix already, and are kept unless beaten."""
    size, given = len(matrix), None
    if rival is not None and np.max(rival, initial=0) < size:
        gates = as_gates(rival)
        if np.array_equal(matrix_of(gates, size), matrix):
            given = CnotCircuit(gates, np.arange(size), "given")
    if options.method == "auto":
        has_windows = graph is not None or is_polished(size, options)
        prepare(OPERATORS if has_windows else MATRICES, count_workers(options))
    with Runner(options) as runner:
        runner.report(0, None)
        found = linear_circuit(matrix, _undirected(graph), options, runner, given)
        circuit = require_found(found, options)
        runner.report_done(Goal.alone(size, options.objective).figure(circuit))
    verify(circuit, np.eye(size, dtype=bool), matrix)
    return circuit


def synthesize_clifford(
    clifford: Clifford, graph: Graph | None, options: Options
) -> QuantumCircuit:
    size = clifford.num_qubits
    if size > MOST_QUBITS:
        raise ValueError(f"clifford has {size} qubits, above the limit of {MOST_QUBITS}")
    if not clifford.is_unitary():
        raise ValueError("clifford is not unitary: its tableau is not symplectic")
    circuit, zeros = QuantumCircuit(size), np.zeros(size, dtype=bool)
    if size == 0:
        return circuit
    isometry = Isometry(np.array(clifford.symplectic_matrix, dtype=bool), zeros)
    sweeps = operator_sweeps(options.effort)
    prepare(OPERATORS if graph is None else CLIFFORDS, count_workers(options))
    with Runner(options) as runner:
        runner.report(0, None)
        annealer = Annealer(runner, options.random_generator())
        search = OperatorSearch(annealer, _undirected(graph), options.objective == "cx_count")
        with runner.share(_SYNTHESIS_SHARE):
            starts = search.synthesize(isometry, sweeps)
        best = search.polish(starts, zeros, sweeps, runner.report).scored
        runner.report_done(round(best.key[0]))
    gates = with_signs_of(best.circuit.clifford_part(), clifford.phase)
    for op, wires in write_cliffords(gates, Ops(size, size), graph):
        circuit.append(make_gate(op.name, ()), wires, copy=False)
    if Clifford(circuit) != clifford:
        raise VerificationError("a synthesized Clifford")
    return circuit


def _undirected(graph: Graph | None) -> Graph | None:
    graph = graph and graph.both_ways()
    return None if graph is None or graph.alive().is_complete else graph


def _graph_of(coupling_map: Any, size: int) -> Graph | None:
    pairs = PassOptions.parse({"coupling_map": coupling_map}).coupling_map
    if pairs is None or size == 1:
        return None
    if pairs.size() < size:
        raise ValueError(f"coupling_map is too small: it has {pairs.size()} qubits, not {size}")
    graph = Graph.of(size, (pair for pair in pairs.get_edges() if size > max(pair) > min(pair)))
    if not graph.is_connected:
        stray = min(set(range(size)) - graph.distances(0).keys())
        raise ValueError(
            f"coupling_map is not connected on its first {size} qubits: none of their pairs lead"
            f" from 0 to {stray}"
        )
    return graph
