"""The analysis pass that finds the CNOT blocks."""

from __future__ import annotations

from dataclasses import dataclass

from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import AnalysisPass

from ...gf2.algebra import matrix_of
from ...jit.kernels import Array
from ...rewrite.cutting import cut, localise
from ...rewrite.rows import A, B
from ..cnot_rows.convert import FlatDag


@dataclass(frozen=True, eq=False)
class CnotBlock:
    """A maximal, connected run of ``cx``, ``dcx`` and ``swap`` gates.

    Attributes:
        qubits: The indices of its qubits in the circuit, ascending.
        nodes: Its gates, in an order in which they can run.
        matrix: Its linear map, with a row and a column for each of ``qubits``.
    """

    qubits: tuple[int, ...]
    nodes: tuple[DAGOpNode, ...]
    matrix: Array


class CollectCnotBlocks(AnalysisPass):
    """Leaves the circuit's blocks in ``property_set["cnot_blocks"]``, in circuit order."""

    def run(self, dag: DAGCircuit) -> None:
        flat = FlatDag(dag)
        order, spans = cut(flat.rows, flat.wires)
        blocks = []
        for start, end in spans.tolist():
            rows = order[start:end]
            wires, gates = localise(flat.rows[rows, A : B + 1])
            nodes = {id(flat.nodes[row]): flat.nodes[row] for row in rows}  # a swap has three rows
            matrix = matrix_of(gates, len(wires))
            blocks.append(CnotBlock(tuple(wires.tolist()), tuple(nodes.values()), matrix))
        self.property_set["cnot_blocks"] = blocks
