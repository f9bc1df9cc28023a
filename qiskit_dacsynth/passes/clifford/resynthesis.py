"""The pass that rewrites all Clifford gates."""

from __future__ import annotations

from typing_extensions import Unpack

from ...device.gates import Device
from ...keywords import CliffordPassKeywords, documented
from ...options import LossOptions
from ..base import ResynthesisPass
from .rewriter import CliffordRewriter


@documented(CliffordPassKeywords)
class CliffordResynthesis(ResynthesisPass):
    """A pass that rewrites a circuit's Clifford gates so that it gets shallower, on any device.

    Put it in a ``PassManager``, or call it with a circuit. All its arguments are keywords.

    Returns:
        When called, the same operator. Each other rotation stays one rotation about the same Pauli,
        and the T-depth is no higher. If nothing improves, the input comes back as it was. A report
        is left in ``property_set["dacsynth_report"]``.

    Raises:
        ValueError: An option is bad, the circuit is wider than the device, or ``objective="error"``
            has no error rates to go by.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_dacsynth import CliffordResynthesis
        >>> circuit = QuantumCircuit(2)
        >>> _ = circuit.cz(0, 1), circuit.t(0), circuit.cx(0, 1)
        >>> CliffordResynthesis()(circuit).num_nonlocal_gates()
        1
    """

    def __init__(self, **options: Unpack[CliffordPassKeywords]) -> None:
        checked = LossOptions.parse_for_cliffords(options)
        Device(checked.target).check_objective(checked.objective)
        super().__init__(CliffordRewriter, checked)
