"""The public estimate of a circuit's success."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import Target

from ..steps import list_steps
from .gates import Device


@dataclass(frozen=True)
class SuccessEstimate:
    """``success`` is ``exp(-loss)``, and ``loss`` is ``gates + readout + idle``."""

    success: float
    loss: float
    gates: float
    readout: float
    idle: float


def estimate_success(circuit: QuantumCircuit, target: Any) -> SuccessEstimate:
    """The chance that a compiled circuit runs without a fault, by the device's calibration.

    A gate or a measurement loses ``-ln(1 - error)``. A qubit that waits for a time t, between its
    first operation and its last, loses ``t / 6 T1 + t / 3 T2``, with everything as late as
    possible. Each body of control flow counts once, and a missing figure counts as zero.

    Args:
        circuit: On the device's physical qubits and gates, as the transpiler returns it.
        target: A ``Target``, or a backend that has one.

    Raises:
        ValueError: The device cannot run one of the circuit's operations.
    """
    if not isinstance(circuit, QuantumCircuit):
        raise ValueError(f"circuit must be a QuantumCircuit, not {type(circuit).__name__}")
    if not isinstance(resolved := getattr(target, "target", target), Target):
        raise ValueError(f"target must be a Target or a backend, not {type(target).__name__}")
    device, steps = Device(resolved), list_steps(circuit_to_dag(circuit)).steps
    if misfit := device.misfit(steps):
        raise ValueError(f"the target cannot run {misfit}; transpile the circuit for it first")
    account = device.noise.account(steps, circuit.num_qubits)
    return SuccessEstimate(
        math.exp(-account.loss), account.loss, account.gates, account.readout, account.idle
    )
