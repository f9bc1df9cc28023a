"""Routing what lies around free layers, with Qiskit's router."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import rustworkx
from qiskit.circuit import Barrier, Gate, QuantumRegister
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes import SabreSwap

from ...device.pairs import as_coupling_map
from ...rewrite.layers.finding import Operation
from ...rewrite.rows import ANCHOR, CX, FIXED, KIND, PAIRABLE
from ...synthesis.coupled.graph import Graph, Pair

_TRIALS = 4


@dataclass
class SabreRouter:
    size: int
    graph: Graph | None  # or all pairs
    seed: int

    def route(self, ops: Sequence[Operation], places: Sequence[int]) -> list[Operation | Pair]:
        links = [
            [places[qubit] for qubit in op.axes] if _needs_coupling(op) else None for op in ops
        ]
        if self.graph is None or all(tuple(link) in self.graph.costs for link in links if link):
            return list(ops)
        dag = DAGCircuit()
        dag.add_qreg(wires := QuantumRegister(self.size, "q"))
        for number, (op, link) in enumerate(zip(ops, links, strict=True)):
            label = str(number)
            stand_in = Gate("pair", 2, [], label) if link else Barrier(len(op.axes), label)
            dag.apply_operation_back(stand_in, [wires[places[q]] for q in op.axes], check=False)
        router = SabreSwap(as_coupling_map(self.graph), "decay", seed=self.seed, trials=_TRIALS)
        routed = router.run(dag)
        return [
            ops[int(node.label)]
            if node.name != "swap"
            else (routed.find_bit(node.qargs[0]).index, routed.find_bit(node.qargs[1]).index)
            for node in routed.topological_op_nodes()
        ]

    def around(self, wires: Sequence[int]) -> list[int]:
        """The other wires, the nearest first."""
        near = list(self.graph.distances(*wires)) if self.graph else list(wires)
        return list(dict.fromkeys([*near, *range(self.size)]))[len(wires) :]

    def gather(self, moves: Mapping[int, int]) -> list[Pair]:
        """Swaps that take what is on each of these wires to the one given for it."""
        if self.graph is None or all(here == there for here, there in moves.items()):
            return []
        wires = sorted(self.graph.neighbours)
        node = {wire: index for index, wire in enumerate(wires)}
        graph: rustworkx.PyGraph = rustworkx.PyGraph()
        graph.extend_from_edge_list([(node[a], node[b]) for a, b in self.graph.costs if a < b])
        mapping = {node[here]: node[there] for here, there in moves.items()}
        swaps = rustworkx.graph_token_swapper(graph, mapping, _TRIALS, self.seed, 1 << 30)
        return [(wires[a], wires[b]) for a, b in swaps]


def _needs_coupling(op: Operation) -> bool:
    return len(op.axes) == 2 and op.rows[0][KIND] in (CX, PAIRABLE, FIXED, ANCHOR)
