"""The start in which equal rotations are merged across Cliffords."""

from __future__ import annotations

from collections.abc import Iterator

from ...merging import merge_rotations
from ...steps import Listing, build_dag
from ..candidate import Candidate
from .start import Start

_LEAST_GAIN = 0.05


def merged_rotations(opened: Candidate) -> Iterator[Start]:
    steps, wires = opened.listing
    merged = merge_rotations(steps, opened.dag.num_qubits())
    if merged.gain > _LEAST_GAIN:
        dag = build_dag(opened.dag, merged.steps, merged.phase)
        yield Start(opened.replaced(dag, listing=Listing(merged.steps, wires)))
