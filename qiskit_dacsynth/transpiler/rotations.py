"""A circuit as rotations about Pauli strings, seen from its start, and then one Clifford."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from ..synthesis.clifford.local import IDENTITY, INVERSE, PULLED
from ..synthesis.clifford.tableau import Pauli, Tableau
from .meaning import PAIR_AXES, QUARTER, ROTATION_ABOUT, Params, one_qubit, turns_of, two_qubit

_PULLED, _INVERSE = PULLED.tolist(), INVERSE.tolist()


class Landing(NamedTuple):
    """What became of a rotation."""

    place: int  # in the list: its own, or that of an earlier one that took its angle
    sign: int  # of its string
    quarters: int | None  # if the two made a Clifford, its quarter turns about the later axis


class Rotations:
    """Equal strings are merged wherever all between them commute."""

    def __init__(self, wires: int, tolerance: float) -> None:
        """Angles within ``tolerance`` of a Clifford one count as that."""
        self.strings: list[tuple[int, int]] = []
        self.angles: dict[int, float] = {}  # of those that are left, by place, in order
        self._tableau, self._frames = Tableau(range(wires)), [IDENTITY] * wires
        self._places: dict[tuple[int, int], list[int]] = {}
        self._tolerance = tolerance

    def image(self, wire: int, axis: int) -> Pauli:
        return self._tableau.image(wire, _PULLED[self._frames[wire]][axis])

    def run(self, name: str, params: Params, wires: tuple[int, ...], way: int = 1) -> bool:
        """Take in a gate with bound angles, or with ``way=-1`` its inverse, if possible."""
        frames = self._frames
        if len(wires) == 1:
            frame, turns = _as_frame_or_turns(name, params, way)
            if frame:
                frames[wires[0]] = _PULLED[frames[wires[0]]][frame]
            for axis, angle in turns:
                self.rotate(wires[0], axis, angle)
            return bool(frame or turns)
        if len(wires) == 2 and (double := two_qubit(name, params)):
            a, b = wires
            if way < 0:
                frames[a] = _PULLED[frames[a]][_INVERSE[double.frames[0]]]
                frames[b] = _PULLED[frames[b]][_INVERSE[double.frames[1]]]
            for p, q in double.entanglers[::way]:
                self._entangle(a, b, p, q)
            if way > 0:
                frames[a] = _PULLED[frames[a]][double.frames[0]]
                frames[b] = _PULLED[frames[b]][double.frames[1]]
            return True
        if name in PAIR_AXES:
            self.rotate_pair(name, wires, way * params[0])
        return name in PAIR_AXES or not wires

    def rotate_pair(self, name: str, wires: tuple[int, ...], angle: float | None) -> None:
        (a, b), (p, q) = wires, PAIR_AXES[name]
        self._entangle(a, b, p % 3 + 1, q)
        self.rotate(a, p, angle)
        self._entangle(a, b, p % 3 + 1, q)

    def rotate(self, wire: int, axis: int, angle: float | None) -> Landing | None:
        """``None`` if it is a Clifford by itself. An unknown angle is merged with no other."""
        if angle is not None and self._absorb(wire, axis, angle) is not None:
            return None
        x, z, phase = self.image(wire, axis)
        sign = -1 if (phase - (x & z).bit_count()) & 2 else 1
        places = self._places.setdefault((x, z), []) if angle is not None else []
        if angle is not None and places and self._reaches(x, z, place := places[-1]):
            self.angles[place] += sign * angle
            if (quarters := self._absorb(wire, axis, sign * self.angles[place])) is not None:
                del self.angles[places.pop()]
            return Landing(place, sign, quarters)
        places.append(place := len(self.strings))
        self.angles[place] = math.nan if angle is None else sign * angle
        self.strings.append((x, z))
        return Landing(place, sign, None)

    def _reaches(self, x: int, z: int, place: int) -> bool:
        strings = self.strings
        for later in reversed(self.angles):
            if later == place:
                break
            other_x, other_z = strings[later]
            if (x & other_z ^ z & other_x).bit_count() & 1:
                return False
        return True

    def _absorb(self, wire: int, axis: int, angle: float) -> int | None:
        quarters = round(angle / QUARTER)
        if abs(angle - quarters * QUARTER) > self._tolerance:
            return None
        self.run(ROTATION_ABOUT[axis], (quarters % 4 * QUARTER,), (wire,))
        return quarters

    def _entangle(self, a: int, b: int, p: int, q: int) -> None:
        self._tableau.entangle(a, b, _PULLED[self._frames[a]][p], _PULLED[self._frames[b]][q])


@lru_cache(maxsize=1 << 12)
def _as_frame_or_turns(name: str, params: Params, way: int) -> tuple[int, list[tuple[int, float]]]:
    """A one-qubit gate or its inverse: its frame if it is a Clifford, and else its rotations."""
    if (single := one_qubit(name, params)) is not None and single.turn is None:
        return single.frame if way > 0 else _INVERSE[single.frame], []
    return 0, [(axis, way * angle) for axis, angle, _ in (turns_of(name, params) or [])[::way]]
