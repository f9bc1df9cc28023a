"""The analysis pass that finds the CNOT blocks."""

from __future__ import annotations

from dataclasses import dataclass

from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import AnalysisPass

from ...circuit.dag import read_dag
from ...gf2.algebra import matrix_of
from ...jit.kernels import Array
from ...rewrite.cutting import cut, localise
from ...rewrite.rows import A, B
from .rows import cnot_rows


@dataclass(frozen=True, eq=False)
class CnotBlock:
    """A maximal, connected run of ``cx``, ``dcx`` and ``swap`` gates.

    Attributes:
        qubits: The indices of its qubits in the circuit, ascending.
        nodes: Its gates, in an order in which they can run.
        matrix: Its linear map, with a row and a column for each of ``qubits``.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_dacsynth import CollectCnotBlocks
        >>> circuit, collect = QuantumCircuit(3), CollectCnotBlocks()
        >>> _ = circuit.cx(0, 2), collect(circuit)
        >>> collect.property_set["cnot_blocks"][0].matrix.astype(int).tolist()
        [[1, 0], [1, 1]]
    """

    qubits: tuple[int, ...]
    nodes: tuple[DAGOpNode, ...]
    matrix: Array


class CollectCnotBlocks(AnalysisPass):
    """An analysis pass that finds a circuit's maximal blocks of CNOTs. It takes no arguments.

    Returns:
        When called, the circuit as it was. ``property_set["cnot_blocks"]`` is then a list of
        :class:`CnotBlock`, in circuit order.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_dacsynth import CollectCnotBlocks
        >>> circuit, collect = QuantumCircuit(3), CollectCnotBlocks()
        >>> _ = circuit.cx(0, 1), circuit.h(1), circuit.cx(1, 2), collect(circuit)
        >>> [block.qubits for block in collect.property_set["cnot_blocks"]]
        [(0, 1), (1, 2)]
    """

    def run(self, dag: DAGCircuit) -> None:
        ops, nodes = read_dag(dag), list(dag.topological_op_nodes())
        rows, owners = cnot_rows(ops)
        order, spans = cut(rows, ops.width)
        blocks = []
        for start, end in spans.tolist():
            wires, gates = localise(rows[order[start:end], A : B + 1])
            own = dict.fromkeys(owners[order[start:end]].tolist())  # a swap has three rows
            matrix = matrix_of(gates, len(wires))
            blocks.append(CnotBlock(tuple(wires.tolist()), tuple(nodes[at] for at in own), matrix))
        self.property_set["cnot_blocks"] = blocks
