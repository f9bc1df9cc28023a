"""Checking a construction against its gate's meaning, on many basis states at once."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate
from qiskit.circuit.library import FullAdderGate, IntegerComparatorGate, PhaseOracleGate

from ....circuit.amplitudes import Flat, are_close, random_states
from ....circuit.equality import ParameterValues
from ....circuit.meaning import matrix_of, plain
from ....circuit.ops import Ops
from ....jit.kernels import Array
from ...meaning.classes import ADDERS, PREDICATES, Controlled, Witness, guess
from ...meaning.spelling import is_standard

_MOST_EXHAUSTED_QUBITS = 10
_MOST_STATES = 200_000
_DRAWS = 128  # inputs of each kind


class OnZeros(Gate):
    """A gate, by a circuit that also takes some qubits in zero and leaves them so."""

    def __init__(self, meant: Controlled, body: QuantumCircuit) -> None:
        super().__init__("dacsynth_on_zeros", body.num_qubits, [])
        self.meant, self.definition = meant, body


def wrong_replacement(
    witness: Witness, zeros: Collection[int], old: Ops, new: Ops, places: Any
) -> str | None:
    """Each operation is as it was, or has become a right construction on wires that are in zero."""
    widened = old.moved(range(old.qubits), new)
    if len(old) != len(new) or any(
        was != now[: old.qubits] for was, now in zip(*places, strict=True)
    ):
        return "its operations or its layouts differ"
    clean, proven = {*zeros, *range(old.qubits, new.qubits)}, set[Any]()
    for (given, wires), (op, own) in zip(widened, new, strict=True):
        clean -= set(() if given.is_barrier else wires)
        if (op, own) == (given, wires):
            continue
        gate, extra = op.operation, own[len(wires) :]
        if (
            not isinstance(gate, OnZeros)
            or own[: len(wires)] != wires
            or len(clean & {*extra}) < len(extra)
        ):
            return f"its {given.name} is missing, or on other wires"
        if (given, op) not in proven and not _acts_as(given.to_qiskit(), gate, witness):
            return f"the construction for its {given.name} is wrong"
        proven.add((given, op))
    return None


def _acts_as(operation: Any, gate: OnZeros, witness: Witness) -> bool:
    """Against stock's spelling itself, where all inputs can be tried. Else by way of the guess."""
    meant, size = gate.meant, operation.num_qubits
    is_long = isinstance(meant.base, IntegerComparatorGate)  # without zeros, exponentially so
    if size > _MOST_EXHAUSTED_QUBITS or size != meant.qubits or meant.is_opaque or is_long:
        return witness.bears_out(operation, meant) and acts_as_meant(gate)
    body, values, state = gate.definition, ParameterValues(), random_states(1, size, seed=3)
    found = _States(_inputs(meant, body.num_qubits), values, None)
    found.run(body, range(body.num_qubits))
    spelled = witness.speller.spelled(operation)
    if spelled is None or not found.is_valid or found.bits[:, size:].any():
        return False
    image, strings = np.zeros_like(state[0]), found.bits[:, :size] @ (1 << np.arange(size))
    np.add.at(image, strings, found.amplitudes * state[0, found.origins])
    return are_close(image, Flat.of(spelled, values).applied_to(state), 1e-9)


def acts_as_meant(gate: OnZeros) -> bool:
    body, meant, values = gate.definition, gate.meant, ParameterValues()
    inputs = _inputs(meant, body.num_qubits)
    expected, found = (
        _States(inputs, values, meant.base if meant.is_opaque else None) for _ in "ab"
    )
    expected.apply(meant, range(meant.qubits), meant.is_opaque)
    found.run(body, range(body.num_qubits))
    expected.amplitudes *= -1
    found.merge([(each.bits, each.origins, each.amplitudes) for each in (found, expected)])
    return found.is_valid and not len(found.bits)


def _inputs(meant: Controlled, width: int) -> Array:
    """All of them; or random ones, and those near where the controls fire or a comparison turns."""
    size, (states, base, _) = meant.qubits, meant
    if size <= _MOST_EXHAUSTED_QUBITS:
        bits = np.arange(1 << size)[:, None] >> np.arange(size) & 1 > 0
    else:
        rng, special = np.random.default_rng(0), list(states)
        if isinstance(base, IntegerComparatorGate):
            special += [base.value >> bit & 1 for bit in range(base.num_qubits - 1)]
        shares = np.repeat([0.5, 0.1, 0.9], _DRAWS)
        bits = (
            rng.random((2 * len(shares) + 4 * len(special), size))
            < np.resize(shares, 2 * len(shares) + 4 * len(special))[:, None]
        )
        bits[_DRAWS * 3 :, : len(states)] = states
        near = bits[-4 * len(special) - 16 :]
        near[:, : len(special)] = special
        near[np.arange(4 * len(special)), np.arange(4 * len(special)) // 4] ^= True
        near[: 4 * len(special) : 4, : len(special)] ^= np.tri(len(special), k=-1, dtype=bool)
    return np.pad(bits, ((0, 0), (0, width - size)))


class _States:
    """What has become of each input, as basis states with amplitudes."""

    def __init__(self, inputs: Array, values: ParameterValues, opaque: Any) -> None:
        """The gate ``opaque`` is never looked into, so a stand-in will do for it."""
        self.bits, self.origins = inputs.copy(), np.arange(len(inputs))
        self.amplitudes, self.is_valid = np.ones(len(inputs), dtype=complex), True
        self._values, self._opaque = values, opaque

    def run(self, body: QuantumCircuit, wires: Sequence[int]) -> None:
        self.amplitudes *= np.exp(1j * self._values.of(plain(body.global_phase)))
        for each in body.data:
            gate, own = each.operation, [wires[body.find_bit(q).index] for q in each.qubits]
            self.is_valid &= len(self.bits) <= _MOST_STATES
            if self.is_valid and self._opaque is not None and isinstance(gate, AnnotatedOperation):
                self.is_valid = (
                    gate.modifiers == [ControlModifier(1)] and gate.base_op == self._opaque
                )
                self.apply(Controlled((1,), gate.base_op), own, is_opaque=True)
            elif self.is_valid:
                self.apply(Controlled((), gate) if is_standard(gate) else guess(gate), own)

    def apply(self, controlled: Controlled, wires: Sequence[int], is_opaque: bool = False) -> None:
        controls, base = list(wires[: len(controlled.states)]), controlled.base
        for places in controlled.targets:
            fires = (self.bits[:, controls] == np.array(controlled.states, dtype=bool)).all(axis=1)
            targets = [wires[place] for place in places]
            if is_opaque:
                self.amplitudes[fires] *= np.exp(
                    0.3j
                    + self.bits[fires][:, targets] @ (0.7j * np.sqrt(1 + np.arange(len(targets))))
                )
                self.bits[np.ix_(fires, targets)] ^= True
            elif isinstance(base, (*ADDERS, *PREDICATES)):
                self._compute(base, targets, fires)
            elif is_standard(base):
                angles = tuple(self._values.of(plain(angle)) for angle in base.params)
                self._multiply(matrix_of(base.name, angles), targets, fires)
            elif not controls and getattr(base, "definition", None) is not None:
                self.run(base.definition, targets)
            else:
                self.is_valid = False

    def merge(self, parts: Sequence[tuple[Array, Array, Array]]) -> None:
        """Be the sum of these states."""
        bits, origins, amplitudes = map(np.concatenate, zip(*parts, strict=True))
        keys = np.column_stack([origins[:, None].view(np.uint8), np.packbits(bits, axis=1)])
        _, firsts, groups = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), True, True)
        sums = np.zeros(len(firsts), dtype=complex)
        np.add.at(sums, groups, amplitudes)
        is_kept = np.abs(sums) > 1e-10
        self.bits, self.origins, self.amplitudes = (
            bits[firsts[is_kept]],
            origins[firsts[is_kept]],
            sums[is_kept],
        )

    def _multiply(self, matrix: Array, wires: list[int], fires: Array) -> None:
        columns = matrix.T[self.bits[fires][:, wires] @ (1 << np.arange(len(wires)))]
        rows, outcomes = np.nonzero(np.abs(columns) > 1e-14)
        bits, amplitudes = (
            self.bits[fires][rows],
            self.amplitudes[fires][rows] * columns[rows, outcomes],
        )
        bits[:, wires] = outcomes[:, None] >> np.arange(len(wires)) & 1
        if len(rows) == len(columns):
            self.bits[fires], self.amplitudes[fires] = bits, amplitudes
        else:
            idle = self.bits[~fires], self.origins[~fires], self.amplitudes[~fires]
            self.merge([idle, (bits, self.origins[fires][rows], amplitudes)])

    def _compute(self, gate: Any, wires: list[int], fires: Array) -> None:
        for row in np.flatnonzero(fires).tolist():
            bits = self.bits[row, wires].tolist()
            if isinstance(gate, ADDERS):
                self.bits[row, wires] = _added(gate, bits)
                continue
            if isinstance(gate, IntegerComparatorGate):
                holds = (_number(bits[:-1]) >= gate.value) == gate.geq
            else:
                holds = gate.boolean_expression.simulate(
                    tuple(bits[: gate.boolean_expression.num_bits])
                )
            if isinstance(gate, PhaseOracleGate):
                self.amplitudes[row] *= -1 if holds else 1
            else:
                self.bits[row, wires[-1]] ^= bool(holds)


def _added(adder: Any, bits: list[bool]) -> list[int]:
    """The carry, if there is one, and the first number go into the rest."""
    carry = int(isinstance(adder, FullAdderGate))
    size = carry + adder.num_state_qubits
    total = _number(bits[:carry]) + _number(bits[carry:size]) + _number(bits[size:])
    return [*bits[:size], *(total >> bit & 1 for bit in range(len(bits) - size))]


def _number(bits: Sequence[bool]) -> int:
    return sum(bit << place for place, bit in enumerate(bits))
