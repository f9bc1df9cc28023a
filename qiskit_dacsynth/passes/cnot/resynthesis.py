"""The pass that rewrites CNOTs."""

from __future__ import annotations

from typing_extensions import Unpack

from ...keywords import CnotPassKeywords, documented
from ...options import PassOptions
from ..base import ResynthesisPass
from .rewriter import CnotRewriter


@documented(CnotPassKeywords)
class CnotResynthesis(ResynthesisPass):
    """A pass that rewrites a circuit's CNOTs so that it gets shallower, and changes nothing else.

    Put it in a ``PassManager``, or call it with a circuit. All its arguments are keywords.

    Returns:
        When called, the same operator, whose T-depth is no higher. If nothing improves, the input
        comes back as it was. A report is left in ``property_set["dacsynth_report"]``.

    Raises:
        ValueError: An option is bad, or the circuit is wider than the device.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_dacsynth import CnotResynthesis
        >>> chain = QuantumCircuit(16)
        >>> _ = chain.h(0), chain.cx(range(15), range(1, 16))
        >>> chain.depth(), CnotResynthesis(zero_qubits="all")(chain).depth()
        (16, 5)
    """

    def __init__(self, **options: Unpack[CnotPassKeywords]) -> None:
        super().__init__(CnotRewriter, PassOptions.parse(options))
