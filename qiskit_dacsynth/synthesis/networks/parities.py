"""Networks of CNOTs on a line that show the parity of every pair on some wire.

They are those of Klaver et al., arXiv:2408.10907. Two CNOTs carry a qubit past a neighbour and show
their parity on the way, where a swap with its gate takes three. Each network ends with one qubit
on each wire again.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..coupled.graph import Pair


def chains(size: int) -> Iterator[Pair | int]:
    """CNOTs, and before each chain the qubit whose pairs with all later ones it shows.

    At that time only wire 0 depends on that qubit, so its X lies there.
    """
    for leader in range(size):
        yield leader
        for wire in range(size - 1 - leader):
            yield from ((wire + 1, wire), (wire, wire + 1))
    # Each wire but the last now holds the parity of two qubits in a row.
    yield from ((wire, wire - 1) for wire in range(size - 1, 0, -1))


def bricks(size: int) -> Iterator[Pair | int]:
    """Wire i holds the parity of qubits i - 1 and i, and two CNOTs from it exchange those."""
    yield from ((wire - 1, wire) for wire in range(size - 1, 0, -1))
    for number in range(size - 1):
        wires = range(1 + number % 2, size, 2)
        yield from ((wire, wire - 1) for wire in wires)
        yield from ((wire, wire + 1) for wire in wires if wire + 1 < size)
    yield from ((wire - 1, wire) for wire in range(1, size))
