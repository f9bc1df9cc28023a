"""Which kernels each kind of work needs, the slowest to compile first."""

from __future__ import annotations

from functools import cache

from .jit.compiling import compile_kernels

CLIFFORDS = (
    "rewrite.pauli.kernel",
    "synthesis.clifford.phase",
    "rewrite.pauli.rotations",
    "rewrite.pauli.check",
    "rewrite.pauli.frames",
    "rewrite.cutting",
    "gf2.algebra",
    "rewrite.timing",
    "synthesis.schedule",
)
MATRICES = (
    "synthesis.greedy.beam",
    "synthesis.dac.beam",
    "synthesis.goal",
    "synthesis.schedule",
    "gf2.algebra",
)
CNOTS = (
    "rewrite.cnot.kernel",
    *MATRICES,
    "rewrite.cnot.parities",
    "rewrite.cutting",
    "rewrite.timing",
)
OPERATORS = (CLIFFORDS[0], *MATRICES, "rewrite.timing", "rewrite.pauli.frames")
SWAP_LAYERS = ("synthesis.networks.kernel",)
NETWORKS = ("synthesis.paulis.kernel",)
AMPLITUDES = ("circuit.amplitudes",)
T_LAYERS = ("synthesis.t_layers.kernel",)
_RARE = (
    *T_LAYERS,
    *AMPLITUDES,
    *SWAP_LAYERS,
    *NETWORKS,
    "synthesis.dac.words",
    "synthesis.ancillas.table",
    "synthesis.dac.flips",
)
EVERYTHING = tuple(dict.fromkeys((CLIFFORDS[0], *CNOTS[:3], *_RARE, *CLIFFORDS, *CNOTS)))


@cache
def prepare(modules: tuple[str, ...], workers: int) -> int:
    """Returns how many kernels had to be compiled."""
    return compile_kernels((f"{__package__}.{module}" for module in modules), workers)
