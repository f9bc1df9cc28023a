"""Starts for a circuit that begins by preparing a stabilizer state, which may lie anywhere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ....jit.kernels import Array
from ....rewrite.pauli.frames import gate_rows, push_locals
from ....synthesis.clifford.phase import phase_between
from ....synthesis.coupled.graph import Graph
from ....synthesis.coupled.states import prepare_anew
from ...device.pairs import qubit_prices
from ...meaning import one_qubit, two_qubit
from ...pauli_rows.gate_set import plain_gate_set
from ...pauli_rows.reader import Reading, read_steps
from ...pauli_rows.writer import Writer
from ...steps import Listing, Step, build_dag, renumbered
from ..candidate import Candidate
from ..run import Run
from .formulas import Opened
from .layers import free_layers
from .start import Start

_LEAST_GATES, _MOST_QUBITS = 3, 1024
_GOOD_SHARES = (1, 0.92, 0.84, 0.75)  # of the pairs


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
    old = read_steps(cliffords, size, plain_gate_set(None), set())
    sites = qubit_prices(policy.device.noise, parts[0].size, size**0.5)
    # The shallowest tree may have more error than stock's result, so some keep to better pairs.
    limits = set(np.quantile(list(parts[0].prices.values()), _GOOD_SHARES).tolist())
    for number, limit in enumerate(sorted(limits, reverse=True)):
        good = Graph(
            parts[0].size, {p: each for p, each in parts[0].prices.items() if each <= limit}
        )
        anew, layout = prepare_anew(old.circuit.clifford_part(), size, good.both_ways(), sites)
        if layout is not None:
            yield Start(_with_state(opened, old, anew, rest), layout, 0.25)
            continue
        if number == 0:  # it is a graph state, whose gates are a free layer
            candidate = _with_state(opened, old, anew, rest)
            yield Start(candidate, share=0.5)
            yield from free_layers(Opened(candidate, []), run)
        return


def _with_state(opened: Candidate, old: Reading, anew: Array, rest: Sequence[Step]) -> Candidate:
    """With these gates in place of the old Cliffords."""
    gates, size = plain_gate_set(None), old.circuit.wires
    steps = Writer([], gates).write(push_locals(gate_rows(anew), size))
    new = read_steps(steps, size, gates, set())
    eighths = phase_between(old.circuit.clifford_part(), new.circuit.clifford_part(), size)
    eighths += old.circuit.eighths - new.circuit.eighths
    listing = Listing(renumbered([*steps, *rest]), opened.listing.wires)
    dag = build_dag(opened.dag, listing.steps, old.phase - new.phase + eighths * np.pi / 4)
    return opened.replaced(dag, listing=listing)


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
