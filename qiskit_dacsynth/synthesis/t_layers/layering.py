"""Putting rotations into few layers.

A rotation waits only for earlier ones that anticommute with it. Those of a layer must be
independent over GF(2), but for as many as there are helpers: qubits in zero, that can hold a copy.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from ...jit.kernels import Array

_PIECE = 6000  # rotations that are layered together, which keeps the time linear
_WORK = 600  # reductions by a basis, for each rotation


class Span:
    """Some rotations, and how each vector of a basis is made of them."""

    def __init__(self, strings: Sequence[int], members: Sequence[int] = ()) -> None:
        self._strings, self._basis = strings, dict[int, tuple[int, int]]()
        self.members: list[int] = []
        self.dependent: list[int] = []
        self._in_cycles = 0  # as bits, by place among the members
        for member in members:
            self.add(member)

    def add(self, member: int) -> None:
        rest, parts = self._reduced(member)
        parts |= 1 << len(self.members)
        self.members.append(member)
        if rest:
            self._basis[rest.bit_length()] = rest, parts
        else:
            self.dependent.append(member)
            self._in_cycles |= parts

    def has_room(self, member: int, helpers: int) -> bool:
        return len(self.dependent) < helpers or self._reduced(member)[0] != 0

    def rivals(self, member: int) -> list[int]:
        """The members of which any could make room for this one."""
        parts = self._reduced(member)[1] | self._in_cycles
        return [each for place, each in enumerate(self.members) if parts >> place & 1]

    def _reduced(self, member: int) -> tuple[int, int]:
        rest, parts = self._strings[member], 0
        while known := self._basis.get(rest.bit_length()):
            rest, parts = rest ^ known[0], parts ^ known[1]
        return rest, parts


def in_layers(
    strings: Sequence[int], bits: Array, helpers: int, is_due: Callable[[], bool]
) -> list[Span]:
    """``bits`` has a row of X bits and then Z bits for each string."""
    layers: list[Span] = []
    pieces = np.array_split(np.arange(len(strings)), -(-len(strings) // _PIECE))
    for first, last in ((int(piece[0]), int(piece[-1]) + 1) for piece in pieces):
        xs, zs = np.hsplit(bits[first:last].astype(np.float32), 2)
        against = (xs @ zs.T).astype(np.uint16).astype(np.uint8) & 1
        before = np.tril(against ^ against.T).view(bool)
        own = list(strings[first:last])
        forwards = _Schedule(own, before, helpers).shortened(is_due)
        backwards = forwards
        if before.any():
            backwards = _Schedule(own[::-1], before.T[::-1, ::-1], helpers).shortened(is_due)
        if len(backwards) < len(forwards):
            forwards = [[len(own) - 1 - each for each in layer] for layer in backwards[::-1]]
        layers += [Span(strings, sorted(first + each for each in layer)) for layer in forwards]
    return layers


class _Schedule:
    def __init__(self, strings: list[int], before: Array, helpers: int) -> None:
        """``before[i, j]`` says that i waits for j."""
        self._strings, self._helpers, self._work = strings, helpers, _WORK * len(strings)
        self._before, self._after = np.ascontiguousarray(before), np.ascontiguousarray(before.T)
        self._room = len(strings) - len(Span(strings, range(len(strings))).dependent) + helpers
        self._chains = np.ones(len(strings), dtype=np.int64)  # the longest that begins with each
        for each in reversed(range(len(strings))):
            self._chains[each] += self._chains[self._after[each]].max(initial=0)
        self._layer_of, self._layers = np.full(len(strings), -1), list[Span]()
        waits = before.sum(axis=1)
        while len(ready := np.flatnonzero((waits == 0) & (self._layer_of < 0))):
            self._layers.append(layer := Span(strings))
            # Among equals, like strings go together.
            for each in sorted(ready.tolist(), key=lambda at: (-self._chains[at], strings[at])):
                if layer.has_room(each, helpers):
                    layer.add(each)
            self._layer_of[layer.members] = len(self._layers) - 1
            waits -= self._after[layer.members].sum(axis=0)

    def shortened(self, is_due: Callable[[], bool]) -> list[list[int]]:
        """Empties layers by the augmenting paths of matroid partition, the smallest first."""
        layers, count = self._layers, len(self._layers)
        least = max(self._chains.max(), -(-len(self._strings) // self._room))
        for number in sorted(range(count), key=lambda at: len(layers[at].members)):
            if count <= least or self._work <= 0 or is_due():
                break
            if all(self._move_out(each, number) for each in list(layers[number].members)):
                count -= 1
        return [layer.members for layer in layers if layer.members]

    def _move_out(self, first: int, emptied: int) -> bool:
        layers, helpers = self._layers, self._helpers
        roomy = {at for at, each in enumerate(layers) if len(each.members) < self._room} - {emptied}
        displaced_by, queue = {first: -1}, deque([first])

        def finds_room(each: int) -> bool:
            places = [at for at in self._places(each, emptied) if at in roomy]
            self._work -= len(places)
            fitting = (at for at in places if layers[at].has_room(each, helpers))
            return any(self._shift(each, at, displaced_by) for at in fitting)

        if finds_room(first):
            return True
        while queue and self._work > 0:
            for number in self._places(each := queue.popleft(), emptied):
                self._work -= 1
                for rival in layers[number].rivals(each):
                    if rival not in displaced_by:
                        displaced_by[rival] = each
                        queue.append(rival)
                        if finds_room(rival):
                            return True
        return False

    def _places(self, each: int, emptied: int) -> list[int]:
        """The other layers in which it could run."""
        home, self._work = int(self._layer_of[each]), self._work - 5
        first = self._layer_of[self._before[each]].max(initial=-1) + 1
        last = self._layer_of[self._after[each]].min(initial=len(self._layers))
        return [
            at
            for at in range(first, last)
            if at not in (home, emptied) and self._layers[at].members
        ]

    def _shift(self, each: int, number: int, displaced_by: dict[int, int]) -> bool:
        """Each takes the place of the next, unless two that wait for each other would cross."""
        layer_of, moved = self._layer_of.copy(), []
        while each >= 0:
            layer_of[each], number = number, layer_of[each]
            moved.append(each)
            each = displaced_by[each]
        changed = {*layer_of[moved].tolist(), int(number)}
        spans = {at: Span(self._strings, np.flatnonzero(layer_of == at).tolist()) for at in changed}
        self._work -= sum(len(span.members) for span in spans.values())
        is_crossed = any(layer_of[self._before[e]].max(initial=-1) >= layer_of[e] for e in moved)
        if is_crossed or any(len(span.dependent) > self._helpers for span in spans.values()):
            return False
        self._layer_of = layer_of
        for at, span in spans.items():
            self._layers[at] = span
        return True
