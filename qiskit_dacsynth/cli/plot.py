"""A picture of where and when a circuit's two-qubit gates run."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from ..circuit.dag import read_qiskit_circuit
from ..device.gates import Device
from ..errors import require_extra
from ..formats.header import header_to_write
from ..jit.kernels import Array
from ..passes.cnot.rows import cnots_of
from .chip import draw_chips

_KINDS = ("png", "svg", "pdf")
_MOST_CELLS = (200, 600)  # wires and layers; larger circuits are binned
_MOST_NAMED_WIRES = 32


def picture_kind(path: str) -> str:
    """The format that the path asks for, if it can be drawn."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise ValueError(f"{path}: a plot's extension must be one of {', '.join(_KINDS)}")
    require_extra("matplotlib", "plot", "--plot")
    return kind


def draw_circuits(
    circuits: dict[str, QuantumCircuit], kind: str, counts_all: bool, device: Device | None
) -> bytes:
    """A panel for each titled circuit, all on one time axis, beside a calibrated device's chip.

    Args:
        counts_all: Draw the CNOTs among all layers, and not the layers of two-qubit gates alone.
    """
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    panels = {title: _busy_slots(circuit, counts_all) for title, circuit in circuits.items()}
    first = next(iter(circuits.values()))
    extent = max(first.num_qubits, 1), max(1, *(depth for _, depth in panels.values()))
    edges = list(map(_bin_edges, extent, _MOST_CELLS))
    cell = edges[0][1] * edges[1][1]
    names = header_to_write(first)["wires"] if "qc" in first.metadata else []
    gate, layers = ("CNOT", "depth") if counts_all else ("two-qubit gate", "two-qubit depth")
    height = np.clip(0.8 + 0.11 * extent[0], 2, 4.2)
    has_chip = device is not None and device.noise.is_calibrated and device.any_graph is not None
    figure = Figure(figsize=(14 if has_chip else 10, height * len(panels)), layout="constrained")
    parts: Any = figure.subfigures(1, 2, width_ratios=(2, 1)) if has_chip else [figure]
    if has_chip and device is not None:
        draw_chips(parts[1], circuits, device)
    all_axes = parts[0].subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (title, (slots, depth)) in zip(all_axes, panels.items(), strict=True):
        share = np.histogram2d(slots[:, 0], slots[:, 1], bins=edges)[0] / cell
        mesh = axes.pcolormesh(
            edges[1], edges[0] - 0.5, share, cmap="Blues", vmin=0, vmax=1, rasterized=True
        )
        axes.axvspan(depth, edges[1][-1], color="0.85")
        axes.set_title(f"{title}: {layers} {depth}, {len(slots) // 2} {gate}s", loc="left")
        axes.set(ylabel="wire", ylim=(extent[0] - 0.5, -0.5), xlim=(0, extent[1]))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        if len(names) == first.num_qubits <= _MOST_NAMED_WIRES:
            axes.set_yticks(range(len(names)), labels=names, fontsize=7, parse_math=False)
    all_axes[-1].set_xlabel(f"layer (dark: in a {gate}; grey: after the circuit's end)")
    all_axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    if cell > 1:
        parts[0].colorbar(mesh, ax=all_axes, label=f"share of slots in a {gate}")
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def _bin_edges(size: int, most_bins: int) -> Array:
    width = -(-size // most_bins)
    return np.arange(0, size + width, width)


def _busy_slots(circuit: QuantumCircuit, counts_all: bool) -> tuple[Array, int]:
    """The (wire, layer) of both ends of each gate that is drawn, and the circuit's depth."""
    ops = read_qiskit_circuit(circuit)
    clock, slots = [0] * ops.width, []
    for op, wires in ops:
        drawn = len(cnots_of(op)) if counts_all else op.is_pair
        start = max((clock[wire] for wire in wires), default=0)
        slots += [(qubit, start + layer) for layer in range(drawn) for qubit in wires[: op.qubits]]
        for wire in wires:
            clock[wire] = start + max(drawn, counts_all and not op.is_directive)
    return np.array(slots, dtype=np.int64).reshape(-1, 2), max(clock, default=0)
