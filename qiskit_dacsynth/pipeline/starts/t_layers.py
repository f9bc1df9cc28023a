"""The start for ``objective="t_depth"``: T gates in few layers, with new Cliffords between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from qiskit.circuit import Barrier

from ...circuit.equality import difference
from ...circuit.metrics import metrics_of
from ...circuit.ops import Item, Op, Ops
from ...jit.kernels import Array
from ...passes.clifford.gate_set import plain_gate_set
from ...passes.clifford.reader import read_ops
from ...passes.clifford.writer import Writer
from ...rewrite.pauli.anneal import Annealer
from ...rewrite.pauli.frames import Framed, gate_rows, push_locals
from ...rewrite.pauli.operators import OperatorSearch
from ...rewrite.pauli.rotations import minus_signs
from ...rewrite.rows import AXES_A, AXES_B, CX, KIND, SOURCE, T_GATE, A, B
from ...runner import count_workers
from ...synthesis.clifford.exact import with_paulis
from ...synthesis.clifford.gates import inverted, join
from ...synthesis.clifford.isometry import Isometry
from ...synthesis.clifford.local import MINUS, X, Z
from ...synthesis.clifford.phase import phase_between
from ...synthesis.clifford.tableau import Tableau
from ...synthesis.t_layers.layering import in_layers
from ...synthesis.t_layers.network import networks
from ...warm_up import T_LAYERS, prepare
from ..candidate import Candidate
from ..clifford_t import in_t_gates
from ..meaning.blocks import gathered
from ..run import Run
from .start import FENCE, Source, Start

_WORK = {"low": 3e7, "medium": 3e8, "high": 3e9}  # for a hundred T gates; more get less each
_CLOSING_SWEEPS = {"low": 20, "medium": 100, "high": 600}
_MOST_WIRES = 1024


def t_layers(source: Source) -> Iterator[Start]:
    run = source.run
    with run.runner.off_the_clock():
        prepare(T_LAYERS, count_workers(run.policy.options))
    for given in filter(None, [*source.library, source.ladders]):
        if not run.runner.stop.is_due() and (discrete := in_t_gates(given, run)):
            yield Start(_layered(discrete, run))


def _layered(given: Candidate, run: Run) -> Candidate:
    """Each stretch of Cliffords and T gates by itself. Zeros that no gate touches are helpers."""
    qubits, spare = given.ops.qubits, run.spare_qubits(given)
    ops = given.ops.moved(range(qubits), Ops(qubits + spare, 0))
    busy = ops.take(ops.each(lambda op: not (op.is_barrier or op.is_measurement))).wires
    idle = np.setdiff1d([*run.zeros(given), *range(qubits, qubits + spare)], busy)
    early = ops.take(ops.each(lambda op: op.is_measurement) & ~ops.is_final).wires
    helpers, stretches = np.setdiff1d(idle, early).astype(int).tolist(), _stretches(ops)
    parts = []
    for number, indices in enumerate(stretches):
        wires = np.unique((part := ops.take(indices)).wires).tolist()
        if number % 2 == 0 and len(wires) + len(helpers) > 1 and len(wires) <= _MOST_WIRES:
            own = gathered(ops, indices, wires)
            found = _in_layers(own, min(len(helpers), _MOST_WIRES - len(wires)), run)
            if found is not None:
                part = found.moved([*wires, *helpers], ops)
                ops = ops.plus_phase(found.phase)
        parts.append(part)
    is_final = ops.is_final
    new = ops.with_items([*(item for part in parts for item in part), *ops.take(is_final)])
    wide = given.widened(max(int(new.wires[new.wires < new.qubits].max(initial=0)) + 1 - qubits, 0))
    new = new.moved(range(new.qubits), wide.ops)
    layered = wide.changed("t_layers", new, check=partial(difference, zeros=run.zeros(wide)))
    return replace(layered, form=_fenced(new)) if run.policy.is_routed else layered


def _stretches(ops: Ops) -> list[Array]:
    """Cliffords and T gates, and other operations, in turn. Final measurements are left out."""
    is_open = ops.each(lambda op: op.is_plain and (op.is_clifford or op.name in ("t", "tdg")))
    levels, reached = np.full(len(ops), -1), [0] * ops.width
    for index, _, wires in ops.where(~ops.is_final):
        level = max((reached[wire] for wire in wires), default=0)
        levels[index] = level = level + (level % 2 == is_open[index])
        for wire in wires:
            reached[wire] = level
    order = np.argsort(levels, kind="stable")
    return np.split(order, np.searchsorted(levels[order], range(levels.max(initial=0) + 1)))[1:]


def _in_layers(ops: Ops, helpers: int, run: Run) -> Ops | None:
    """On its own wires and then some helpers; or ``None`` if it has as few layers already."""
    figures, size, effort = metrics_of(ops), ops.qubits, run.policy.options.effort
    if figures["t_depth"] < 2 or run.runner.stop.is_due():
        return None
    old = read_ops(ops).circuit
    strings, outputs = _strings(old)
    bits = _as_bits([*strings, *outputs], size)
    layers = in_layers(strings, bits[: len(strings)], helpers, run.runner.stop.is_due)
    if len(layers) >= figures["t_depth"]:
        return None
    used = max(len(layer.dependent) for layer in layers)
    axes = np.zeros((len(bits) + used, size + used), dtype=np.uint8)
    axes[: len(bits), :size] = bits[:, :size] * X | bits[:, size:] * Z
    axes[len(bits) + np.arange(used), size + np.arange(used)] = Z
    for layer in layers:
        axes[layer.dependent, size + np.arange(len(layer.dependent))] = Z
    order = np.concatenate([layer.members for layer in layers])
    axes[: len(order)] = axes[order]
    starts = np.cumsum([0, *(len(layer.members) for layer in layers)])
    homes = [*np.repeat(range(size), 2).tolist(), *range(size, size + used)]
    work = _WORK[effort] * min(len(strings) / 100, (len(strings) / 100) ** 0.6)
    wide, is_helper = (
        replace(ops, qubits=size + used, width=size + used),
        np.arange(size + used) >= size,
    )
    found = networks(axes, starts, np.array(homes), work, run.runner, run.rng)
    written = (_written(events, order, wide, is_helper, run) for events in found)
    return min(written, key=lambda each: metrics_of(each)["depth"], default=None)


def _strings(circuit: Framed) -> tuple[list[int], list[int]]:
    """The X bits and then the Z bits of each T gate, and of each output's X and Z."""
    tableau, size, found = Tableau(range(circuit.wires)), circuit.wires, []
    for kind, a, b, p, q in circuit.rows[:, [KIND, A, B, AXES_A, AXES_B]].tolist():
        if kind == CX:
            tableau.entangle(a, b, p, q)
        else:
            found.append(tableau.image(a, p))
    ends = enumerate(circuit.frames.tolist())
    outputs = [
        tableau.image(wire, axis) for wire, frame in ends for axis in (frame & 7, frame >> 3)
    ]
    return [x | z << size for x, z, _ in found], [x | z << size for x, z, _ in outputs]


def _as_bits(strings: Sequence[int], size: int) -> Array:
    length = -(-size // 4)
    octets = np.frombuffer(b"".join(each.to_bytes(length, "little") for each in strings), np.uint8)
    return np.unpackbits(octets.reshape(-1, length), axis=1, count=2 * size, bitorder="little")


def _written(events: Array, order: Array, ops: Ops, is_helper: Array, run: Run) -> Ops:
    """The network with the signs of the T gates that it stands for, its closing and its phase."""
    old, size, is_gate = read_ops(ops), ops.qubits, events[:, 0] >= 0
    rows = gate_rows(np.where(is_gate[:, None], events, events[:, [1, 1, 2, 2]]))
    given = np.flatnonzero(old.circuit.rows[:, KIND] != CX)[order[events[~is_gate, 3]]]
    rows[~is_gate, KIND], rows[~is_gate, SOURCE] = T_GATE, old.circuit.rows[given, SOURCE]
    were, are = (minus_signs(each, np.arange(size)) for each in (old.circuit.rows, rows))
    rows[~is_gate, AXES_A:] |= MINUS * (were[given] != are[~is_gate])[:, None]
    # Backwards, the closing starts on the helpers' zeros.
    model = join(inverted(old.circuit.clifford_part()), events[is_gate])
    search = OperatorSearch(Annealer(run.runner, run.rng), None)
    sweeps = _CLOSING_SWEEPS[run.policy.options.effort]
    starts = search.synthesize(Isometry.of(model, is_helper), sweeps)
    opening = search.polish(starts, is_helper, sweeps).scored.circuit.clifford_part()
    closing = gate_rows(inverted(with_paulis(opening, model, is_helper)))
    written, _ = Writer(ops, plain_gate_set(None)).write(
        push_locals(np.concatenate([rows, closing]), size)
    )
    new = read_ops(written)
    eighths = phase_between(old.circuit.clifford_part(), new.circuit.clifford_part(), size)
    eighths += old.circuit.eighths - new.circuit.eighths
    return replace(written, phase=old.phase - new.phase + eighths * np.pi / 4)


def _fenced(ops: Ops) -> Ops:
    """With each layer of T gates between two barriers, so that no swap links two of them."""
    fence = Op(
        "barrier", ops.qubits, ops.qubits, operation=Barrier(ops.qubits, FENCE), is_directive=True
    )
    reached, stages = [0] * ops.width, []
    for op, wires in ops:
        is_t = op.name in ("t", "tdg")
        stages.append(2 * (level := max((reached[wire] for wire in wires), default=0)) + is_t)
        for wire in wires:
            reached[wire] = level + is_t
    last = 2 * max(reached, default=0)
    staged: list[list[Item]] = [[] for _ in range(last + 1)]
    for stage, is_final, item in zip(stages, ops.is_final.tolist(), ops, strict=True):
        staged[last if is_final else stage].append(item)
    return ops.with_items(
        [item for items in staged for item in [*items, (fence, range(ops.qubits))]][:-1]
    )
