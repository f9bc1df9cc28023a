"""Any Clifford on any connected graph: eliminate along trees, until a path or nothing is left.

A wire is eliminated by gathering the images of its X and its Z onto it, from the leaves of a tree
inwards. What is left on a path is synthesized for a line. A linear map gets nothing but CNOTs.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...gf2.algebra import pack, unpack
from ...jit.kernels import Array
from ...runner import Stop
from ..clifford.gates import inverted, join, renamed
from ..clifford.isometry import Isometry
from ..clifford.local import IDENTITY, X, Z
from .graph import Graph
from .line import state_on_line, unitary_on_line

_LEAST_LINE = 4


def eliminate(isometry: Isometry, graph: Graph, path: Sequence[int], stop: Stop) -> Array:
    """Gates for the isometry. The wires of the path, which may be empty, are left to the last."""
    size = isometry.size
    path = list(path) if len(path) >= _LEAST_LINE else []
    is_state = bool(isometry.is_zero.all())
    images = _Images(isometry, graph)
    leaving = [wire for wire in graph.distances(*path or [_far_end(graph)]) if wire not in path]
    for wire in reversed(leaving):  # the farthest first, so that the rest stays connected
        stop.check()
        (images.retire_zero if is_state else images.retire)(wire)
    undone = inverted(join(images.gates))
    if not path:
        return undone
    table, columns = images.table(), [*path, *(size + wire for wire in path)]
    if is_state:
        on_line = state_on_line(table[np.ix_(sorted(images.stabilizers), columns)])
    else:
        on_line = unitary_on_line(
            Isometry(table[np.ix_(columns, columns)], np.zeros(len(path), bool))
        )
    return join(renamed(on_line, np.array(path)), undone)


def _far_end(graph: Graph) -> int:
    return list(graph.distances(0))[-1]


class _Images:
    """The images as an x and a z integer for each wire, with a bit for each image."""

    def __init__(self, isometry: Isometry, graph: Graph) -> None:
        columns = [int.from_bytes(row.tobytes(), "little") for row in pack(isometry.images.T)]
        self._size, self._graph = isometry.size, graph
        self._x, self._z = columns[: self._size], columns[self._size :]
        self._left = set(range(self._size))
        self.stabilizers = set(range(self._size, 2 * self._size))
        self.gates: list[tuple[int, int, int, int]] = []

    def table(self) -> Array:
        length = 8 * -(-self._size // 32)
        octets = b"".join(column.to_bytes(length, "little") for column in (*self._x, *self._z))
        words = np.frombuffer(octets, dtype=np.int64).reshape(2 * self._size, -1)
        return unpack(words, 2 * self._size).T

    def retire(self, wire: int) -> None:
        tree = self._tree(wire)
        self._gather(wire, tree, wire, None)
        self._gather(self._size + wire, tree, wire, self._axis(wire, wire))
        frame = self._axis(wire, wire) | self._axis(self._size + wire, wire) << 3
        if frame != IDENTITY:
            self.gates.append((wire, wire, frame, frame))
        self._left.remove(wire)

    def retire_zero(self, wire: int) -> None:
        """Any stabilizer will do, and one that reaches least far is the cheapest."""
        tree, near = self._tree(wire), sum(1 << image for image in self.stabilizers)
        for far in reversed(tree):
            for columns in self._x, self._z:
                touching = columns[far] & near
                if touching and near & (near - 1):
                    pivot = touching & -touching
                    self._multiply(pivot, touching ^ pivot)
                    near ^= pivot
        image = near.bit_length() - 1
        self._gather(image, tree, wire, None)
        axis = self._axis(image, wire)
        self.stabilizers.remove(image)
        self._x[wire] = self._z[wire] = 0  # the others lose it by a product with this one
        frame = (Z if axis == X else X) | axis << 3
        self.gates.append((wire, wire, frame, frame))
        self._left.remove(wire)

    def _multiply(self, factor: int, images: int) -> None:
        for columns in self._x, self._z:
            for wire in self._left if images else ():
                columns[wire] ^= images if columns[wire] & factor else 0

    def _tree(self, root: int) -> dict[int, int]:
        """The parent of each other wire that is left, the nearest first."""
        parents, queue = {root: root}, [root]
        for wire in queue:
            for other in self._graph.neighbours.get(wire, ()):
                if other in self._left and other not in parents:
                    parents[other] = wire
                    queue.append(other)
        del parents[root]
        return parents

    def _axis(self, image: int, wire: int) -> int:
        return self._x[wire] >> image & 1 | (self._z[wire] >> image & 1) << 1

    def _gather(self, image: int, tree: dict[int, int], root: int, kept: int | None) -> None:
        """Bring an image onto the root. Gates there have the axis ``kept``, if one is given."""
        for child, parent in reversed(tree.items()):
            if axis := self._axis(image, child):
                if not self._axis(image, parent):
                    self._entangle(parent, child, axis, X if axis == Z else Z)
                against = X if self._axis(image, parent) == Z else Z
                self._entangle(parent, child, kept if kept and parent == root else against, axis)

    def _entangle(self, a: int, b: int, p: int, q: int) -> None:
        x, z = self._x, self._z
        onto_b = (z[a] if p & X else 0) ^ (x[a] if p & Z else 0)
        onto_a = (z[b] if q & X else 0) ^ (x[b] if q & Z else 0)
        for wire, axis, added in (a, p, onto_a), (b, q, onto_b):
            x[wire] ^= added if axis & X else 0
            z[wire] ^= added if axis & Z else 0
        self.gates.append((a, b, p, q))
