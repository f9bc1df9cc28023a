"""What a device lets a rewrite do."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression
from qiskit.circuit.library import get_standard_gate_name_mapping

from ...synthesis.coupled.graph import DEAD, Graph, Pair
from ..meaning import Angle, Params
from ..steps import Step, with_bodies
from .loss import Noise
from .natives import NativeGates
from .pairs import pair_prices

_STANDARD = get_standard_gate_name_mapping()


class Device:
    """A ``Target``, a ``CouplingMap``, both or neither."""

    def __init__(self, target: Any = None, coupling_map: Any = None) -> None:
        if target is not None and not target.operation_names:
            target = None  # Qiskit's stand-in for "no basis", which comes with its coupling map
        self.target, self._map = target, coupling_map
        self._graphs: dict[str, Graph | None] = {}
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
        return None if graph.is_complete and len(set(graph.prices.values())) <= 1 else graph

    @cached_property
    def any_graph(self) -> Graph | None:
        """The pairs that have some two-qubit gate, each at its least price."""
        names = self.natives.pair_names if self.has_gates else []
        graphs = [self._whole_graph(name) for name in names or ["cx"]]
        prices: dict[Pair, float] = {}
        for graph in graphs:
            if graph is None:
                return None
            prices |= {
                pair: min(each, prices.get(pair, DEAD)) for pair, each in graph.prices.items()
            }
        if not prices and self._map is not None:
            return Graph.of(self._map.size(), self._map.get_edges())
        return Graph(self.size or 0, prices) if prices else None

    @cached_property
    def is_one_way(self) -> bool:
        """Whether some gate runs on a pair in one direction only."""
        graphs = map(self._whole_graph, self.natives.pair_names if self.has_gates else ())
        return any(len(g.prices) < len(g.both_ways().prices) for g in graphs if g is not None)

    @cached_property
    def natives(self) -> NativeGates:
        return NativeGates(self.target)

    @cached_property
    def has_equal_qubits(self) -> bool:
        """Whether every one-qubit operation runs on every qubit."""
        places = filter(None, map(self.places, self.names))
        return all(len(each) == self.size for each in places if len(next(iter(each))) == 1)

    def misfit(self, steps: Sequence[Step], also: Collection[str] = ()) -> str | None:
        """In words, the first operation that the device cannot run, in a body or not.

        Args:
            also: Operations that may be missing from the target.
        """
        seen: set[tuple[Any, ...]] = set()
        picky = {name for name in self.names if not self._takes_all_angles(name)}
        for step in with_bodies(steps):
            name, qubits = step.operation_name, step.qubits
            params = (
                ()
                if name not in picky
                else step.params
                if step.node is None
                else tuple(step.node.params)
            )
            if (key := (name, qubits, params)) in seen:
                continue
            seen.add(key)
            is_placed = step.name or not step.operation.is_control_flow()
            if step.is_directive or (not qubits and step.name):
                continue
            if not self._runs(name, qubits if is_placed else None, params, also):
                angles = f"({', '.join(map(str, params))})" if params else ""
                return f"{name}{angles} on qubits {list(qubits)}"
        return None

    def has_place_for(self, steps: Sequence[Step]) -> bool:
        """Qiskit's stages do not see to it that a measurement is where it can be."""
        singles = () if self.has_equal_qubits else with_bodies(steps)
        return not self.misfit(
            [s for s in singles if len(s.qubits) == 1 and s.operation_name in self.names]
        )

    def unbound_angles(self, steps: Sequence[Step]) -> frozenset[Angle]:
        """Those in gates with angle bounds, which whoever binds them must keep to."""
        bounded = {name for name in self.names if self.target.gate_has_angle_bounds(name)}
        chosen = (step for step in with_bodies(steps) if step.name in bounded) if bounded else ()
        return frozenset(a for step in chosen for a in step.params if not isinstance(a, float))

    def _takes_all_angles(self, name: str) -> bool:
        params = getattr(self.target.operation_from_name(name), "params", ())
        if not isinstance(params, list) or not params:
            return True
        is_free = all(isinstance(param, ParameterExpression) for param in params)
        return is_free and not self.target.gate_has_angle_bounds(name)

    def _runs(
        self, name: str, qubits: tuple[int, ...] | None, params: Params, also: Collection[str]
    ) -> bool:
        # Without a basis, Qiskit keeps to the pairs but not to their directions.
        is_routed = qubits is not None and len(qubits) == 2 and self._map is not None
        if (
            qubits
            and is_routed
            and self._edges.isdisjoint([qubits, qubits[::-1]][: 2 - self.has_gates])
        ):
            return False
        if not self.has_gates:
            return True
        if name not in self.names:
            return name in also
        if params and any(
            isinstance(each, ParameterExpression) and each.parameters for each in params
        ):
            return self._runs(name, qubits, (), also) and self.target.gate_has_angle_bounds(name)
        supports = self.target.instruction_supported
        return bool(
            supports(name, qubits) and (not params or supports(name, parameters=list(params)))
        )

    @cached_property
    def _edges(self) -> set[Pair]:
        return set(self._map.get_edges())

    def places(self, name: str) -> set[tuple[int, ...]] | None:
        places = self.target.qargs_for_operation_name(name) if name in self.names else None
        return None if places is None else set(places)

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
        return Graph(self.size or 0, pair_prices(self.noise, name, pairs))
