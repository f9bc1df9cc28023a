"""From a Pauli frame back to operations, in the gates of a gate set.

Each wire has a frame: the one-qubit Clifford by which the written circuit is ahead of the rows.
Before each row the cheapest word is written that turns the row's axis into that of its gate.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from ...circuit.meaning import PAIR_AXES, two_qubit
from ...circuit.ops import Op, Ops, gate
from ...jit.kernels import Array
from ...rewrite.pauli.frames import Framed, gate_rows, push_locals
from ...rewrite.rows import AXES_A, AXES_B, CX, KIND, NO_SOURCE, SOURCE, T_GATE, A, B
from ...synthesis.clifford.local import IDENTITY, INVERSE, MINUS, PULLED
from ...synthesis.coupled.graph import Graph
from .gate_set import GateSet, Word, plain_gate_set
from .reader import rotation_of
from .speller import frame_with, params_of, speller_for

_PULLED, _INVERSE = PULLED.tolist(), INVERSE.tolist()


def write_cliffords(gates: Array, like: Ops, graph: Graph | None = None) -> Ops:
    """A Clifford circuit in ``cx`` and Qiskit's one-qubit gates, up to its global phase."""
    circuit = push_locals(gate_rows(gates), like.qubits)
    return Writer(like.take(np.zeros(0, np.int64)), plain_gate_set(graph)).write(circuit)[0]


class Writer:
    def __init__(self, given: Ops, gates: GateSet) -> None:
        """``given`` is the circuit that the rows' sources refer to."""
        self._given, self._gates = given, gates
        self._speller = speller_for(tuple(gates.words.items()), gates.rotations)
        self._frames: list[int] = []
        self._ops: list[Op] = []
        self._wires: list[int] = []
        self._sources: dict[int, int] = {}
        on, plans = gates.coupling.on, self._speller.entangler_plans
        self._plans_on = cache(lambda a, b: plans(tuple(on(a, b)), tuple(on(b, a))))
        self._rotation_plan = cache(self._plan_rotation)

    def write(self, circuit: Framed, paired: Mapping[int, int] | None = None) -> tuple[Ops, Array]:
        """The operations, which are right up to their global phase; and the source of each.

        Args:
            paired: The rotations that make one gate with the entanglers before and after them,
                by source, with the sign that this gate gives their angle.
        """
        given, frames, ops, wires = self._given, self._frames, self._ops, self._wires
        frames += [IDENTITY] * circuit.wires
        for index, op, _ in given.where(given.widths == 0):
            self._add(op, (), index)
        columns = (circuit.rows[:, each].tolist() for each in (KIND, A, B, SOURCE, AXES_A, AXES_B))
        rows, done, stars = list(zip(*columns, strict=True)), 0, dict[int, list[int]]()
        table, kinds, may_fuse = given.table, given.kinds.tolist(), paired or self._gates.iswaps
        for place, (kind, a, b, source, p, q) in enumerate(rows):
            if place < done:
                continue
            if kind == CX:
                if may_fuse and (count := self._fused(rows[place : place + 2], paired or {})):
                    done = place + count
                    continue
                new, ends, frames[a], frames[b] = self._plans_on(a, b)(frames[a], frames[b], p, q)
                ops += new
                wires += map((a, b).__getitem__, ends)
            elif kind <= T_GATE:
                new, frames[a] = self._rotation_plan(table[kinds[source]], frames[a], p)
                ops += new
                wires += [a] * len(new)
                self._sources[len(ops) - 1] = source
            else:
                self._settle(a, p)
                self._settle(b, q)
                op, own = table[kinds[source]], stars.setdefault(source, [a])
                own += [b] * (op.width > 1)
                if len(own) == op.width:  # a star runs once it has gathered its wires
                    self._add(op, own, source)
        for wire, frame in zip(circuit.final.tolist(), circuit.frames.tolist(), strict=True):
            self._settle(wire, frame)
        sources = np.full(len(ops), NO_SOURCE)
        sources[list(self._sources)] = list(self._sources.values())
        return given.holding(ops, wires), sources

    def _add(self, op: Op, wires: Sequence[int], source: int = NO_SOURCE) -> None:
        self._sources[len(self._ops)] = source
        self._ops.append(op)
        self._wires += wires

    def _spell(self, wire: int, word: Word) -> None:
        self._ops += [gate(*each) for each in word.gates]
        self._wires += [wire] * len(word.gates)

    def _settle(self, wire: int, frame: int) -> None:
        if self._frames[wire] != frame:
            self._spell(wire, self._gates.words[_PULLED[_INVERSE[self._frames[wire]]][frame]])
            self._frames[wire] = frame

    def _fused(self, rows: list[tuple[int, ...]], paired: Mapping[int, int]) -> int:
        """Write a native gate that stands for an entangler and what follows. Returns its rows."""
        (_, a, b, _, p, q), (kind, c, d, source, r, s) = rows[0], rows[-1]
        if source in paired:
            self._pair_rotation(source, paired[source], {a: r, b: q})
            return 3
        r, s = (r, s) if c == a else (s, r)
        if self._gates.iswaps and kind == CX and {c, d} == {a, b} and (p ^ r) & 3 and (q ^ s) & 3:
            self._iswap({a: (p, r), b: (q, s)})
            return 2
        return 0

    def _pair_rotation(self, source: int, sign: int, axes: dict[int, int]) -> None:
        native, rotation, (a, b) = (
            self._gates.pair_rotation,
            rotation_of(self._given[source][0]),
            axes,
        )
        assert native is not None
        assert rotation is not None
        wires = (a, b) if self._gates.rotating.on(a, b) else (b, a)
        for wire, own in zip(wires, PAIR_AXES[native.standard], strict=True):
            flip = MINUS if sign < 0 and wire == a else 0
            word, frame = self._speller.route(self._frames[wire], own ^ flip, axes[wire])
            self._spell(wire, word)
            self._frames[wire] = frame
        angle = rotation.angle if sign > 0 else -rotation.angle
        self._add(gate(native.standard, (angle,)), wires, source)

    def _iswap(self, axes: dict[int, tuple[int, int]]) -> None:
        iswaps, (a, b) = self._gates.iswaps, axes
        assert iswaps is not None
        wires = (a, b) if iswaps.on(a, b) else (b, a)
        spelling = iswaps.on(*wires)[0]
        meaning = two_qubit(*spelling)
        assert meaning is not None
        for end, wire in enumerate(wires):
            frame = frame_with(tuple(each[end] for each in meaning.entanglers), axes[wire])
            self._settle(wire, frame)
            self._frames[wire] = _PULLED[frame][meaning.frames[end]]
        self._add(gate(*spelling), wires)

    def _plan_rotation(self, op: Op, frame: int, axis: int) -> tuple[tuple[Op, ...], int]:
        op = gate("rz", (op.pauli_rotation[1],)) if op.pauli_rotation else op
        assert op.one_qubit is not None
        rotation, own_frame, _ = op.one_qubit
        assert rotation is not None
        own_axis, angle, share = rotation
        form, word, frame = self._speller.choose_form(
            op.name, own_axis, own_frame, None if isinstance(angle, float) else share, frame, axis
        )
        if form is not None:
            op = gate(form[0], params_of(form, angle if form[2] > 0 else -angle))
        return (*word, op), frame
