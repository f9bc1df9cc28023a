"""One Clifford or linear map to shallow gates: several syntheses, and windows on the best."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from ...jit.kernels import Array
from ...synthesis.clifford.isometry import Isometry
from ...synthesis.clifford.layered import by_layers
from ...synthesis.coupled.elimination import eliminate
from ...synthesis.coupled.graph import Graph
from ...synthesis.coupled.paths import long_path
from ...synthesis.portfolio import Attempt
from .anneal import Annealer, Report
from .frames import gate_rows, push_locals
from .kernel import LOOSE, ZERO
from .race import Entrant, winners
from .setting import Setting

_WORK_PER_SWEEP = 40  # of the synthesis, for each pair of wires
_MOST_WORK = 2e9
_MOST_TREE_WIRES = 24  # beyond this, a dense operator is left to its path


@dataclass(frozen=True)
class OperatorSearch:
    annealer: Annealer
    graph: Graph | None  # connected, unless there is a start already
    counts_gates: bool = False
    only_cnots: bool = False
    allow_permutation: bool = False

    def synthesize(self, isometry: Isometry, sweeps: float) -> list[Array]:
        """Circuits for the isometry, up to Pauli gates. A graph that falls apart gets none."""
        runner, size = self.annealer.runner, isometry.size
        work = min(_WORK_PER_SWEEP * sweeps * size**2, _MOST_WORK)
        if self.graph is None:
            objective = "cx_count" if self.counts_gates else "depth"
            seeds = self.annealer.rng.integers(1 << 62, size=2).tolist()
            attempts = [
                Attempt("auto", None, work, seed, runner.stop, n) for n, seed in enumerate(seeds)
            ]
            return runner.run(
                [partial(by_layers, each, isometry, objective) for each in attempts], work
            )
        graph = self.graph.alive() if self.graph.alive().is_connected else self.graph
        if not graph.is_connected:
            return []
        paths = [long_path(graph, size)]
        if size <= _MOST_TREE_WIRES or isometry.images.mean() < 0.1:
            paths.append([])
        return [eliminate(isometry, graph, path, runner.stop) for path in paths]

    def polish(
        self,
        circuits: list[Array],
        is_zero: Array,
        sweeps: float,
        report: Report | None = None,
    ) -> Entrant[int]:
        """The best that windows make of these equal circuits, tagged with its place in the list."""
        setting = self.setting(is_zero)
        framed = [push_locals(gate_rows(gates), len(is_zero)) for gates in circuits]
        entrants = [Entrant.of(circuit, setting, place) for place, circuit in enumerate(framed)]
        # The line's circuit for a large matrix has no slack, and only a long, cool search helps it.
        cool_share = 1.5 if self.only_cnots else 0.5
        return next(
            winners(entrants, self.annealer, sweeps, report, report is not None, cool_share)
        )

    def setting(self, is_zero: Array) -> Setting:
        setting = Setting.pinned(len(is_zero), self.graph)
        if self.allow_permutation:
            setting.ports[int(self.graph is not None) :] = LOOSE
        setting.ports[0, is_zero] = ZERO
        return replace(
            setting,
            renames=self.graph is None and self.allow_permutation,
            only_cnots=self.only_cnots,
            counts_gates=self.counts_gates,
        )
