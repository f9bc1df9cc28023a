"""Starts for a circuit that begins by preparing a stabilizer state, which may lie anywhere."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...circuit.equality import difference
from ...circuit.ops import Ops
from ...device.pairs import qubit_costs
from ...jit.kernels import Array
from ...passes.clifford.reader import Reading, read_ops
from ...passes.clifford.writer import write_cliffords
from ...synthesis.clifford.phase import phase_between
from ...synthesis.coupled.graph import Graph
from ...synthesis.coupled.states import prepare_anew
from ..candidate import Candidate
from .formulas import Terms
from .layers import laid_layers
from .start import Source, Start

_LEAST_GATES, _MOST_QUBITS = 3, 1024
_GOOD_SHARES = (1, 0.92, 0.84, 0.75)  # of the pairs


def prepared_states(source: Source) -> Iterator[Start]:
    run, opened = source.run, source.ladders
    assert opened is not None
    policy, size = run.policy, opened.ops.qubits
    if (
        not (policy.is_routed and policy.may_lay_out)
        or not len(run.zeros(opened)) == size <= _MOST_QUBITS
    ):
        return
    cliffords, rest = _split_cliffords(opened.ops)
    live = run.live_part(size)
    if len(cliffords.pairs) < _LEAST_GATES or not live:
        return
    old = read_ops(replace(cliffords, width=size))
    sites = qubit_costs(policy.device.noise, live.size, size**0.5)
    # The shallowest tree may have more error than stock's result, so some keep to better pairs.
    limits = set(np.quantile(list(live.costs.values()), _GOOD_SHARES).tolist())
    for number, limit in enumerate(sorted(limits, reverse=True)):
        good = Graph(live.size, {p: each for p, each in live.costs.items() if each <= limit})
        anew, layout = prepare_anew(old.circuit.clifford_part(), size, good.both_ways(), sites)
        if layout is not None:
            yield Start(_with_state(opened, old, anew, rest), layout, 0.25)
            continue
        if number == 0:  # it is a graph state, whose gates are a free layer
            candidate = _with_state(opened, old, anew, rest)
            yield Start(candidate, routings=0.5)
            yield from laid_layers(Terms(candidate), run)
        return


def _with_state(opened: Candidate, old: Reading, anew: Array, rest: Ops) -> Candidate:
    """With these gates in place of the old Cliffords."""
    size = opened.ops.qubits
    written = write_cliffords(anew, replace(opened.ops, width=size))
    new = read_ops(written)
    eighths = phase_between(old.circuit.clifford_part(), new.circuit.clifford_part(), size)
    eighths += old.circuit.eighths - new.circuit.eighths
    ops = written.then(rest).plus_phase(old.phase - new.phase + eighths * np.pi / 4)
    return opened.changed("state", ops, check=partial(difference, zeros=range(size)))


def _split_cliffords(ops: Ops) -> tuple[Ops, Ops]:
    """The Clifford gates before which there are no other operations, and the rest."""
    blocked, is_early = set[int](), np.zeros(len(ops), dtype=bool)
    for index, (op, wires) in enumerate(ops):
        is_early[index] = op.is_clifford and blocked.isdisjoint(wires)
        blocked.update(() if is_early[index] else wires)
    return ops.take(is_early), ops.take(~is_early)
