"""From a circuit in a Pauli frame back to steps, in the gates of a gate set.

Each wire has a frame: the one-qubit Clifford by which the written circuit is ahead of the rows.
Before each row the cheapest word is written that turns the row's axis into that of its gate.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache

from ...rewrite.pauli.frames import Framed
from ...rewrite.rows import AXES_A, AXES_B, CX, KIND, SOURCE, T_GATE, A, B
from ...synthesis.clifford.local import IDENTITY, INVERSE, MINUS, PAULI_FRAME, PULLED
from ..meaning import OneQubit, Params, one_qubit, two_qubit
from ..steps import NEW, Step
from .gate_set import ROTATION_FORMS, GateSet, Spelling, Word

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

    def write(self, circuit: Framed) -> list[Step]:
        """The steps, which are right up to their global phase."""
        self._frames = [IDENTITY] * circuit.wires
        self._written = [step for step in self._steps if not step.wires]
        spokes: dict[int, list[int]] = {}
        columns = (circuit.rows[:, each].tolist() for each in (KIND, A, B, SOURCE, AXES_A, AXES_B))
        rows_seen: Counter[int] = Counter()
        for kind, a, b, source, p, q in zip(*columns, strict=True):
            if kind == CX:
                self._entangler(a, b, p, q)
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

    def _entangler(self, a: int, b: int, p: int, q: int) -> None:
        frames, on = self._frames, self._gates.on
        is_reversed, (name, params), words, frames[a], frames[b] = self._plan_entangler(
            frames[a], frames[b], p, q, tuple(on(a, b)), tuple(on(b, a))
        )
        self._spell(a, words[0])
        self._spell(b, words[1])
        self._written.append(Step(name, params, (b, a) if is_reversed else (a, b), NEW))

    def _plan_entangler_uncached(
        self, frame_a: int, frame_b: int, p: int, q: int, *offers: tuple[Spelling, ...]
    ) -> tuple[bool, Spelling, tuple[Word, Word], int, int]:
        """Which way round, which gate, the words before it, and the frames after it."""
        plans = []
        for way, spellings in zip((1, -1), offers, strict=True):
            for spelling in spellings:
                meaning = two_qubit(*spelling)
                assert meaning is not None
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


def _params_of(form: _Form, angle: object) -> Params:
    return ROTATION_FORMS[form[0]][form[1]](angle) if form[0] in ROTATION_FORMS else ()


def _meaning_of(form: _Form) -> OneQubit:
    meaning = one_qubit(form[0], _params_of(form, _SAMPLE_ANGLE))
    assert meaning is not None
    return meaning
