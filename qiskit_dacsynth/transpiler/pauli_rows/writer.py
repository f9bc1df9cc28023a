"""From a circuit in a Pauli frame back to steps, in the gates of a gate set.

Each wire has a frame: the one-qubit Clifford by which the written circuit is ahead of the rows.
Before each row the cheapest word is written that turns the row's axis into that of its gate.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache

from ...rewrite.pauli.frames import Framed
from ...rewrite.rows import AXES_A, AXES_B, CX, KIND, SOURCE, T_GATE, A, B
from ...synthesis.clifford.local import (
    IDENTITY,
    INVERSE,
    MINUS,
    PULLED,
)
from ..meaning import (
    PAIR_AXES,
    Turn,
    one_qubit,
    two_qubit,
)
from ..steps import NEW, Step
from .gate_set import GateSet, Word
from .speller import as_entangler, frame_with, params_of, speller_for

_PULLED, _INVERSE = PULLED.tolist(), INVERSE.tolist()


class Writer:
    def __init__(self, steps: Sequence[Step], gates: GateSet) -> None:
        """``steps`` are those that the rows' sources refer to."""
        self._steps, self._gates = steps, gates
        self._speller = speller_for(tuple(gates.words.items()), gates.rotations)
        self._frames: list[int] = []
        self._written: list[Step] = []
        self._steps_of = cache(
            lambda wire, word: [Step(name, params, (wire,), NEW) for name, params in word.gates]
        )
        self._offers = cache(
            lambda a, b: (tuple(gates.coupling.on(a, b)), tuple(gates.coupling.on(b, a)))
        )

    def write(self, circuit: Framed, paired: Mapping[int, int] | None = None) -> list[Step]:
        """The steps, which are right up to their global phase.

        Args:
            paired: The rotations that make one gate with the entanglers before and after them,
                by source, with the sign that this gate gives their angle.
        """
        self._frames = [IDENTITY] * circuit.wires
        self._written = [step for step in self._steps if not step.wires]
        spokes: dict[int, list[int]] = {}
        columns = (circuit.rows[:, each].tolist() for each in (KIND, A, B, SOURCE, AXES_A, AXES_B))
        rows_seen: Counter[int] = Counter()
        rows, paired, done = list(zip(*columns, strict=True)), paired or {}, 0
        for place, (kind, a, b, source, p, q) in enumerate(rows):
            if place < done:
                continue
            if kind == CX:
                done = place + self._pair_gate(rows[place : place + 2], paired)
            elif kind <= T_GATE:
                self._rotation(self._steps[source], a, p)
            else:
                self._settle(a, p)
                self._settle(b, q)
                step, wires = self._steps[source], [a] if a == b else [a, b]
                if len(step.wires) > 2:  # a star, whose operation runs once it has gathered
                    spokes.setdefault(source, [a]).append(b)
                    wires = spokes[source]
                    rows_seen[source] += 1
                    if rows_seen[source] != len(step.wires) - 1:
                        continue
                self._written.append(step._replace(wires=tuple(wires)))
        for wire, frame in zip(circuit.ends.tolist(), circuit.frames.tolist(), strict=True):
            self._settle(wire, frame)
        return self._written

    def _spell(self, wire: int, word: Word) -> None:
        if word.gates:
            self._written += self._steps_of(wire, word)

    def _settle(self, wire: int, frame: int) -> None:
        if self._frames[wire] != frame:
            self._spell(wire, self._gates.words[_PULLED[_INVERSE[self._frames[wire]]][frame]])
            self._frames[wire] = frame

    def _pair_gate(self, rows: list[tuple[int, ...]], paired: Mapping[int, int]) -> int:
        """Write the first row, an entangler, and any that share its gate. Returns how many."""
        (_, a, b, _, p, q), (kind, c, d, source, r, s) = rows[0], rows[-1]
        if source in paired:
            self._turn(self._steps[source], paired[source], {a: r, b: q})
            return 3
        r, s = (r, s) if c == a else (s, r)
        if self._gates.doubles and kind == CX and {c, d} == {a, b} and (p ^ r) & 3 and (q ^ s) & 3:
            self._double({a: (p, r), b: (q, s)})
            return 2
        self._entangler(a, b, p, q)
        return 1

    def _turn(self, step: Step, sign: int, axes: dict[int, int]) -> None:
        rotor, (a, b) = self._gates.rotor, axes
        assert rotor is not None
        wires = (a, b) if self._gates.turns.on(a, b) else (b, a)
        for wire, own in zip(wires, PAIR_AXES[rotor.standard], strict=True):
            flip = MINUS if sign < 0 and wire == a else 0
            word, self._frames[wire] = self._speller.route(
                self._frames[wire], own ^ flip, axes[wire]
            )
            self._spell(wire, word)
        angle = turn_of(step).angle
        self._written.append(
            Step(rotor.standard, (angle if sign > 0 else -angle,), wires, step.source)
        )

    def _double(self, axes: dict[int, tuple[int, int]]) -> None:
        doubles, (a, b) = self._gates.doubles, axes
        assert doubles is not None
        wires = (a, b) if doubles.on(a, b) else (b, a)
        spelling = doubles.on(*wires)[0]
        meaning = two_qubit(*spelling)
        assert meaning is not None
        for end, wire in enumerate(wires):
            frame = frame_with(tuple(each[end] for each in meaning.entanglers), axes[wire])
            self._settle(wire, frame)
            self._frames[wire] = _PULLED[frame][meaning.frames[end]]
        self._written.append(Step(*spelling, wires, NEW))

    def _entangler(self, a: int, b: int, p: int, q: int) -> None:
        frames = self._frames
        is_reversed, (name, params), words, frames[a], frames[b] = self._speller.plan_entangler(
            frames[a], frames[b], p, q, *self._offers(a, b)
        )
        self._spell(a, words[0])
        self._spell(b, words[1])
        gate = Step(name, params, (b, a) if is_reversed else (a, b), NEW)
        self._written.append(gate)
        if not self._gates.entanglers.everywhere:
            for wire, frame in zip(gate.wires, as_entangler((name, params))[1], strict=True):
                self._spell(wire, self._gates.words[frame])
            self._written.append(gate)

    def _rotation(self, step: Step, wire: int, axis: int) -> None:
        step = step._replace(name="rz") if step.name in PAIR_AXES else step
        meaning = one_qubit(step.name, step.params)
        assert meaning is not None
        assert meaning.turn is not None
        turn, frame = meaning.turn, self._frames[wire]
        share = None if isinstance(turn.angle, float) else turn.share
        form, word, self._frames[wire] = self._speller.choose_form(
            step.name, turn.axis, meaning.frame, share, frame, axis
        )
        name, params = step.name, step.params
        if form is not None:
            name, params = form[0], params_of(form, turn.angle if form[2] > 0 else -turn.angle)
        self._spell(wire, word)
        self._written.append(Step(name, params, (wire,), step.source))


def turn_of(step: Step) -> Turn:
    """The rotation of a step that has one. For one on two qubits, an ``rz`` by its angle."""
    meaning = one_qubit("rz" if step.name in PAIR_AXES else step.name, step.params)
    assert meaning is not None
    assert meaning.turn is not None
    return meaning.turn
