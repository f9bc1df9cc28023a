"""Writing operations onto a device's wires, while their qubits move. Signs are ignored."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...synthesis.clifford.local import X, Y, Z
from ...synthesis.coupled.graph import Pair
from ..pauli.frames import Framed
from ..pauli.fusion import unfused
from ..rows import CX, FRAME_COLUMNS, KIND, NO_SOURCE, PAIRABLE, SOURCE
from .finding import Operation


class Emitter:
    """Between ``enter`` and ``leave``, wires are joined by CNOTs, in frames of their own."""

    def __init__(self, places: Sequence[int]) -> None:
        """``places`` has a wire for each qubit, the spare ones too."""
        self.initial, self.places = list(places), list(places)
        self.holders = np.argsort(places).tolist()
        self.order: list[int] = []  # the sources of the operations, as they are written
        self._rows: list[Sequence[int]] = []
        self._names = [[0, X, Z, Y] for _ in places]  # what each qubit's axes are on its wire
        self._z, self._x = [Z] * len(places), [X] * len(places)  # by wire, for the CNOTs
        self._entered: dict[int, tuple[int, int]] = {}  # a qubit's own axes that those stand for

    def emit(self, op: Operation) -> None:
        places = self.places
        for kind, a, b, time, source, p, q in op.rows:
            self._rows.append(
                (kind, places[a], places[b], time, source, self._named(a, p), self._named(b, q))
            )
        self.order.append(op.rows[0][SOURCE])

    def swap(self, a: int, b: int, op: Operation | None = None) -> None:
        """Swap two wires. An operation on their qubits shares the first CNOT."""
        first, second = self.holders[a], self.holders[b]
        for qubit in first, second:
            self.enter(qubit, op.axes[qubit] if op else Z, ops=[op] if op else [])
        self.cnot(a, b)
        if op is not None:
            self.on_parity(op, b)
        self.cnot(b, a)
        self.cnot(a, b)
        self.leave({first: b, second: a})

    def enter(self, qubit: int, z: int, later_z: int = 0, ops: Iterable[Operation] = ()) -> None:
        """Let the CNOTs take this axis of the qubit for Z.

        Args:
            later_z: Another axis, which ``turn`` will make Z.
            ops: Those that will run on parities of the qubit's first axis.
        """
        self.own_parts(qubit, ops)
        wire, names, x = (
            self.places[qubit],
            self._names[qubit],
            z ^ later_z if later_z not in (0, z) else z % 3 + 1,
        )
        self._entered[qubit], self._z[wire], self._x[wire] = (z, x), names[z], names[x]

    def own_parts(self, qubit: int, ops: Iterable[Operation]) -> None:
        """An entangler is a quarter turn about its parity, and one about each of its axes."""
        names = self._names[qubit]
        for axis in (op.axes[qubit] for op in ops if op.rows[0][KIND] == CX):
            first, second = axis % 3 + 1, (axis + 1) % 3 + 1
            names[first], names[second] = names[second], names[first]

    def turn(self, qubit: int, wire: int) -> None:
        """A quarter turn about the qubit's X, which must lie on this wire alone."""
        z, x = self._entered[qubit]
        self._entered[qubit] = z ^ x, x
        self._z[wire] ^= self._x[wire]

    def cnot(self, control: int, target: int) -> None:
        self._rows.append((CX, control, target, 1, NO_SOURCE, self._z[control], self._x[target]))

    def on_parity(self, op: Operation, wire: int) -> None:
        """Run a two-qubit operation on the wire that holds the parity of its qubits."""
        if op.rows[0][KIND] == CX:
            self._x[wire] ^= self._z[wire]
        else:
            self._rows.append(
                (PAIRABLE, wire, wire, 1, op.rows[0][SOURCE], self._z[wire], self._z[wire])
            )
            self.order.append(op.rows[0][SOURCE])

    def leave(self, places: Mapping[int, int]) -> None:
        """Each of these qubits now lies on this wire alone."""
        for qubit, wire in places.items():
            (z, x), names = self._entered.pop(qubit), self._names[qubit]
            names[z], names[x], names[z ^ x] = (
                self._z[wire],
                self._x[wire],
                self._z[wire] ^ self._x[wire],
            )
            self.places[qubit], self.holders[wire] = wire, qubit

    def follow(self, events: Iterable[Operation | Pair]) -> None:
        for event in events:
            if isinstance(event, Operation):
                self.emit(event)
            else:
                self.swap(*event)

    def circuit(self, frames: Sequence[int]) -> Framed:
        """With these frames at the end of the qubits."""
        rows = np.array(self._rows, dtype=np.int64).reshape(-1, FRAME_COLUMNS)
        named = np.array([self._named(qubit, frame) for qubit, frame in enumerate(frames)])
        return unfused(Framed(rows, np.array(self.initial), np.array(self.places), named))[0]

    def _named(self, qubit: int, axes: int) -> int:
        return self._names[qubit][axes & 3] | self._names[qubit][axes >> 3 & 3] << 3
