"""From a DAG to rows, and from rewritten rows back to a DAG."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable
from itertools import groupby

import numpy as np
from qiskit.circuit import Reset
from qiskit.circuit.library import CXGate
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ...jit.kernels import Array
from ...rewrite import rows as kinds
from ...rewrite.rows import ANCHOR, CX, FIXED, OPAQUE, RESET, Row, number_rows, star_rows
from ...synthesis.coupled.graph import Graph
from ..steps import classical_wires

_KIND_OF = {
    **dict.fromkeys(("s", "sdg", "z", "rz", "p", "u1", "cz", "cp", "rzz"), kinds.PHASE),
    "t": kinds.T_GATE,
    "tdg": kinds.T_GATE,
    "ccz": kinds.HOLD,
    "x": kinds.FLIP,
}
_CNOTS_IN = {"cx": 1, "dcx": 2, "swap": 3}  # which point alternately one way and the other


def cnots_of(name: str, a: int, b: int) -> list[tuple[int, int]]:
    """The CNOTs of the standard gate with this name, or none if it is not linear."""
    return [(a, b), (b, a), (a, b)][: _CNOTS_IN.get(name, 0)]


class FlatDag:
    """A DAG's operations as rows. Its first wires are the DAG's qubits."""

    def __init__(
        self,
        dag: DAGCircuit,
        graph: Graph | None = None,
        bound: Collection[str] = (),
        held: Collection[int] = (),
    ) -> None:
        """A swap stays whole where the graph forbids one of its CNOTs. Operations that are named
        in ``bound`` stay on their wires, and those whose places are ``held`` as they are."""
        self._dag, self._graph, self._bound = dag, graph, bound
        self._wire_of: dict[Hashable, int] = {bit: wire for wire, bit in enumerate(dag.qubits)}
        self._wireless: list[DAGOpNode] = []
        self._widths: dict[int, int] = {}  # of the operation, for each row of a star
        self.nodes: list[DAGOpNode] = []  # for each row
        rows: list[Row] = []
        for place, node in enumerate(dag.topological_op_nodes()):
            own = self._rows_of(node, place in held)
            rows += own
            self.nodes += [node] * len(own)
            if not own:
                self._wireless.append(node)
        self.rows = number_rows(rows)
        self.wires = len(self._wire_of)

    def final_rows(self) -> Array:
        """Which rows are final measurements, or barriers that only such follow."""
        is_final, busy = np.zeros(len(self.rows), dtype=bool), set[int]()
        pairs = self.rows[:, kinds.A : kinds.B + 1].tolist()
        ends = range(len(pairs) - 1, -1, -1) if "measure" in self._dag.count_ops() else ()
        for _, group in groupby(ends, key=lambda row: id(self.nodes[row])):
            rows = list(group)
            wires = {wire for row in rows for wire in pairs[row]}
            if self.nodes[rows[0]].name in ("measure", "barrier") and busy.isdisjoint(wires):
                is_final[rows] = True
            else:
                busy |= wires
        return is_final

    def rebuild(self, rows: Array) -> DAGCircuit:
        """A DAG like the original, with these rows for its operations."""
        dag, qubits, cnot = self._dag.copy_empty_like(), self._dag.qubits, CXGate()
        append = dag.apply_operation_back
        for node in self._wireless:
            append(node.op, (), (), check=False)
        stars: dict[int, list[int]] = defaultdict(list)
        columns = (rows[:, column].tolist() for column in (kinds.A, kinds.B, kinds.SOURCE))
        for a, b, source in zip(*columns, strict=True):
            if source == kinds.NO_SOURCE:
                append(cnot, (qubits[a], qubits[b]), (), check=False)
                continue
            node, wires = self.nodes[source], [a, b]
            if (width := self._widths.get(source, 2)) > 2:
                spokes = stars[id(node)]
                spokes.append(b)
                if len(spokes) != width - 1:  # the star is still gathering, or letting go
                    continue
                wires = [a, *spokes]
            append(node.op, [qubits[w] for w in wires[: node.num_qubits]], node.cargs, check=False)
        return dag

    def _rows_of(self, node: DAGOpNode, is_held: bool) -> list[Row]:
        wire_of, name = self._wire_of, node.name
        wires = [wire_of[qubit] for qubit in node.qargs]
        kind, time = OPAQUE, 1
        if not node.is_standard_gate():
            wires += [
                wire_of.setdefault(bit, len(wire_of)) for bit in classical_wires(self._dag, node)
            ]
            if name == "reset" and isinstance(node.op, Reset):
                kind = RESET
            time = 0 if node.is_directive() else 1
        elif name not in _CNOTS_IN:
            kind = ANCHOR if is_held else _KIND_OF.get(name, OPAQUE)
        elif name == "cx" and node.label is None and not is_held:
            return [(CX, wires[0], wires[1], 1)]
        elif node.label is None and not is_held and self._is_two_way(*wires):
            return [(CX, control, target, 1) for control, target in cnots_of(name, *wires)]
        else:
            kind, time = FIXED, _CNOTS_IN[name]
        if len(wires) == 1 and name in self._bound:
            kind = ANCHOR
        if len(wires) > 2:
            star = star_rows(kind, wires, time)
            first = len(self.nodes)
            self._widths.update(dict.fromkeys(range(first, first + len(star)), len(wires)))
            return star
        return [(kind, wires[0], wires[-1], time)] if wires else []

    def _is_two_way(self, a: int, b: int) -> bool:
        return self._graph is None or {(a, b), (b, a)} <= self._graph.prices.keys()
