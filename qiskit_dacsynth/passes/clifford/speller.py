"""The cheapest words and gates for a row, given the frames in which its wires are."""

from __future__ import annotations

from functools import cache, lru_cache, partial
from itertools import product

import numpy as np

from ...circuit.meaning import (
    OneQubit,
    Params,
    Spelling,
    TwoQubit,
    matrix_of,
    one_qubit,
    two_qubit,
    two_qubit_matrix,
)
from ...circuit.ops import Op, gate
from ...errors import VerificationError
from ...synthesis.clifford.local import (
    FRAMES,
    MATRIX,
    MINUS,
    PAULI_FRAME,
    PULLED,
)
from .gate_set import ROTATION_FORMS, Word

_PULLED = PULLED.tolist()
_SAMPLE_ANGLE = 0.3

# A gate for a rotation: its name, which of its forms, and the sign that it gives the angle.
_Form = tuple[str, int, int]


class Speller:
    """Its answers hold for every circuit in these gates, so it remembers them."""

    def __init__(self, words: dict[int, Word], rotations: frozenset[str]) -> None:
        self._words, self._rotations = words, rotations
        self.route = cache(self._route)
        self.entangler_plans = cache(lambda *offers: cache(partial(self._plan_entangler, offers)))
        self.choose_form = cache(self._choose_form)

    def _route(self, frame: int, gate_axis: int, row_axis: int) -> tuple[Word, int]:
        """The cheapest word after which the gate's axis is the row's, and the frame after it."""
        after = {_PULLED[frame][later]: word for later, word in self._words.items()}
        return min(
            (word, new) for new, word in after.items() if _PULLED[new][gate_axis] == row_axis
        )

    def _plan_entangler(
        self, offers: tuple[tuple[Spelling, ...], ...], frame_a: int, frame_b: int, p: int, q: int
    ) -> tuple[list[Op], list[int], int, int]:
        """The gates, their wires as 0 and 1, and the frames after them.

        Args:
            offers: The gates that the pair has, one way round and the other.
        """
        plans = []
        for way, spellings in zip((1, -1), offers, strict=True):
            for spelling in spellings:
                meaning = as_entangler(spelling)[0]
                axes, own_frames = meaning.entanglers[0][::way], meaning.frames[::way]
                ends = [
                    min((*self.route(frame, axis ^ minus, wanted), minus) for minus in (0, MINUS))
                    for frame, axis, wanted in zip((frame_a, frame_b), axes, (p, q), strict=True)
                ]
                # A minus on one axis puts the other axis on its wire.
                paulis = [PAULI_FRAME[axes[end] if ends[1 - end][2] else 0] for end in (0, 1)]
                a, b = (_PULLED[_PULLED[ends[e][1]][paulis[e]]][own_frames[e]] for e in (0, 1))
                words = ends[0][0], ends[1][0]
                # A frame that is left over will cost gates later.
                left_over = self._words[a].cost + self._words[b].cost
                cost = words[0].cost + words[1].cost, left_over
                plans.append((cost, (way, spelling, words, a, b)))
        way, spelling, words, a, b = min(plans, key=lambda plan: plan[0])[1]
        pair, between = (0, 1)[::way], [self._words[frame] for frame in as_entangler(spelling)[1]]
        items: list[tuple[Spelling, tuple[int, ...]]] = []
        for wires, before in [((0, 1), words), (pair, between)][: 1 + bool(between)]:
            items += [
                (each, (w,)) for w, word in zip(wires, before, strict=True) for each in word.gates
            ]
            items.append((spelling, pair))
        return [gate(*each) for each, _ in items], [w for _, wires in items for w in wires], a, b

    def _choose_form(
        self, name: str, own_axis: int, own_frame: int, share: float | None, frame: int, axis: int
    ) -> tuple[_Form | None, list[Op], int]:
        """The form that needs the cheapest word before it, or ``None`` for the gate as it is.

        An unbound angle, whose ``share`` is given, must keep its part in the global phase.
        """
        allowed = self._rotations
        forms: list[_Form] = []
        if name in ("t", "tdg"):
            forms = [(other, 0, -1) for other in ("t", "tdg") if other != name and other in allowed]
        else:
            for other in sorted(allowed & ROTATION_FORMS.keys()):
                forms += [(other, n, s) for n in range(len(ROTATION_FORMS[other])) for s in (1, -1)]
        options: list[tuple[_Form | None, int, int]] = []
        for form in forms:
            rotation, after, _ = _meaning_of(form)
            assert rotation is not None
            if share is None or share == rotation.share * form[2]:
                options.append((form, rotation.axis ^ (MINUS if form[2] < 0 else 0), after))
        if name in allowed or not options or name in ("t", "tdg"):
            options.insert(0, (None, own_axis, own_frame))
        chosen, gate_axis, after = min(options, key=lambda o: self.route(frame, o[1], axis)[0].cost)
        word, frame = self.route(frame, gate_axis, axis)
        return chosen, [gate(*each) for each in word.gates], _PULLED[frame][after]


@lru_cache(maxsize=8)
def speller_for(words: tuple[tuple[int, Word], ...], rotations: frozenset[str]) -> Speller:
    return Speller(dict(words), rotations)


@cache
def frame_with(gate_axes: tuple[int, ...], row_axes: tuple[int, ...]) -> int:
    """The one frame in which a gate's two axes on a wire are those of the rows."""
    return next(f for f in FRAMES if tuple(_PULLED[f][axis] for axis in gate_axes) == row_axes)


@cache
def as_entangler(spelling: Spelling) -> tuple[TwoQubit, tuple[int, ...]]:
    """What an entangler is. An iswap is one if it runs twice, with these frames in between."""
    meaning, matrix = two_qubit(*spelling), matrix_of(*spelling)
    if meaning is not None and len(meaning.entanglers) == 1:
        return meaning, ()
    for first, second in product(FRAMES, FRAMES):
        twice = two_qubit_matrix(matrix @ np.kron(MATRIX[second], MATRIX[first]) @ matrix)
        if twice is not None and len(twice.entanglers) == 1:
            return twice, (first, second)
    raise VerificationError("an entangler from two iswaps")


def params_of(form: _Form, angle: object) -> Params:
    return ROTATION_FORMS[form[0]][form[1]](angle) if form[0] in ROTATION_FORMS else ()


def _meaning_of(form: _Form) -> OneQubit:
    meaning = one_qubit(form[0], params_of(form, _SAMPLE_ANGLE))
    assert meaning is not None
    return meaning
