"""A circuit that is equal to the input, and may route better."""

from __future__ import annotations

from typing import NamedTuple

from ..candidate import Candidate


class Start(NamedTuple):
    candidate: Candidate  # routed already, if its layout is applied
    layout: list[int] | None = None  # the physical qubits that it is made for
    share: float = 1.0  # of the usual number of routings
