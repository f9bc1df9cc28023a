"""Starts for a circuit that begins by preparing a stabilizer state, which may lie anywhere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ....rewrite.pauli.frames import gate_rows, push_locals
from ....synthesis.clifford.phase import phase_between
from ....synthesis.coupled.states import prepare_anew
from ...device.pairs import qubit_prices
from ...meaning import one_qubit, two_qubit
from ...pauli_rows.gate_set import plain_gate_set
from ...pauli_rows.reader import read_steps
from ...pauli_rows.writer import Writer
from ...steps import Listing, Step, build_dag, renumbered
from ..candidate import Candidate
from ..run import Run
from .formulas import Opened
from .layers import free_layers
from .start import Start

_LEAST_GATES, _MOST_QUBITS = 3, 1024


def prepared_states(opened: Candidate, run: Run) -> Iterator[Start]:
    policy, size = run.policy, opened.dag.num_qubits()
    if (
        not (policy.is_routed and policy.may_lay_out)
        or not len(policy.zeros(opened)) == size <= _MOST_QUBITS
    ):
        return
    cliffords, rest = _split_cliffords(opened.listing.steps)
    parts = run.healthy_parts(size, size**0.5)
    if sum(step.is_pair for step in cliffords) < _LEAST_GATES or not parts:
        return
    gates = plain_gate_set(None)
    old = read_steps(cliffords, size, gates, set())
    sites = qubit_prices(policy.device.noise, parts[0].size, size**0.5)
    anew, layout = prepare_anew(old.circuit.clifford_part(), size, parts[0], sites)
    steps = Writer([], gates).write(push_locals(gate_rows(anew), size))
    new = read_steps(steps, size, gates, set())
    eighths = phase_between(old.circuit.clifford_part(), new.circuit.clifford_part(), size)
    eighths += old.circuit.eighths - new.circuit.eighths
    listing = Listing(renumbered([*steps, *rest]), opened.listing.wires)
    dag = build_dag(opened.dag, listing.steps, old.phase - new.phase + eighths * np.pi / 4)
    candidate = opened.replaced(dag, listing=listing)
    yield Start(candidate, layout, 0.5)
    if layout is None:  # it is a graph state, whose gates are a free layer
        yield from free_layers(Opened(candidate, []), run)


def _split_cliffords(steps: Sequence[Step]) -> tuple[list[Step], list[Step]]:
    """The Clifford gates before which there are no other operations, and the rest."""
    blocked, cliffords, rest = set[int](), [], []
    for step in steps:
        name, params, wires, _, node = step
        is_clifford = node is None and 1 <= len(wires) <= 2 and blocked.isdisjoint(wires)
        if is_clifford and len(wires) == 1:
            is_clifford = (single := one_qubit(name, params)) is not None and single.turn is None
        elif is_clifford:
            is_clifford = two_qubit(name, params) is not None
        if is_clifford:
            cliffords.append(step)
        else:
            rest.append(step)
            blocked.update(wires)
    return cliffords, rest
