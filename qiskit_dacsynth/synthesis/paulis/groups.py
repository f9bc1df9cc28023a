"""Groups of local terms on the same few qubits, in an order in which many run side by side."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import rustworkx


def grouped(supports: Sequence[frozenset[int]]) -> list[list[int]]:
    """The terms' indices, group by group and colour by colour.

    From the widest term down, each joins the smallest group whose qubits include its own, or else
    starts one. Groups of one colour share no qubit.
    """
    groups: dict[frozenset[int], list[int]] = {}
    groups_on: dict[int, list[frozenset[int]]] = {}
    home: dict[frozenset[int], frozenset[int]] = {}
    for support in sorted(dict.fromkeys(supports), key=len, reverse=True):
        near = min((groups_on.get(qubit, []) for qubit in support), key=len)
        holding = [group for group in near if support <= group]
        home[support] = min(holding, key=len, default=support)
        for qubit in () if holding else support:
            groups_on.setdefault(qubit, []).append(support)
    for index, support in enumerate(supports):
        groups.setdefault(home[support], []).append(index)
    number = {group: place for place, group in enumerate(groups)}
    clashes: rustworkx.PyGraph = rustworkx.PyGraph(multigraph=False)
    clashes.add_nodes_from(list(number))
    for sharing in groups_on.values():
        clashes.add_edges_from_no_data(list(combinations(map(number.__getitem__, sharing), 2)))
    colours = rustworkx.graph_greedy_color(clashes, strategy=rustworkx.ColoringStrategy.Saturation)
    return [groups[group] for group in sorted(groups, key=lambda each: colours[number[each]])]
