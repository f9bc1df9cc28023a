"""The public estimate of a circuit's success."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from ..circuit.dag import read_qiskit_circuit
from ..circuit.ops import Ops
from ..stored_layout import complete_layout
from .gates import Device


@dataclass(frozen=True)
class SuccessEstimate:
    """What :func:`estimate_success` returns.

    Attributes:
        success: The chance of no fault at all, which is ``exp(-loss)``.
        loss: The sum of the three parts below.
        gates: The loss in gates and resets.
        readout: The loss in measurements.
        idle: The loss while qubits wait.

    Example:
        >>> from qiskit_dacsynth import SuccessEstimate
        >>> estimate = SuccessEstimate(success=0.74, loss=0.3, gates=0.2, readout=0.1, idle=0.0)
        >>> estimate.gates > estimate.readout
        True
    """

    success: float
    loss: float
    gates: float
    readout: float
    idle: float


def estimate_success(
    circuit: QuantumCircuit, target: Target | BackendV2, assume_measured: bool = False
) -> SuccessEstimate:
    """The chance that a compiled circuit runs without a fault, by the device's calibration.

    A gate or a measurement loses ``-ln(1 - error)``, where an error counts as 0.75 at most. A qubit
    that waits for a time t, between its first operation and its last, loses
    ``t / 6 T1 + t / 3 T2``, with everything as late as possible. Each body of control flow counts
    once. A figure that is missing, ``None`` or NaN counts as zero.

    Args:
        circuit: On the device's physical qubits and gates, as the transpiler returns it.
        target: A ``Target``, or a backend that has one.
        assume_measured: Whether each qubit of the input that is never measured counts as measured
            at the end, as an Estimator will do. The input's qubits are those of the circuit's
            layout, or all if it has none.

    Returns:
        The estimate, and where its loss goes.

    Raises:
        ValueError: An argument has the wrong type, or the device cannot run an operation.

    Example:
        >>> from qiskit import QuantumCircuit, transpile
        >>> from qiskit.providers.fake_provider import GenericBackendV2
        >>> from qiskit_dacsynth import estimate_success
        >>> backend, bell = GenericBackendV2(3, seed=1), QuantumCircuit(2)
        >>> _ = bell.h(0), bell.cx(0, 1)
        >>> compiled = transpile(bell, backend)
        >>> estimate_success(compiled, backend).readout
        0.0
        >>> estimate_success(compiled, backend, assume_measured=True).readout > 0
        True
    """
    if not isinstance(circuit, QuantumCircuit):
        raise ValueError(f"circuit must be a QuantumCircuit, not {type(circuit).__name__}")
    if not isinstance(resolved := getattr(target, "target", target), Target):
        raise ValueError(f"target must be a Target or a backend, not {type(target).__name__}")
    if assume_measured not in (True, False):
        raise ValueError(f"assume_measured must be True or False, not {assume_measured!r}")
    device, ops = Device(resolved), read_qiskit_circuit(circuit)
    if misfit := device.misfit(ops):
        raise ValueError(f"the target cannot run {misfit}; transpile the circuit for it first")
    if assume_measured:
        ops = ops.read_out(_unmeasured(ops, outputs_of(circuit)))
    budget = device.noise.budget(ops)
    return SuccessEstimate(
        math.exp(-budget.loss), budget.loss, budget.gates, budget.readout, budget.idle
    )


def outputs_of(circuit: QuantumCircuit) -> list[int]:
    """The wires on which the input's qubits end."""
    if circuit.layout is None:
        return list(range(circuit.num_qubits))
    return list(complete_layout(circuit).final_index_layout())


def _unmeasured(ops: Ops, outputs: Iterable[int]) -> list[int]:
    uses = ops.with_bodies.uses[0]
    measured = {qubits[0] for op, qubits, _ in uses if qubits and op.name.startswith("measure")}
    return [wire for wire in outputs if wire not in measured]
