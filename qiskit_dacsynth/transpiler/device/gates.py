"""What a device lets a rewrite do."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import median
from typing import Any

from qiskit.circuit import Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap

from ...synthesis.coupled.graph import DEAD, Graph, Pair

_STANDARD = get_standard_gate_name_mapping()
_DEAD_ERROR = 0.5
_ERROR_SHARE = 0.7  # of a typical pair's price; the rest is paid for any gate
_MOST_LIVE_PRICE = 8.0


class Device:
    """A ``Target``, a ``CouplingMap``, both or neither."""

    def __init__(self, target: Any = None, coupling_map: Any = None) -> None:
        if target is not None and not target.operation_names:
            target = None  # Qiskit's stand-in for "no basis", which comes with its coupling map
        self._target, self._map = target, coupling_map
        self._graphs: dict[str, Graph | None] = {}
        self.has_gates = target is not None
        self.names = set(target.operation_names) if target is not None else set()
        sizes = [] if coupling_map is None else [coupling_map.size()]
        if any(self._places(name) for name in self.names):
            sizes.append(target.num_qubits)
        self._size = min(sizes, default=None)

    def check_fits(self, qubits: int) -> None:
        if self._size is not None and qubits > self._size:
            raise ValueError(
                f"the circuit has {qubits} qubits, but target or coupling_map has only {self._size}"
            )

    def supports(self, name: str, params: Sequence[Any] = ()) -> bool:
        """Whether the target has Qiskit's gate of this name somewhere, with these angles."""
        if name not in self.names:
            return False
        operation = self._target.operation_from_name(name)
        if getattr(operation, "base_class", None) is not _STANDARD[name].base_class:
            return False
        return not params or bool(self._target.instruction_supported(name, parameters=list(params)))

    def takes_any_angle(self, name: str) -> bool:
        if not self.supports(name) or self._target.gate_has_angle_bounds(name):
            return False
        params = self._target.operation_from_name(name).params
        return all(isinstance(param, Parameter) for param in params)

    def qubits_with(self, name: str) -> set[int] | None:
        """Where a one-qubit operation runs, or ``None`` for everywhere."""
        places = self._places(name)
        return None if places is None else {place[0] for place in places}

    def lacks_somewhere(self, name: str, qubits: Sequence[int]) -> bool:
        """Whether the target has this operation on some of these qubits, but not on all."""
        places = self._places(name)
        if not places:
            return False
        among = set(qubits)
        width = len(next(iter(places)))
        return sum(map(among.issuperset, places)) < math.perm(len(among), width)

    def graph(self, name: str, qubits: Sequence[int]) -> Graph | None:
        """The pairs that have this gate, by place in the list. ``None`` if all have, and alike."""
        if name not in self._graphs:
            self._graphs[name] = self._whole_graph(name)
        if (whole := self._graphs[name]) is None:
            return None
        graph = whole.among(qubits)
        return None if graph.is_complete and len(set(graph.prices.values())) <= 1 else graph

    def any_graph(self) -> Graph | None:
        """The pairs that have some two-qubit gate, each at its least price."""
        names = [name for name in self.names & _STANDARD.keys() if _STANDARD[name].num_qubits == 2]
        graphs = [self._whole_graph(name) for name in sorted(names) or ["cx"]]
        prices: dict[Pair, float] = {}
        for graph in graphs:
            if graph is None:
                return None
            prices |= {
                pair: min(each, prices.get(pair, DEAD)) for pair, each in graph.prices.items()
            }
        if not prices and self._map is not None:  # the target's gates are its own
            return Graph.of(self._map.size(), self._map.get_edges())
        return Graph(self._size or 0, prices) if prices else None

    @cached_property
    def has_equal_qubits(self) -> bool:
        """Whether every one-qubit operation runs on every qubit."""
        places = filter(None, map(self._places, self.names))
        return all(len(each) == self._size for each in places if len(next(iter(each))) == 1)

    def can_run(self, dag: DAGCircuit) -> bool:
        """Qiskit's translation does not see to it that a measurement is where it can be."""
        return self.has_equal_qubits or all(
            node.is_directive()
            or self._target.instruction_supported(
                node.name, tuple(dag.find_bit(q).index for q in node.qargs)
            )
            for node in dag.op_nodes()
        )

    def error(self, name: str, qubits: Sequence[int]) -> float:
        """Zero where the target has no rate."""
        return self._errors.get(name, {}).get(tuple(qubits), 0.0)

    @property
    def is_calibrated(self) -> bool:
        return any(self._errors.values())

    def _places(self, name: str) -> set[tuple[int, ...]] | None:
        places = self._target.qargs_for_operation_name(name) if name in self.names else None
        return None if places is None else set(places)

    @cached_property
    def _errors(self) -> dict[str, dict[tuple[int, ...], float]]:
        """Of the two-qubit gates."""
        return {
            name: {
                pair: each.error
                for pair, each in self._target[name].items()
                if pair is not None and len(pair) == 2 and each is not None and each.error
            }
            for name in self.names
        }

    def _whole_graph(self, name: str) -> Graph | None:
        if self.has_gates and not self.supports(name):
            return Graph(0, {})
        lists = [self._places(name), None if self._map is None else set(self._map.get_edges())]
        given: list[set[Any]] = [pairs for pairs in lists if pairs is not None]
        if not given:
            return None
        pairs: list[Pair] = sorted(pair for pair in set.intersection(*given) if pair[0] != pair[1])
        rates = [rate for by_pair in self._errors.values() for rate in by_pair.values()]
        typical = median([rate for rate in rates if rate < _DEAD_ERROR] or [1.0])
        errors = self._errors.get(name, {})
        return Graph(self._size or 0, {pair: _price(errors.get(pair), typical) for pair in pairs})


def _price(error: float | None, typical: float) -> float:
    if error is None:
        return 1.0
    if error >= _DEAD_ERROR:
        return DEAD
    return min(1 + _ERROR_SHARE * (error / typical - 1), _MOST_LIVE_PRICE)


def as_coupling_map(graph: Graph) -> CouplingMap:
    pairs = CouplingMap()
    for wire in range(graph.size):
        pairs.add_physical_qubit(wire)
    for a, b in graph.prices:
        pairs.add_edge(a, b)
    return pairs


def is_fully_connected(coupling_map: Any) -> bool:
    """Whether routing has nothing to do: every pair is coupled, one way or the other."""
    if coupling_map is None:
        return True
    pairs = {frozenset(edge) for edge in coupling_map.get_edges()}
    return len(pairs) >= math.comb(coupling_map.size(), 2)
