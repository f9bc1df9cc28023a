"""The result of every synthesis method."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..errors import VerificationError
from ..gf2.algebra import apply_gates
from ..jit.kernels import Array
from .schedule import depth_of

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@dataclass(frozen=True, eq=False)
class CnotCircuit:
    """A list of CNOTs that computes a linear map, up to the order of its outputs.

    Attributes:
        gates: k x 2 integers, control then target, in the order in which they run.
        permutation: Output ``i`` ends on wire ``permutation[i]``.
        method: The name of the method that found the circuit.

    Example:
        >>> from qiskit_dacsynth import synthesize
        >>> cnots = synthesize([[1, 1], [1, 0]], allow_permutation=True)
        >>> cnots.gates.tolist(), cnots.permutation.tolist()
        ([[0, 1]], [1, 0])
        >>> cnots.to_circuit().layout.final_index_layout()
        [1, 0]
    """

    gates: Array
    permutation: Array
    method: str

    @cached_property
    def depth(self) -> int:
        """The number of layers when each gate runs as early as it can."""
        return depth_of(self.gates, len(self.permutation))

    def to_circuit(self) -> QuantumCircuit:
        """The gates as a Qiskit circuit. A permutation is recorded in its ``layout``."""
        from qiskit import QuantumCircuit

        from ..stored_layout import with_layout

        circuit = QuantumCircuit(len(self.permutation))
        for control, target in self.gates.tolist():
            circuit.cx(control, target)
        if is_identity(self.permutation):
            return circuit
        return with_layout(circuit, None, self.permutation.tolist())


def as_gates(pairs: Array | list[tuple[int, int]]) -> Array:
    """Pairs of wires in the one array type that the kernels are compiled for."""
    return np.array(pairs, dtype=np.int64, order="C").reshape(-1, 2)


def join_gates(parts: Iterable[Array]) -> Array:
    return as_gates(np.concatenate([as_gates([]), *parts]))


def is_identity(permutation: Array) -> bool:
    return bool((permutation == np.arange(len(permutation))).all())


def inverse_permutation(permutation: Array) -> Array:
    inverse = np.empty(len(permutation), dtype=np.int64)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def compose(first: CnotCircuit, second: CnotCircuit, method: str) -> CnotCircuit:
    """One circuit after the other, the second renamed to where the first leaves its outputs."""
    gates = join_gates([first.gates, first.permutation[second.gates]])
    return CnotCircuit(gates, first.permutation[second.permutation], method)


def invert(circuit: CnotCircuit) -> CnotCircuit:
    """The circuit of the inverse matrix."""
    output_on = inverse_permutation(circuit.permutation)
    return CnotCircuit(as_gates(output_on[circuit.gates[::-1]]), output_on, circuit.method)


def inverse_transpose(circuit: CnotCircuit) -> CnotCircuit:
    """The circuit of the transposed inverse: each control trades places with its target."""
    return CnotCircuit(as_gates(circuit.gates[:, ::-1]), circuit.permutation, circuit.method)


def verify(circuit: CnotCircuit, source: Array, target: Array) -> None:
    """Raise unless the circuit takes the rows of ``source`` to the rows of ``target``."""
    wires_differ = (circuit.gates[:, 0] != circuit.gates[:, 1]).all()
    permutes = np.array_equal(np.sort(circuit.permutation), np.arange(len(source)))
    outputs = apply_gates(circuit.gates, source)[circuit.permutation]
    if not (wires_differ and permutes and np.array_equal(outputs, target)):
        raise VerificationError(f"a circuit from method {circuit.method!r}")
