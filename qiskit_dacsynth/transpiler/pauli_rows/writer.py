"""From a circuit in a Pauli frame back to steps, in the gates of a gate set.

Each wire has a frame: the one-qubit Clifford by which the written circuit is ahead of the rows.
Before each row the cheapest word is written that turns the row's axis into that of its gate.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product

import numpy as np

from ...errors import VerificationError
from ...rewrite.pauli.frames import Framed
from ...rewrite.rows import AXES_A, AXES_B, CX, KIND, SOURCE, T_GATE, A, B
from ...synthesis.clifford.local import (
    FRAMES,
    IDENTITY,
    INVERSE,
    MATRIX,
    MINUS,
    PAULI_FRAME,
    PULLED,
)
from ..device.natives import Spelling
from ..meaning import (
    PAIR_AXES,
    OneQubit,
    Params,
    Turn,
    TwoQubit,
    matrix_of,
    one_qubit,
    two_qubit,
    two_qubit_matrix,
)
from ..steps import NEW, Step
from .gate_set import ROTATION_FORMS, GateSet, Word

_PULLED, _INVERSE = PULLED.tolist(), INVERSE.tolist()
_SAMPLE_ANGLE = 0.3

# A gate for a rotation: its name, which of its forms, and the sign that it gives the angle.
_Form = tuple[str, int, int]


class Writer:
    def __init__(self, steps: Sequence[Step], gates: GateSet) -> None:
        """``steps`` are those that the rows' sources refer to."""
        self._steps, self._gates = steps, gates
        self._frames: list[int] = []
        self._written: list[Step] = []
        self._route = cache(self._route_uncached)
        self._plan_entangler = cache(self._plan_entangler_uncached)
        self._choose_form = cache(self._choose_form_uncached)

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
        for name, params in word.gates:
            self._written.append(Step(name, params, (wire,), NEW))

    def _settle(self, wire: int, frame: int) -> None:
        if self._frames[wire] != frame:
            self._spell(wire, self._gates.words[_PULLED[_INVERSE[self._frames[wire]]][frame]])
            self._frames[wire] = frame

    def _route_uncached(self, frame: int, gate_axis: int, row_axis: int) -> tuple[Word, int]:
        """The cheapest word after which the gate's axis is the row's, and the frame after it."""
        after = {_PULLED[frame][later]: word for later, word in self._gates.words.items()}
        return min(
            (word, new) for new, word in after.items() if _PULLED[new][gate_axis] == row_axis
        )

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
            word, self._frames[wire] = self._route(self._frames[wire], own ^ flip, axes[wire])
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
            frame = _frame_with(tuple(each[end] for each in meaning.entanglers), axes[wire])
            self._settle(wire, frame)
            self._frames[wire] = _PULLED[frame][meaning.frames[end]]
        self._written.append(Step(*spelling, wires, NEW))

    def _entangler(self, a: int, b: int, p: int, q: int) -> None:
        frames, on = self._frames, self._gates.coupling.on
        is_reversed, (name, params), words, frames[a], frames[b] = self._plan_entangler(
            frames[a], frames[b], p, q, tuple(on(a, b)), tuple(on(b, a))
        )
        self._spell(a, words[0])
        self._spell(b, words[1])
        gate = Step(name, params, (b, a) if is_reversed else (a, b), NEW)
        self._written.append(gate)
        if not self._gates.entanglers.everywhere:
            for wire, frame in zip(gate.wires, _as_entangler((name, params))[1], strict=True):
                self._spell(wire, self._gates.words[frame])
            self._written.append(gate)

    def _plan_entangler_uncached(
        self, frame_a: int, frame_b: int, p: int, q: int, *offers: tuple[Spelling, ...]
    ) -> tuple[bool, Spelling, tuple[Word, Word], int, int]:
        """Which way round, which gate, the words before it, and the frames after it."""
        plans = []
        for way, spellings in zip((1, -1), offers, strict=True):
            for spelling in spellings:
                meaning = _as_entangler(spelling)[0]
                axes, own_frames = meaning.entanglers[0][::way], meaning.frames[::way]
                ends = [
                    min((*self._route(frame, axis ^ minus, wanted), minus) for minus in (0, MINUS))
                    for frame, axis, wanted in zip((frame_a, frame_b), axes, (p, q), strict=True)
                ]
                # A minus on one axis puts the other axis on its wire.
                paulis = [PAULI_FRAME[axes[end] if ends[1 - end][2] else 0] for end in (0, 1)]
                a, b = (_PULLED[_PULLED[ends[e][1]][paulis[e]]][own_frames[e]] for e in (0, 1))
                words = ends[0][0], ends[1][0]
                # A frame that is left over will cost gates later.
                left_over = self._gates.words[a].cost + self._gates.words[b].cost
                cost = words[0].cost + words[1].cost, left_over
                plans.append((cost, (way < 0, spelling, words, a, b)))
        return min(plans, key=lambda plan: plan[0])[1]

    def _rotation(self, step: Step, wire: int, axis: int) -> None:
        step = step._replace(name="rz") if step.name in PAIR_AXES else step
        meaning = one_qubit(step.name, step.params)
        assert meaning is not None
        assert meaning.turn is not None
        turn, frame = meaning.turn, self._frames[wire]
        share = None if isinstance(turn.angle, float) else turn.share
        form, word, self._frames[wire] = self._choose_form(
            step.name, turn.axis, meaning.frame, share, frame, axis
        )
        name, params = step.name, step.params
        if form is not None:
            name, params = form[0], _params_of(form, turn.angle if form[2] > 0 else -turn.angle)
        self._spell(wire, word)
        self._written.append(Step(name, params, (wire,), step.source))

    def _choose_form_uncached(
        self, name: str, own_axis: int, own_frame: int, share: float | None, frame: int, axis: int
    ) -> tuple[_Form | None, Word, int]:
        """The form that needs the cheapest word before it, or ``None`` for the gate as it is.

        An unbound angle, whose ``share`` is given, must keep its part in the global phase.
        """
        allowed = self._gates.rotations
        forms: list[_Form] = []
        if name in ("t", "tdg"):
            forms = [(other, 0, -1) for other in ("t", "tdg") if other != name and other in allowed]
        else:
            for other in sorted(allowed & ROTATION_FORMS.keys()):
                forms += [(other, n, s) for n in range(len(ROTATION_FORMS[other])) for s in (1, -1)]
        options: list[tuple[_Form | None, int, int]] = []
        for form in forms:
            turn, after, _ = _meaning_of(form)
            assert turn is not None
            if share is None or share == turn.share * form[2]:
                options.append((form, turn.axis ^ (MINUS if form[2] < 0 else 0), after))
        if name in allowed or not options or name in ("t", "tdg"):
            options.insert(0, (None, own_axis, own_frame))
        chosen, gate_axis, after = min(
            options, key=lambda o: self._route(frame, o[1], axis)[0].cost
        )
        word, frame = self._route(frame, gate_axis, axis)
        return chosen, word, _PULLED[frame][after]


def turn_of(step: Step) -> Turn:
    """The rotation of a step that has one. For one on two qubits, an ``rz`` by its angle."""
    meaning = one_qubit("rz" if step.name in PAIR_AXES else step.name, step.params)
    assert meaning is not None
    assert meaning.turn is not None
    return meaning.turn


@cache
def _frame_with(gate_axes: tuple[int, ...], row_axes: tuple[int, ...]) -> int:
    """The one frame in which a gate's two axes on a wire are those of the rows."""
    return next(f for f in FRAMES if tuple(_PULLED[f][axis] for axis in gate_axes) == row_axes)


@cache
def _as_entangler(spelling: Spelling) -> tuple[TwoQubit, tuple[int, ...]]:
    """What an entangler is. A double is one if it runs twice, with these frames in between."""
    meaning, matrix = two_qubit(*spelling), matrix_of(*spelling)
    if meaning is not None and len(meaning.entanglers) == 1:
        return meaning, ()
    for first, second in product(FRAMES, FRAMES):
        twice = two_qubit_matrix(matrix @ np.kron(MATRIX[second], MATRIX[first]) @ matrix)
        if twice is not None and len(twice.entanglers) == 1:
            return twice, (first, second)
    raise VerificationError("an entangler from two doubles")


def _params_of(form: _Form, angle: object) -> Params:
    return ROTATION_FORMS[form[0]][form[1]](angle) if form[0] in ROTATION_FORMS else ()


def _meaning_of(form: _Form) -> OneQubit:
    meaning = one_qubit(form[0], _params_of(form, _SAMPLE_ANGLE))
    assert meaning is not None
    return meaning
