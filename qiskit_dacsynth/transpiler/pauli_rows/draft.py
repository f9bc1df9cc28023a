"""A DAG on its way through the Pauli frame: read, entered for the search, and written back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qiskit.dagcircuit import DAGCircuit

from ...errors import VerificationError
from ...jit.kernels import Array
from ...rewrite.pauli.check import verify_framed
from ...rewrite.pauli.frames import Framed
from ...rewrite.pauli.fusion import unfused
from ...rewrite.pauli.kernel import LOOSE
from ...rewrite.pauli.setting import Natives, Setting
from ...rewrite.pauli.signs import phase_gap, with_signs
from ...rewrite.rows import AXES_A, KIND, SOURCE, T_GATE, with_only_cnots_timed
from ...synthesis.clifford.local import MINUS
from ..meaning import PAIR_AXES, STANDARD_GATES, Angle, one_qubit, two_qubit
from ..rewriter import Rewritten, Terms
from ..steps import Listing, Step, build_dag, measure_steps, rarely_collected
from .gate_set import GateSet, unturned_pairs
from .opening import close_steps, rotor_sign
from .reader import Reading, read_steps
from .writer import Writer, turn_of

# Signs and phase take time quadratic in the number of wires that entanglers join.
_MOST_JOINED_WIRES = 2048
_MOST_PHASE_WORK = 8e10


@dataclass(frozen=True)
class Draft:
    dag: DAGCircuit
    steps: Sequence[Step]
    wires: int
    gates: GateSet
    terms: Terms
    phase: Angle = 0.0  # what the steps lack
    moved: Sequence[int] = ()  # where the steps leave each output, if they have moved any
    order: Sequence[Step] | None = None  # the steps as they run, if that is not as they are listed
    keeps_swaps: bool = False  # gates of several entanglers stay whole

    @cached_property
    @rarely_collected()
    def reading(self) -> Reading:
        return read_steps(self.order or self.steps, self.wires, self.gates, self._kept)

    @property
    def is_zero(self) -> Array:
        return np.isin(np.arange(self.wires), list(self.terms.zeros))

    def setting(self, objective: str) -> Setting:
        gates, terms = self.gates, self.terms
        setting = Setting.pinned(self.wires, gates.graph and gates.graph.widened(self.wires))
        renames = gates.graph is None and not gates.bound
        loose = [wire for wire in terms.loose_ends if wire not in gates.frozen]
        setting.ports[0 if renames or terms.loose_starts else 1 :, loose] = LOOSE
        natives = Natives(
            frozenset(self._signs),
            unturned_pairs(gates) if self._signs else frozenset(),
            int(objective == "depth"),
            gates.doubles is not None,
            1 if gates.entanglers.everywhere else 2,
        )
        counts_gates = objective == "cx_count"
        return replace(setting, renames=renames, counts_gates=counts_gates, natives=natives)

    @rarely_collected()
    def finish(self, found: Framed, model: Framed, before: dict[str, int]) -> Rewritten:
        """The DAG of a searched circuit, checked against the signed one that it was made from."""
        found, paired = unfused(found)
        signed = with_signs(found, model)
        steps = Writer(self.steps, self.gates).write(signed, {s: self._signs[s] for s in paired})
        written = read_steps(steps, self.wires, self.gates, self._kept)
        circuit = self._as_read(written, signed)
        verify_framed(model, circuit)
        phase = self.reading.phase - written.phase + phase_gap(model, circuit)
        qubits, closed = self.dag.num_qubits(), close_steps(steps, self.gates)
        return Rewritten(
            build_dag(self.dag, closed.steps, phase + self.phase + closed.phase),
            before,
            measure_steps(closed.steps, self.wires),
            signed.starts[:qubits].tolist(),
            signed.ends[list(self.moved or range(qubits))].tolist(),
            listing=Listing(closed.steps, self.wires),
        )

    def _as_read(self, written: Reading, signed: Framed) -> Framed:
        """The written circuit, with its rotations by the input's angles."""
        flipped = []
        for source, angle in self.reading.angles.items():
            if source in written.angles and written.angles[source] != angle:
                if written.angles[source] != -angle:
                    raise VerificationError("the angle of a rotation")
                flipped.append(source)
        rows = written.circuit.rows.copy()
        rows[np.isin(rows[:, SOURCE], flipped) & (rows[:, KIND] <= T_GATE), AXES_A:] ^= MINUS
        frames = written.circuit.frames[signed.ends]
        return Framed(rows, signed.starts, signed.ends, frames, written.circuit.eighths)

    @cached_property
    def _signs(self) -> dict[int, int]:
        """The rotations that the rotor can run, by source, with the sign that it gives them."""
        signs = {}
        for source, angle in self.reading.angles.items() if self.gates.rotor else ():
            step = self.steps[source]
            # An unbound angle must keep its part in the global phase.
            if step.name not in ("t", "tdg") and (
                isinstance(angle, float) or not turn_of(step).share
            ):
                signs[source] = rotor_sign(self.gates, angle, self.terms.trusted_angles)
        return {source: sign for source, sign in signs.items() if sign}

    @cached_property
    def _kept(self) -> set[int]:
        """The steps that stay as they are, and on their qubits unless all qubits are alike."""
        gates, kept = self.gates, set()
        pairs = sum(len(step.wires) == 2 for step in self.steps)
        parts = _Parts(self.wires, min(_MOST_JOINED_WIRES, (_MOST_PHASE_WORK / (pairs + 1)) ** 0.5))
        free = set() if gates.frozen else STANDARD_GATES.keys() - gates.bound
        for step in self.steps:
            name, params, wires, source, node = step
            if len(wires) == 1 and name in free:
                continue
            if not gates.frozen.isdisjoint(wires):
                kept.add(source)
            elif node is None and len(wires) == 2 and (double := two_qubit(name, params)):
                is_whole = self.keeps_swaps and len(double.entanglers) > 1
                is_open = gates.coupling.joins(*wires)
                if is_whole or not is_open or not parts.join(*wires):
                    kept.add(source)
            elif node is None and name in PAIR_AXES and gates.rotor is not None:
                if not (gates.coupling.joins(*wires) and parts.join(*wires)):
                    kept.add(source)
            elif step.operation_name in gates.bound:
                single = node is None and len(wires) == 1 and one_qubit(name, params)
                if not single or single.turn is not None:
                    kept.add(source)
        return kept


def timed(circuit: Framed, objective: str) -> Framed:
    """The circuit with only those rows taking time that the objective counts."""
    if objective == "depth":
        return circuit
    return replace(circuit, rows=with_only_cnots_timed(circuit.rows))


class _Parts:
    """Sets of wires, which may merge up to a size."""

    def __init__(self, wires: int, most: float) -> None:
        self._parents, self._sizes, self._most = list(range(wires)), [1] * wires, most

    def join(self, a: int, b: int) -> bool:
        if len(self._parents) <= self._most:
            return True
        a, b = sorted((self._root(a), self._root(b)), key=self._sizes.__getitem__)
        if a != b and self._sizes[a] + self._sizes[b] <= self._most:
            self._parents[a] = b
            self._sizes[b] += self._sizes[a]
        return self._parents[a] == b

    def _root(self, wire: int) -> int:
        while self._parents[wire] != wire:
            wire = self._parents[wire]
        return wire
