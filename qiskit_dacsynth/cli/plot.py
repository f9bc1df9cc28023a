"""A picture of where and when a circuit's CNOTs run."""

from __future__ import annotations

import importlib.util
import io
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag

from ..gf2.jit import Array
from ..rewrite.rows import TIME, A, B, holds_cnots
from ..rewrite.timing import DEPTH, look_ahead, new_clock
from ..transpiler.convert import FlatDag

_KINDS = ("png", "svg", "pdf")
_MOST_CELLS = (200, 600)  # wires and layers; larger circuits are binned
_MOST_NAMED_WIRES = 32


def picture_kind(path: str) -> str:
    """The format that the path asks for, if it can be drawn."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise ValueError(f"{path}: a plot's extension must be one of {', '.join(_KINDS)}")
    if importlib.util.find_spec("matplotlib") is None:
        raise ValueError("--plot needs the extra 'plot' (matplotlib)")
    return kind


def draw_activity(circuits: dict[str, QuantumCircuit], kind: str) -> bytes:
    """A panel for each titled circuit, all on one time axis."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    panels = {title: _cnot_slots(circuit) for title, circuit in circuits.items()}
    first = next(iter(circuits.values()))
    extent = max(first.num_qubits, 1), max(1, *(depth for _, depth in panels.values()))
    edges = list(map(_bin_edges, extent, _MOST_CELLS))
    cell = edges[0][1] * edges[1][1]
    names = (first.metadata or {}).get("qc", {}).get("wires", [])
    height = np.clip(0.8 + 0.11 * extent[0], 2, 4.2)
    figure = Figure(figsize=(10, height * len(panels)), layout="constrained")
    all_axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (title, (slots, depth)) in zip(all_axes, panels.items(), strict=True):
        share = np.histogram2d(slots[:, 0], slots[:, 1], bins=edges)[0] / cell
        mesh = axes.pcolormesh(
            edges[1], edges[0] - 0.5, share, cmap="Blues", vmin=0, vmax=1, rasterized=True
        )
        axes.axvspan(depth, edges[1][-1], color="0.85")
        axes.set_title(f"{title}: depth {depth}, {len(slots) // 2} CNOTs", loc="left")
        axes.set(ylabel="wire", ylim=(extent[0] - 0.5, -0.5), xlim=(0, extent[1]))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        if len(names) == first.num_qubits <= _MOST_NAMED_WIRES:
            axes.set_yticks(range(len(names)), labels=names, fontsize=7, parse_math=False)
    all_axes[-1].set_xlabel("layer (dark: in a CNOT; grey: after the circuit's end)")
    all_axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    if cell > 1:
        figure.colorbar(mesh, ax=all_axes, label="share of slots in a CNOT")
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def _bin_edges(size: int, most_bins: int) -> Array:
    width = -(-size // most_bins)
    return np.arange(0, size + width, width)


def _cnot_slots(circuit: QuantumCircuit) -> tuple[Array, int]:
    """The (wire, layer) of both ends of each CNOT, and the circuit's depth."""
    flat = FlatDag(circuit_to_dag(circuit, copy_operations=False))
    backwards = flat.rows[::-1].copy()
    finishes = look_ahead(backwards, new_clock(flat.wires))[0][: len(backwards), DEPTH]
    slots = [np.zeros((0, 2))]
    for earlier in range(1, 4):  # a swap that stays whole fills three layers
        chosen = holds_cnots(backwards) & (backwards[:, TIME] >= earlier)
        slots += [
            np.column_stack([backwards[chosen, end], finishes[chosen] - earlier]) for end in (A, B)
        ]
    return np.concatenate(slots), int(finishes.max(initial=0))
