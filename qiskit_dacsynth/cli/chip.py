"""A picture of a chip, with the parts that a circuit uses and those that are dead."""

from __future__ import annotations

from typing import Any

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit

from ..circuit.dag import read_qiskit_circuit
from ..device.gates import Device
from ..device.loss import DEAD_ERROR

_COLOURS = {"in use": "#08519c", "idle": "0.82", "dead": "#d62728"}


def draw_chips(figure: Any, circuits: dict[str, QuantumCircuit], device: Device) -> None:
    """A panel for each titled circuit. A dead part that is in use is red and large."""
    from matplotlib.lines import Line2D

    assert device.any_graph is not None
    chip = nx.Graph(list(device.any_graph.costs))
    chip.add_nodes_from(range(device.any_graph.size))
    positions = _positions(chip)
    rates = (each for places in device.noise.rates.values() for each in places.items())
    dead = {frozenset(place) for place, rate in rates if place and rate.error >= DEAD_ERROR}
    all_axes = figure.subplots(len(circuits), squeeze=False)[:, 0]
    for axes, (title, circuit) in zip(all_axes, circuits.items(), strict=True):
        uses = read_qiskit_circuit(circuit).with_bodies.uses[0]
        places = {frozenset(qubits) for op, qubits, _ in uses if not op.is_directive}
        qubits = {frozenset([qubit]) for place in places for qubit in place}
        nodes, edges = [frozenset([each]) for each in chip], list(map(frozenset, chip.edges))
        used = places | qubits
        nx.draw(
            chip,
            positions,
            axes,
            node_color=[_colour(each, used, dead) for each in nodes],
            node_size=[36 if each in used else 14 for each in nodes],
            edge_color=[_colour(each, used, dead) for each in edges],
            width=[2.5 if each in used else 1 for each in edges],
        )
        axes.set_title(f"{title}: {len(qubits)} qubits in use", loc="left")
    handles = [Line2D([], [], marker="o", color=c, label=label) for label, c in _COLOURS.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)


def _positions(chip: nx.Graph) -> Any:
    """Springs alone would leave a lattice twisted, so they start from classical scaling."""
    distances = nx.floyd_warshall_numpy(chip)
    squares = (
        np.where(np.isinf(distances), distances[np.isfinite(distances)].max() + 1, distances) ** 2
    )
    centring = np.eye(len(chip)) - 1 / len(chip)
    values, vectors = np.linalg.eigh(-centring @ squares @ centring)
    start = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    start += np.random.default_rng(0).normal(0, 0.01, start.shape)
    lengths = {
        a: dict(zip(chip, row, strict=True)) for a, row in zip(chip, squares**0.5, strict=True)
    }
    return nx.kamada_kawai_layout(chip, lengths, dict(zip(chip, start, strict=True)))


def _colour(part: frozenset[int], used: set[frozenset[int]], dead: set[frozenset[int]]) -> str:
    return _COLOURS["dead" if part in dead else "in use" if part in used else "idle"]
