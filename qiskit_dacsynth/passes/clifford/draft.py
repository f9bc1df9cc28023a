"""A circuit on its way through the Pauli frame: read, entered for the search, and written back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...circuit.metrics import metrics_of
from ...circuit.ops import Op, Ops
from ...errors import VerificationError
from ...jit.kernels import Array
from ...rewrite.pauli.check import verify_framed
from ...rewrite.pauli.frames import Framed
from ...rewrite.pauli.fusion import unfused
from ...rewrite.pauli.kernel import LOOSE
from ...rewrite.pauli.setting import Natives, Setting
from ...rewrite.pauli.signs import phase_gap, with_signs
from ...rewrite.rows import AXES_A, CX, KIND, SOURCE, T_GATE, with_only_cnots_timed
from ...synthesis.clifford.local import MINUS
from ..rewriter import Constraints, Rewritten
from .gate_set import GateSet, pairs_without_rotation
from .opening import close_gates, in_standard_gates, pair_rotation_sign
from .reader import Reading, read_ops, rotation_of
from .writer import Writer

# Signs and phase take time quadratic in the number of wires that entanglers join.
_MOST_JOINED_WIRES = 2048
_MOST_PHASE_WORK = 8e10


@dataclass(frozen=True)
class Draft:
    ops: Ops
    gates: GateSet
    constraints: Constraints
    splits_gates: bool = False  # as it was opened
    moved: Sequence[int] = ()  # where the operations leave each output, if they have moved any
    keeps_swaps: bool = False  # gates of several entanglers stay whole

    @cached_property
    def reading(self) -> Reading:
        return self._read(self.ops, self._kept)

    @property
    def is_zero(self) -> Array:
        return np.isin(np.arange(self.ops.width), list(self.constraints.zeros))

    def setting(self, objective: str) -> Setting:
        gates, constraints, wires = self.gates, self.constraints, self.ops.width
        setting = Setting.pinned(wires, gates.graph and gates.graph.widened(wires))
        renames = gates.graph is None and not gates.bound
        loose = [wire for wire in constraints.loose_outputs if wire not in gates.frozen]
        setting.ports[0 if renames or constraints.loose_inputs else 1 :, loose] = LOOSE
        natives = Natives(
            frozenset(self._signs),
            pairs_without_rotation(gates) if self._signs else frozenset(),
            int(objective == "depth"),
            gates.iswaps is not None,
            1 if gates.entanglers.everywhere else 2,
        )
        counts_gates = objective == "cx_count"
        return replace(setting, renames=renames, counts_gates=counts_gates, natives=natives)

    def finish(self, found: Framed, model: Framed, before: dict[str, int]) -> Rewritten:
        """A searched circuit, checked against the signed one that it was made from."""
        found, paired = unfused(found)
        signed = with_signs(found, model)
        ops, sources = Writer(self.ops, self.gates).write(
            signed, {s: self._signs[s] for s in paired}
        )
        written = self._read(ops, np.append(self._kept, False)[sources])
        circuit = self._as_read(written.circuit, ops, sources, signed)
        verify_framed(model, circuit)
        phase = self.reading.phase - written.phase + phase_gap(model, circuit)
        ops = close_gates(ops.plus_phase(phase), self.gates)
        return Rewritten(
            ops,
            before,
            metrics_of(ops),
            signed.initial[: ops.qubits].tolist(),
            signed.final[list(self.moved or range(ops.qubits))].tolist(),
            opened=partial(in_standard_gates, gates=self.gates, splits_gates=self.splits_gates),
        )

    def _read(self, ops: Ops, kept: Array) -> Reading:
        return read_ops(
            ops, kept, self.gates.pair_rotation is not None, self.constraints.uses_resets
        )

    def _as_read(self, written: Framed, ops: Ops, sources: Array, signed: Framed) -> Framed:
        """The written circuit, with the input's sources and the input's angles."""
        rows, given = written.rows.copy(), self.ops
        rotations, events = rows[:, KIND] <= T_GATE, rows[:, KIND] != CX
        indices = rows[rotations, SOURCE]
        keys = given.kinds[sources[indices]] * len(ops.table) + ops.kinds[indices]
        keys, key_of = np.unique(keys, return_inverse=True)
        pairs = (divmod(key, len(ops.table)) for key in keys.tolist())
        flips = np.array([_sign_flip(given.table[a], ops.table[b]) for a, b in pairs], np.int64)
        rows[rotations, AXES_A:] ^= flips[key_of, None]
        rows[events, SOURCE] = sources[rows[events, SOURCE]]
        return Framed(
            rows, signed.initial, signed.final, written.frames[signed.final], written.eighths
        )

    @cached_property
    def _signs(self) -> dict[int, int]:
        """The rotations that may run on a pair, by source, with the sign that they get there."""

        def sign_of(op: Op) -> int:
            if (rotation := rotation_of(op)) is None or op.name in ("t", "tdg"):
                return 0
            if rotation.share and not isinstance(rotation.angle, float):
                return 0  # an unbound angle must keep its part in the global phase
            return pair_rotation_sign(self.gates, rotation.angle, self.constraints.trusted_angles)

        if self.gates.pair_rotation is None:
            return {}
        signs = self.ops.each(sign_of, np.int64) * ~self._kept
        return dict(zip(np.flatnonzero(signs).tolist(), signs[signs != 0].tolist(), strict=True))

    @cached_property
    def _kept(self) -> Array:
        """The operations that stay as they are, and on their qubits unless all qubits are alike."""
        gates, ops = self.gates, self.ops

        def is_open_pair(op: Op) -> bool:
            return bool(op.two_qubit or (op.is_pair and op.pauli_rotation and gates.pair_rotation))

        def is_kept(op: Op) -> bool:
            if is_open_pair(op):
                return self.keeps_swaps and len(op.two_qubit.entanglers if op.two_qubit else ()) > 1
            return op.name in gates.bound and not op.is_clifford

        kept = ops.each(is_kept) | ops.touches(np.isin(np.arange(ops.width), list(gates.frozen)))
        is_open = (ops.each(is_open_pair) & ~kept)[ops.is_pair]
        indices, pairs = np.flatnonzero(ops.is_pair)[is_open], ops.pairs[is_open]
        most = min(_MOST_JOINED_WIRES, (_MOST_PHASE_WORK / (len(ops.pairs) + 1)) ** 0.5)
        if gates.graph is not None or ops.qubits > most:
            keys, firsts, key_of = np.unique(pairs @ [ops.qubits, 1], True, True)
            parts, is_joined = _Parts(ops.qubits, most), np.zeros(len(keys), dtype=bool)
            for key, pair in zip(np.argsort(firsts), pairs[np.sort(firsts)].tolist(), strict=True):
                is_joined[key] = gates.coupling.joins(*pair) and parts.join(*pair)
            kept[indices] = ~is_joined[key_of]
        return kept


def timed(circuit: Framed, objective: str) -> Framed:
    """The circuit with only those rows taking time that the objective counts."""
    if objective == "depth":
        return circuit
    return replace(circuit, rows=with_only_cnots_timed(circuit.rows))


def _sign_flip(given: Op, written: Op) -> int:
    old, new = rotation_of(given), rotation_of(written)
    if old and new and (new.angle == old.angle or new.angle == -old.angle):
        return 0 if new.angle == old.angle else MINUS
    raise VerificationError("the angle of a rotation")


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
