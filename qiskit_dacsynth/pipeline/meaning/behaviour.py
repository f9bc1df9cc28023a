"""Recognising a gate by what it does, however it is spelled."""

from __future__ import annotations

import math
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...circuit.amplitudes import MOST_QUBITS, Flat, can_run, cnots_of, random_states
from ...circuit.dag import read_qiskit_circuit
from ...circuit.equality import ParameterValues
from ...circuit.meaning import make_gate
from ...circuit.metrics import is_exact
from ...circuit.ops import Op, Ops
from ...synthesis.arrays.controls import gates_under_controls
from ..candidate import Candidate
from .blocks import Block, Placed, does_as_its_members, gathered, with_blocks
from .naming import as_circuit
from .spelling import Span, Speller, alone

_LEAST_QUBITS, _LEAST_GATES = 4, 14  # as of a gate with three controls
_MOST_SHARE = 0.85  # of a run's two-qubit gates that its construction may have
_LEAST_SAVED = 0.05  # of the circuit's
# Amplitudes times gates, for finding the runs and for telling what they do.
_SCAN_WORK, _LOOK_WORK = 8e6, 1.5e9
_PROBES = 4, 6


def recognised(
    given: Candidate, spans: Sequence[Span], speller: Speller, keeps_exact: bool
) -> Candidate:
    """With Qiskit's own controlled gates in the place of the gates and runs that are such.

    Args:
        keeps_exact: Whether what is exact in Clifford+T keeps its T gates, but for merging.
    """
    ops, values = given.ops, ParameterValues()
    if (
        ops.qubits < _LEAST_QUBITS
        or not (sizes := ops.each(cnots_of, np.int64)).sum() >= _LEAST_GATES
    ):
        return given
    if keeps_exact and is_exact(ops):
        return given
    gates, strangers = (np.append(0, np.cumsum(each)) for each in (sizes, ~ops.each(can_run)))
    runs: dict[tuple[int, int], Op | None] = dict.fromkeys(_echoes(ops, values))
    runs |= {(start, stop): op for start, stop, op in spans}
    is_taken, known = np.zeros(len(ops), dtype=bool), dict[Any, tuple[Block, int] | None]()
    found, saved, work = list[Placed](), 0, _LOOK_WORK
    for start, stop in sorted(runs, key=lambda run: run[0] - run[1]):
        count, op = int(gates[stop] - gates[start]), runs[start, stop]
        if count < _LEAST_GATES or strangers[stop] > strangers[start] or is_taken[start:stop].any():
            continue
        wires = np.unique(ops.wires[ops.offsets[start] : ops.offsets[stop]]).tolist()
        if count < 3.5 * len(wires) or len(wires) < _LEAST_QUBITS:
            continue
        members = gathered(ops, indices := np.arange(start, stop), wires)
        if keeps_exact and is_exact(members):
            continue
        if (
            key := (*map(_key, members.table), members.kinds.tobytes(), members.wires.tobytes())
        ) not in known:
            cost = 6 * count << min(len(wires), MOST_QUBITS)
            if len(wires) > MOST_QUBITS:
                known[key] = _by_name(op, members, speller) if op else None
            elif cost <= work:
                known[key], work = _by_amplitudes(members, count, values, speller), work - cost
        if answer := known.get(key):
            found.append((indices, wires, answer[0]))
            is_taken[start:stop], saved = True, saved + count - answer[1]
    if saved <= _LEAST_SAVED * gates[-1]:
        return given
    return with_blocks(given, "recognise", found, partial(does_as_its_members, speller))


def _key(op: Op) -> Any:
    return op.spelling or op.params[0].tobytes()


def _echoes(ops: Ops, values: ParameterValues) -> Iterator[tuple[int, int]]:
    """Runs after which some amplitudes of a random state are back where they were.

    A gate under many controls leaves most of them alone, and hardly any other run does. The state
    has few qubits: a new one takes the place of that which has been idle for the longest.
    """
    flat = Flat.of(ops, values)
    size = min(ops.qubits, MOST_QUBITS, max(int(math.log2(_SCAN_WORK / len(flat.wires))), 8))
    if size < ops.qubits:
        places, wires = OrderedDict((-1 - place, place) for place in range(size)), []
        for wire in flat.wires.ravel().tolist():
            if wire in places:
                places.move_to_end(wire)
            else:
                places[wire] = places.popitem(last=False)[1]
            wires.append(places[wire])
        flat = flat._replace(wires=np.reshape(wires, (-1, 2)))
    halves = np.random.default_rng(0).integers(1 << size, size=(_PROBES[0], _PROBES[1] // 2))
    probes = np.hstack([halves, halves ^ (1 << size) - 1])  # so that every CNOT shows
    marks = flat.trace(random_states(1, size, seed=0)[0] * 2 ** (size / 2), probes)
    for column in marks[np.searchsorted(flat.sources, np.arange(len(ops) + 1))].T:
        order = np.argsort(keys := np.rint(column * 1e8), kind="stable")
        is_echo = (np.diff(keys[order]) == 0) & (np.diff(order) > 2)
        yield from zip(order[:-1][is_echo].tolist(), order[1:][is_echo].tolist(), strict=True)


def _by_amplitudes(
    members: Ops, count: int, values: ParameterValues, speller: Speller
) -> tuple[Block, int] | None:
    """The block, and about how many CNOTs it needs."""
    before = random_states(2, members.qubits, seed=1)
    after = Flat.of(members, values).applied_to(before)
    if (seen := gates_under_controls(before, after, _MOST_SHARE * count)) is None:
        return None
    angles = (
        a for op in members.table if op.spelling for a in op.params if not isinstance(a, float)
    )
    unbound = [(angle, values.of(angle)) for angle in dict.fromkeys(angles)]
    body = as_circuit(seen[0], members.qubits, unbound)
    body.global_phase += seen[1]
    block = Block(members, body)
    return (
        (block, sum(each.cost for each in seen[0])) if does_as_its_members(speller, block) else None
    )


def _by_name(op: Op, members: Ops, speller: Speller) -> tuple[Block, int] | None:
    """A wide gate from a file is Qiskit's, if it has the name of one and the very same gates."""
    count, angles = op.qubits - 1, op.params[:1]
    if members.qubits != op.qubits or not ("mc" in op.name or f"c{count}" in op.name):
        return None
    flat = Flat.of(members, values := ParameterValues())
    if not angles:  # a file may have the angle only inside the definition
        bases = [make_gate("x", ()), make_gate("z", ()), make_gate("p", (math.pi,))]
    else:
        bases = [make_gate(name, angles) for name in ("p", "rx", "ry", "rz")]
    for base in bases:
        fresh = alone(base.control(count, annotated=False))
        written = speller.opened(read_qiskit_circuit(fresh[0].operation.definition))[0]
        if (phase := flat.phase_over(Flat.of(written, values))) is not None:
            fresh.global_phase = phase
            return Block(members, fresh), 6 * count
    return None
