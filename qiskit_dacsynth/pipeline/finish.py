"""The step that runs Qiskit's own optimization stage."""

from __future__ import annotations

from collections.abc import Sequence

from .candidate import Candidate
from .run import Run


def finish(candidates: Sequence[Candidate], run: Run) -> list[Candidate]:
    # A named layout method keeps level 3 from moving the circuit: placing is a step of ours.
    stock = run.policy.stock.but(layout_method="trivial")
    finished = (each.if_through(stock.stages("optimization")) for each in candidates)
    return [each.compacted() for each in finished if each]
