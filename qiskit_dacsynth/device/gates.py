"""What a device lets a rewrite do."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression
from qiskit.circuit.library import get_standard_gate_name_mapping

from ..circuit.meaning import Angle
from ..circuit.ops import Ops
from ..synthesis.coupled.graph import DEAD, Graph, Pair
from .loss import Noise
from .natives import NativeGates, is_in_rzz_range
from .pairs import pair_costs

_STANDARD = get_standard_gate_name_mapping()


class Device:
    """A ``Target``, a ``CouplingMap``, both or neither."""

    def __init__(
        self, target: Any = None, coupling_map: Any = None, keeps_rzz_range: bool = False
    ) -> None:
        if target is not None and not target.operation_names:
            target = None  # Qiskit's stand-in for "no basis", which comes with its coupling map
        self.target, self._map = target, coupling_map
        self._keeps_rzz_range = keeps_rzz_range
        self._graphs: dict[str, Graph | None] = {}
        self._places: dict[str, set[tuple[int, ...]] | None] = {}
        self.gate_sets: dict[Any, Any] = {}  # which rewrites have worked out
        self.noise = Noise(target)
        self.has_gates = target is not None
        self.names = set(target.operation_names) if target is not None else set()
        sizes = [] if coupling_map is None else [coupling_map.size()]
        if any(self.places(name) for name in self.names):
            sizes.append(target.num_qubits)
        self.size = min(sizes, default=None)

    def check_fits(self, qubits: int) -> None:
        if self.size is not None and qubits > self.size:
            raise ValueError(
                f"the circuit has {qubits} qubits, but target or coupling_map has only {self.size}"
            )

    def check_objective(self, objective: str) -> None:
        if objective == "error" and not self.noise.is_calibrated:
            raise ValueError("objective 'error' needs a target or backend that has error rates")

    def supports(self, name: str, params: Sequence[Any] = ()) -> bool:
        """Whether the target has Qiskit's gate of this name somewhere, with these angles."""
        if name not in self.names or name not in _STANDARD:
            return False
        operation = self.target.operation_from_name(name)
        if getattr(operation, "base_class", None) is not _STANDARD[name].base_class:
            return False
        return not params or bool(self.target.instruction_supported(name, parameters=list(params)))

    def takes_any_angle(self, name: str) -> bool:
        if not self.supports(name) or self.target.gate_has_angle_bounds(name):
            return False
        params = self.target.operation_from_name(name).params
        return all(isinstance(param, Parameter) for param in params)

    def qubits_with(self, name: str) -> set[int] | None:
        """Where a one-qubit operation runs, or ``None`` for everywhere."""
        places = self.places(name)
        return None if places is None else {place[0] for place in places}

    def lacks_somewhere(self, name: str, qubits: Sequence[int]) -> bool:
        """Whether the target has this operation on some of these qubits, but not on all."""
        places = self.places(name)
        if not places:
            return False
        among = set(qubits)
        width = len(next(iter(places)))
        return sum(map(among.issuperset, places)) < math.perm(len(among), width)

    def graph(self, name: str, qubits: Sequence[int]) -> Graph | None:
        """The pairs that have this gate, by place in the list. ``None`` if all have, and alike."""
        if (whole := self._whole_graph(name)) is None:
            return None
        graph = whole.among(qubits)
        return None if graph.is_complete and len(set(graph.costs.values())) <= 1 else graph

    @cached_property
    def any_graph(self) -> Graph | None:
        """The pairs that have some two-qubit gate, each at its least cost."""
        names = self.natives.pair_names if self.has_gates else []
        graphs = [self._whole_graph(name) for name in names or ["cx"]]
        costs: dict[Pair, float] = {}
        for graph in graphs:
            if graph is None:
                return None
            costs |= {pair: min(each, costs.get(pair, DEAD)) for pair, each in graph.costs.items()}
        if not costs and self._map is not None:
            return Graph.of(self._map.size(), self._map.get_edges())
        return Graph(self.size or 0, costs) if costs else None

    @cached_property
    def is_one_way(self) -> bool:
        """Whether some gate runs on a pair in one direction only."""
        graphs = map(self._whole_graph, self.natives.pair_names if self.has_gates else ())
        return any(len(g.costs) < len(g.both_ways().costs) for g in graphs if g is not None)

    @cached_property
    def natives(self) -> NativeGates:
        return NativeGates(self.target, self._keeps_rzz_range)

    @cached_property
    def has_equal_qubits(self) -> bool:
        """Whether every one-qubit operation runs on every qubit."""
        places = filter(None, map(self.places, self.names))
        return all(len(each) == self.size for each in places if len(next(iter(each))) == 1)

    def as_used_by(self, stock: Ops) -> Device:
        """If stock's result keeps ``rzz`` to IBM's range, the device on which we must too."""
        angles = (op.params[0] for op in stock.with_bodies.counts if op.name == "rzz")
        if not self.supports("rzz") or self.target.gate_has_angle_bounds("rzz"):
            return self
        bound = [angle for angle in angles if isinstance(angle, float)]
        return Device(self.target, self._map, True) if all(map(is_in_rzz_range, bound)) else self

    def misfit(self, ops: Ops, also: Collection[str] = ()) -> str | None:
        """In words, an operation that the device cannot run, in a body or not.

        Args:
            also: Operations that may be missing from the target.
        """
        for op, qubits, _ in ops.with_bodies.uses[0]:
            is_free = op.is_directive or (not qubits and op.spelling)
            if not (is_free or self._runs(op.name, None if op.bodies else qubits, also)):
                return f"{op.name} on qubits {list(qubits)}"
        picky = {name for name in self.names & ops.names if not self._takes_all_angles(name)}
        for op in ops.with_bodies.counts if picky else ():
            if op.name in picky and not self._takes(op.name, op.params):
                return f"{op.name}({', '.join(map(str, op.params))})"
        return None

    def has_place_for(self, ops: Ops) -> bool:
        """Qiskit's stages do not see to it that a measurement is where it can be."""
        uses = () if self.has_equal_qubits else ops.with_bodies.uses[0]
        return all(self._runs(op.name, on, [op.name]) for op, on, _ in uses if len(on) == 1)

    def unbound_angles(self, ops: Ops) -> frozenset[Angle]:
        """Those in gates with angle bounds, which whoever binds them must keep to."""
        bounded = {name for name in self.names if not self.natives.takes_unbound(name)}
        chosen = (op for op in ops.with_bodies.counts if op.name in bounded) if bounded else ()
        return frozenset(
            a for op in chosen if op.spelling for a in op.params if not isinstance(a, float)
        )

    def _takes_all_angles(self, name: str) -> bool:
        params = getattr(self.target.operation_from_name(name), "params", ())
        if not isinstance(params, list) or not params:
            return True
        is_free = all(isinstance(param, ParameterExpression) for param in params)
        return is_free and not self.natives.is_bounded(name)

    def _takes(self, name: str, params: Sequence[Any]) -> bool:
        if any(isinstance(each, ParameterExpression) and each.parameters for each in params):
            return self.natives.is_bounded(name)
        is_listed = self.target.instruction_supported(name, parameters=list(params))
        return is_listed and (name != "rzz" or self.natives.allows(name, params))

    def _runs(self, name: str, qubits: tuple[int, ...] | None, also: Collection[str]) -> bool:
        # Without a basis, Qiskit keeps to the pairs but not to their directions.
        is_routed = qubits is not None and len(qubits) == 2 and self._map is not None
        ways = [qubits, qubits[::-1]][: 2 - self.has_gates] if qubits else []
        if is_routed and self._edges.isdisjoint(ways):
            return False
        if not self.has_gates:
            return True
        return (
            self.target.instruction_supported(name, qubits) if name in self.names else name in also
        )

    @cached_property
    def _edges(self) -> set[Pair]:
        return set(self._map.get_edges())

    def places(self, name: str) -> set[tuple[int, ...]] | None:
        if name not in self._places:
            places = self.target.qargs_for_operation_name(name) if name in self.names else None
            self._places[name] = None if places is None else set(places)
        return self._places[name]

    def _whole_graph(self, name: str) -> Graph | None:
        if name not in self._graphs:
            self._graphs[name] = self._read_graph(name)
        return self._graphs[name]

    def _read_graph(self, name: str) -> Graph | None:
        if self.has_gates and not (self.supports(name) or name in self.natives.own_names):
            return Graph(0, {})
        lists = [self.places(name), None if self._map is None else set(self._map.get_edges())]
        given: list[set[Any]] = [pairs for pairs in lists if pairs is not None]
        if not given:
            return None
        pairs: list[Pair] = sorted(pair for pair in set.intersection(*given) if pair[0] != pair[1])
        return Graph(self.size or 0, pair_costs(self.noise, name, pairs))
