"""One unitary on the pairs that Qiskit gives a synthesis plugin."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap, PassManagerConfig

from ..circuit.dag import read_qiskit_circuit
from ..circuit.ops import Ops
from ..jit.kernels import Array
from ..options import Options
from ..runner import Runner
from ..synthesis.arrays.solver import WORK, Solver
from ..synthesis.coupled.graph import Graph
from .arrays import ROUTING_COST, Synthesizer, linear_circuit
from .meaning.numbers import Numbers
from .meaning.spelling import unroller

_PREFERS_FIT, _MOST_TWICE = 5.0, 16  # a cost of routing, and the rows of a matrix


def on_pairs(
    matrix: Array, pairs: CouplingMap | None, qubits: Sequence[int], options: Options
) -> QuantumCircuit | None:
    """Where its qubits are not connected among themselves, routing is still to come."""
    if not Numbers(matrix).is_valid:
        return None
    whole = pairs and Graph.of(max(pairs.size(), max(qubits) + 1), pairs.get_edges()).both_ways()
    among = whole.among(qubits) if whole else None
    is_free = among is None or among.is_complete
    graph = among if among and among.is_connected and not is_free else None
    if (circuit := linear_circuit(matrix, graph, options)) is not None:
        return circuit
    with Runner(options) as runner:
        seed, rings = int(options.random_generator().integers(1 << 62)), range(99 * is_free)
        solver = Solver(runner, seed, WORK[options.effort], rings)
        # What a structure costs shows only once it is spelled, so a fit is tried as well.
        costs = [1 if is_free else ROUTING_COST, *[_PREFERS_FIT] * (len(matrix) <= _MOST_TWICE)]
        found = [Synthesizer(solver, options, each).circuit(matrix, graph=graph) for each in costs]
    opening = unroller(["cz"], PassManagerConfig(qubits_initially_zero=False))
    opened = (read_qiskit_circuit(opening.run(each)) for each in found if each is not None)
    bridged = (_bridged(each, graph) for each in opened)
    return min(bridged, key=QuantumCircuit.num_nonlocal_gates, default=None)


def _bridged(ops: Ops, graph: Graph | None) -> QuantumCircuit:
    """A gate on two qubits that are apart has one of them swapped there and back."""
    circuit = QuantumCircuit(ops.qubits, global_phase=ops.phase)
    for op, wires in ops:
        way = list(wires[:1])
        while graph and op.qubits == 2 and (way[-1], wires[1]) not in graph.costs:
            way.append(min(graph.neighbours[way[-1]], key=graph.distances(wires[1]).__getitem__))
        swaps = [pair for a, b in pairwise(way) for pair in ((a, b), (b, a), (a, b))]
        for pair in swaps:
            circuit.cx(*pair)
        circuit.append(op.to_qiskit(), [*way[-1:], *wires[1:]], copy=False)
        for pair in swaps[::-1]:
            circuit.cx(*pair)
    return circuit
