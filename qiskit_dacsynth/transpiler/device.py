"""What a device lets a rewrite do."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qiskit.circuit.library import CXGate

from ..gf2.jit import Array


class Device:
    """A ``Target``, a ``CouplingMap``, both or neither."""

    def __init__(self, target: Any = None, coupling_map: Any = None) -> None:
        if target is not None and not target.operation_names:
            target = None  # Qiskit's stand-in for "no basis", which comes with its coupling map
        self._target = target
        self._pair_lists: list[Iterable[tuple[int, int]]] = []
        sizes = []
        if coupling_map is not None:
            self._pair_lists.append(list(coupling_map.get_edges()))
            sizes.append(coupling_map.size())
        if target is not None:
            has_cx = "cx" in target and isinstance(target.operation_from_name("cx"), CXGate)
            pairs = target.qargs_for_operation_name("cx") if has_cx else []
            if pairs is not None:
                self._pair_lists.append(list(pairs))
                sizes += [target.num_qubits] if has_cx else []
        self._size = min(sizes, default=None)

    def check_fits(self, qubits: int) -> None:
        if self._size is not None and qubits > self._size:
            raise ValueError(
                f"the circuit has {qubits} qubits, but target or coupling_map has only {self._size}"
            )

    def allowed_pairs(self, qubits: Sequence[int]) -> Array | None:
        """``allowed[control, target]`` by place in the list, or ``None`` if all pairs are."""
        if not self._pair_lists:
            return None
        place = {qubit: index for index, qubit in enumerate(qubits)}
        allowed = np.ones((len(qubits), len(qubits)), dtype=bool)
        for pairs in self._pair_lists:
            listed = np.eye(len(qubits), dtype=bool)
            for control, target in pairs:
                if control in place and target in place:
                    listed[place[control], place[target]] = True
            allowed &= listed
        return None if allowed.all() else allowed

    def runs_anywhere(self, names: Iterable[str]) -> bool:
        """Whether these operations stay valid when their qubits are exchanged."""
        target = self._target
        for name in names if target is not None else ():
            places = target.qargs_for_operation_name(name) if name in target else None
            if places and len(places) < math.perm(target.num_qubits, len(next(iter(places)))):
                return False
        return True


def is_fully_connected(coupling_map: Any) -> bool:
    """Whether routing has nothing to do: every pair is coupled, one way or the other."""
    if coupling_map is None:
        return True
    pairs = {frozenset(edge) for edge in coupling_map.get_edges()}
    return len(pairs) >= math.comb(coupling_map.size(), 2)
