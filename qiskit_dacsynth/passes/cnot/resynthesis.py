"""The pass that rewrites CNOTs."""

from __future__ import annotations

from typing import Any

from ...options import PassOptions
from ..base import ResynthesisPass
from .rewriter import CnotRewriter


class CnotResynthesis(ResynthesisPass):
    """Rewrites a circuit's CNOTs so that it gets shallower, and changes nothing else.

    The result is the same operator, T-depth never rises, and if nothing improves the input comes
    back as it was. The report is left in ``property_set["dacsynth_report"]``.

    Args:
        **options: See ``docs/options.md``.

    Raises:
        ValueError: An option is bad.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(CnotRewriter, PassOptions.parse(options))
