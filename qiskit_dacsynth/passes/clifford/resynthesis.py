"""The pass that rewrites all Clifford gates."""

from __future__ import annotations

from typing import Any

from ...device.gates import Device
from ...options import LossOptions
from ..base import ResynthesisPass
from .rewriter import CliffordRewriter


class CliffordResynthesis(ResynthesisPass):
    """Rewrites a circuit's Clifford gates so that it gets shallower, on any coupling graph.

    The result is the same operator. Each other rotation stays one rotation about the same Pauli,
    T-depth never rises, and if nothing improves the input comes back as it was. The report is left
    in ``property_set["dacsynth_report"]``.

    Args:
        **options: See ``docs/options.md``. ``objective`` defaults to ``"cx_depth"``.

    Raises:
        ValueError: An option is bad, or ``objective="error"`` has no error rates to go by.
    """

    def __init__(self, **options: Any) -> None:
        checked = LossOptions.parse_for_cliffords(options)
        Device(checked.target).check_objective(checked.objective)
        super().__init__(CliffordRewriter, checked)
