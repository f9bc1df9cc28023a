"""Sweeping a circuit in a Pauli frame in pieces, side by side, and putting them together again."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...jit.kernels import Array, record
from ...synthesis.circuit import inverse_permutation
from ...synthesis.clifford.local import IDENTITY, INVERSE, PULLED, UNSIGNED
from ..rows import ANCHOR, AXES_A, FRAME_COLUMNS, KIND, TIME, A, B, holds_cnots
from ..seams import clocks_around
from ..timing import new_clock
from .frames import Framed, rename_rows
from .kernel import IS_READ, PINNED, READOUT, run_sweeps
from .setting import Setting
from .sweep import PLAN

_TEMPERATURE = 3.1  # at its highest, in layers
_MOST_WIRES, _MOST_GATES = 9, 26  # of an ordinary window


class Piece(NamedTuple):
    rows: Array
    ports: Array  # a row for each wire at each end, which says where it is now, and in what frame
    clocks: Array  # the longest paths before the start and after the end
    cost_change: float = 0.0
    seen: int = 0
    improved: int = 0


def split(circuit: Framed, cuts: list[int], setting: Setting) -> list[Piece]:
    parts = np.split(circuit.rows, cuts)
    wires = setting.ports.shape[1]
    first_pin, last_pin = np.full(wires, len(parts)), np.full(wires, -1)
    for number, part in enumerate([] if setting.renames else parts):
        pinned = part[holds_cnots(part) | (part[:, KIND] == ANCHOR), A : B + 1]
        first_pin[pinned], last_pin[pinned] = np.minimum(first_pin[pinned], number), number
    pieces, clocks = [], clocks_around(parts, new_clock(wires), new_clock(wires), setting.t_bound)
    for number, part in enumerate(parts):
        ports = np.zeros((2, wires, FRAME_COLUMNS), dtype=np.int64)
        ports[:, :, A] = ports[:, :, B] = np.arange(wires)
        ports[:, :, AXES_A:] = IDENTITY
        ports[:, :, KIND] = np.where(
            [first_pin >= number, last_pin <= number], setting.ports, PINNED
        )
        if setting.readout is not None:
            ports[1, setting.measured_wires(circuit), IS_READ] = 1
            ports[1, : len(setting.readout), READOUT] = 1000 * setting.readout
        pieces.append(Piece(part, ports, np.array(clocks[number])))
    return pieces


def sweep(piece: Piece, setting: Setting, temperatures: Array, seed: int) -> Piece:
    """The piece after a sweep of windows for each temperature, from 0 to 1."""
    room = len(piece.rows) + len(piece.rows) // 2 + 16
    buffers = np.empty((2, room, FRAME_COLUMNS), dtype=np.int64)
    buffers[0, : len(piece.rows)] = piece.rows
    ports, clocks = np.array(piece.ports), np.array(piece.clocks)
    (layer_cost, gate_cost), natives = setting.weights, setting.natives
    plan = record(
        PLAN,
        t_bound=setting.t_bound,
        only_cnots=setting.only_cnots,
        counts_gates=layer_cost < 0.25,
        renames=setting.renames,
        single_time=natives.single_time,
        has_iswaps=natives.has_iswaps,
        rotation_time=natives.rotation_time,
        layer_cost=layer_cost,
        gate_cost=gate_cost,
        most_wires=_MOST_WIRES,
        most_gates=_MOST_GATES,
        counter=seed,
    )
    longest = int(2 * room + piece.rows[:, TIME].sum() + 2 * clocks.max())
    absolute = _TEMPERATURE * setting.temperature * temperatures
    initial, edges = (np.array(part) for part in setting.adjacency)  # writable, in any process
    count = run_sweeps(
        buffers,
        len(piece.rows),
        ports,
        clocks,
        initial,
        edges,
        plan,
        absolute,
        longest,
    )
    cost, seen, improved = plan[["cost", "seen", "improved"]].item()
    return Piece(buffers[0, :count].copy(), ports, clocks, cost, seen, improved)


def join(whole: Framed, pieces: list[Piece], setting: Setting) -> Framed:
    """The circuit with these pieces for its rows, each renamed to go on where the last one ends."""
    places, renamed = np.arange(whole.wires), np.full(whole.wires, IDENTITY)
    # On a device a piece stays where it is. The wires that it moves have no earlier entangler.
    for piece in [] if setting.renames else pieces:
        places = piece.ports[0, places, A]
    initial, parts = places[whole.initial], []
    for rows, (inputs, outputs), *_ in pieces:
        before = inverse_permutation(inputs[:, A])
        renaming = places[before], PULLED[renamed, INVERSE[inputs[:, AXES_A]]][before]
        parts.append(rename_rows(rows, *renaming))
        places, renamed = rename_rows(outputs, *renaming)[:, [A, AXES_A]].T
    frames = PULLED[renamed[whole.final], whole.frames] & UNSIGNED
    return replace(
        whole, rows=np.concatenate(parts), initial=initial, final=places[whole.final], frames=frames
    )
