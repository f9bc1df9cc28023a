"""Synthesizing a circuit's maximal Clifford blocks whole, where that can win."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...jit.kernels import Array
from ...synthesis.clifford.exact import with_paulis
from ...synthesis.clifford.gates import inverted, join, local_gates, renamed
from ...synthesis.clifford.isometry import Isometry
from ...synthesis.clifford.local import IDENTITY, X, Y, Z
from ...synthesis.clifford.phase import phase_between
from ...synthesis.coupled.graph import DEAD, Graph, Pair
from ...synthesis.schedule import depth_of
from ..cutting import cut, localise
from ..rows import AXES_A, CX, KIND, RESET, T_GATE, A, B
from .anneal import score
from .frames import Framed, gate_rows, gates_of, push_locals
from .operators import OperatorSearch

_MOST_WIRES = 1024
_LEAST_GATES = 32  # windows hold a smaller block whole
_SWEEPS_PER_BLOCK = 8  # each costs milliseconds, so only the largest are tried
_POLISH_SHARE = 0.03  # of the sweeps: more follow on the whole circuit, unless there are zeros
_MOST_FULL_BLOCKS = 4  # that many share the sweeps

Answers = dict[tuple[bytes, ...], tuple[Array, int] | None]


@dataclass
class BlockRewriter:
    """It remembers its answers, so that a block which recurs is solved once."""

    search: OperatorSearch
    sweeps: float
    on_a_line: bool = False  # before routing: take each large block's wires to be a line
    used_zeros: bool = False
    answers: Answers = field(default_factory=dict)

    def rewrite(self, circuit: Framed, is_zero: Array) -> Framed | None:
        """An equal circuit, signs and phase included, if any block improves."""
        order, spans = cut(circuit.rows, circuit.wires)
        rows = circuit.rows[order]
        zero_frames = _zero_frames(rows, spans, is_zero)
        lengths = spans[:, 1] - spans[:, 0]
        chosen = sorted({*np.flatnonzero(lengths >= _LEAST_GATES).tolist(), *zero_frames})
        by_length = sorted(chosen, key=lambda block: -lengths[block])
        paid = set(by_length[: 1 + int(self.sweeps / _SWEEPS_PER_BLOCK)])
        total = lengths[chosen].sum()
        parts: list[Array] = []
        done, eighths = 0, circuit.eighths
        for block in chosen:
            if self.search.annealer.runner.stop.is_due():
                break
            start, end = spans[block].tolist()
            share = min(1, _MOST_FULL_BLOCKS * (end - start) / total) * (block in paid)
            better = self._improve(gates_of(rows[start:end]), zero_frames.get(block, {}), share)
            if better is not None:
                parts += rows[done:start], gate_rows(better[0])
                done, eighths = end, eighths + better[1]
        if not parts:
            return None
        outputs = gate_rows(local_gates(range(circuit.wires), circuit.frames))
        spliced = push_locals(np.concatenate([*parts, rows[done:], outputs]), circuit.wires)
        return replace(spliced, eighths=spliced.eighths + eighths)

    def _improve(
        self, gates: Array, zeros: dict[int, int], share: float
    ) -> tuple[Array, int] | None:
        """Better gates and the phase that they lack. A zero is given by the frame that shows it.

        With no share of the sweeps, only an answer that is known already will do.
        """
        wires, gates[:, :2] = localise(gates[:, :2])
        if len(wires) > _MOST_WIRES:
            return None
        graph = self.search.graph and self.search.graph.among(wires.tolist())
        if self.on_a_line:
            graph = Graph.of(len(wires), pairwise(range(len(wires)))).both_ways()
        frames = np.array([zeros.get(wire, 0) for wire in wires.tolist()])
        pairs = repr(sorted(graph.costs.items())) if graph else ""
        key = gates.tobytes(), frames.tobytes(), pairs.encode()
        if share and key not in self.answers:
            self.answers[key] = self._solve(gates, frames, graph, self.sweeps * share)
        tally, answer = self.search.annealer.tally, self.answers.get(key)
        tally.update(seen=1, block=int(answer is not None))
        self.used_zeros |= answer is not None and bool(zeros)
        return answer and (renamed(answer[0], wires), answer[1])

    def _solve(
        self, gates: Array, zero_frames: Array, graph: Graph | None, sweeps: float
    ) -> tuple[Array, int] | None:
        size, is_zero = len(zero_frames), zero_frames > 0
        cnot_frames = _cnot_frames(gates, size)
        is_whole = self._can_win(gates, size, graph, is_zero, cnot_frames is not None)
        if not (is_whole or (is_zero.any() and not self.on_a_line)):
            return None
        # Seen through these frames, zeros are zeros, and a block of CNOTs is a linear map.
        frames = np.full(size, IDENTITY) if cnot_frames is None else cnot_frames
        entry, leave = (
            local_gates(range(size), f) for f in (np.where(is_zero, zero_frames, frames), frames)
        )
        model = join(inverted(entry), gates, leave)
        search = replace(self.search, graph=graph)
        starts = search.synthesize(Isometry.of(model, is_zero), sweeps) if is_whole else []
        if is_zero.any() and not self.on_a_line:
            starts.append(model)
        if not starts:
            return None
        best = search.polish(starts, is_zero, sweeps * (1 if is_zero.any() else _POLISH_SHARE))
        present = score(push_locals(gate_rows(gates), size), best.setting)
        if best.scored.key >= present.key and not self.on_a_line:
            return None
        if graph is not None and _dead_uses(gates_of(best.scored.circuit.rows), graph) - _dead_uses(
            gates, graph
        ):
            return None
        found = with_paulis(best.scored.circuit.clifford_part(), model, is_zero)
        better = join(entry, found, inverted(leave))
        old, new = (join(inverted(entry), each) for each in (gates, better))
        return better, phase_between(old, new, size)

    def _can_win(
        self, gates: Array, size: int, graph: Graph | None, is_zero: Array, is_linear: bool
    ) -> bool:
        """Whether the block is deep or dense enough, beside what synthesis reaches."""
        if size < 4:
            return False
        depth = depth_of(gates[:, :2], size)
        if self.on_a_line:  # routing would multiply its depth
            return len(gates) >= max(size**2 / 6, 3 * size)
        if is_zero.any():
            return depth > 3
        if graph is not None:
            return depth >= 2 * size and len(gates) >= 4 * size
        return depth >= (max(10, size / 8) if is_linear else size)


def _dead_uses(gates: Array, graph: Graph) -> Counter[Pair]:
    dead = {(min(pair), max(pair)) for pair, cost in graph.costs.items() if cost >= DEAD}
    pairs = map(tuple, np.sort(gates[:, :2]).tolist()) if dead else ()
    return Counter(pair for pair in pairs if pair in dead)


def _zero_frames(rows: Array, spans: Array, is_zero: Array) -> dict[int, dict[int, int]]:
    """For each block that starts on known zeros, their wires and the frames in which they are."""
    if not (is_zero.any() or (rows[:, KIND] == RESET).any()):
        return {}
    block_of = np.searchsorted(spans[:, 0], np.arange(len(rows)), side="right") - 1
    frames = dict.fromkeys(np.flatnonzero(is_zero).tolist(), IDENTITY)
    found: dict[int, dict[int, int]] = {}
    columns = (rows[:, column].tolist() for column in (KIND, A, B, AXES_A))
    for block, kind, a, b, axes in zip(block_of.tolist(), *columns, strict=True):
        if kind == RESET:
            frames[a] = axes
        elif kind > T_GATE or (frames.get(a, 0) >> 3 ^ axes) & 3:  # but a phase keeps a zero
            for wire in a, b:
                if (frame := frames.pop(wire, 0)) and kind == CX:
                    found.setdefault(block, {})[wire] = frame
    return found


def _cnot_frames(gates: Array, size: int) -> Array | None:
    """Frames in which every entangler of a connected block is a CNOT, if there are such.

    Each axis in use is then a control or a target, and differs in that from the axis at a gate's
    other end and from any other axis on its wire.
    """
    opposed: dict[tuple[int, int], set[tuple[int, int]]] = {}
    for a, b, p, q in np.unique(gates & [-1, -1, 3, 3], axis=0).tolist():
        opposed.setdefault((a, p), set()).add((b, q))
        opposed.setdefault((b, q), set()).add((a, p))
    first = int(gates[0, 0]), int(gates[0, 2] & 3)
    is_control, queue = {first: first[1] == Z}, [first]
    for wire, axis in queue:
        beside = {(wire, other) for other in (X, Y, Z) if other != axis} & opposed.keys()
        for other in opposed[wire, axis] | beside:
            if other not in is_control:
                is_control[other] = not is_control[wire, axis]
                queue.append(other)
            elif is_control[other] == is_control[wire, axis]:
                return None
    axes = np.zeros((2, size), dtype=np.int64)
    for (wire, axis), controls in is_control.items():
        axes[int(controls), wire] = axis
    axes = np.where(axes, axes, np.where(axes[::-1] == X, Z, X))
    return axes[0] | axes[1] << 3
