"""One circuit's way through a stage."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
from qiskit.exceptions import QiskitError

from ..circuit.equality import can_follow_resets
from ..circuit.layouts import zero_wires
from ..device.gates import Device
from ..device.pairs import best_path, live_part
from ..device.placement import Placer
from ..errors import VerificationError
from ..passes.clifford.rewriter import CliffordRewriter
from ..passes.cnot.rewriter import CnotRewriter
from ..passes.rewriter import Constraints, Rewriter, without_rates
from ..runner import Runner
from ..synthesis.arrays.solver import WORK, Solver
from ..synthesis.coupled.graph import Graph
from ..synthesis.coupled.paths import has_ring
from .arrays import ROUTING_COST, Synthesizer
from .candidate import Candidate
from .meaning.spelling import Speller
from .policy import Policy


@dataclass
class Run:
    policy: Policy
    device: Device  # as stock's result uses it
    runner: Runner
    rng: np.random.Generator
    is_pinned: bool  # the circuit has an operation that ties its qubits to their wires
    may_move_all: bool  # of the outputs, and not just the measured ones
    tally: Counter[str] = field(default_factory=Counter)
    rejected: int = 0

    def __post_init__(self) -> None:
        self.live_part, self.live_path = cache(self._live_part), cache(self._live_path)

    def zeros(self, candidate: Candidate) -> list[int]:
        """The wires that start in zero: those that are declared, promised or borrowed."""
        chosen, properties = self.policy.options.zero_qubits, candidate.layouts.as_properties()
        declared = zero_wires(chosen, candidate.ops.blank, properties, True)
        promised = (candidate.places[0][qubit] for qubit in candidate.promised)
        return sorted({*declared, *promised, *candidate.borrowed_wires})

    def spare_qubits(self, candidate: Candidate) -> int:
        """How many live qubits the circuit may borrow."""
        policy, qubits = self.policy, candidate.ops.qubits
        wishes = policy.options.borrow_qubits
        if wishes is None:
            wishes = policy.stock.config.qubits_initially_zero and not candidate.is_read_out
        is_free = policy.may_lay_out and policy.may_route and candidate.layouts.inputs == qubits
        if not (wishes and is_free and (live := self.live_part(qubits))):
            return 0
        return max(
            len(live.alive().neighbours.keys() - self.device.noise.dead_qubits()) - qubits, 0
        )

    def constraints(self, candidate: Candidate) -> Constraints:
        policy, ops, is_laid_out = self.policy, candidate.ops, candidate.layouts.is_applied
        loose: Collection[int] = ()
        # Before layout, nothing may change qubits unless all qubits can do the same.
        if policy.may_permute and (is_laid_out or self.device.has_equal_qubits):
            loose = range(ops.qubits) if self.may_move_all else set(ops.final_measurements.values())
        return Constraints(
            range(ops.qubits),
            self.zeros(candidate),
            loose,
            is_laid_out and policy.may_lay_out,
            uses_resets=can_follow_resets(ops),
            read_out=candidate.read_out if self.device.noise.is_calibrated else (),
        )

    def rewriter(
        self,
        device: Device,
        objective: str,
        effort_share: float = 1.0,
        merges_rotations: bool = False,
    ) -> Rewriter:
        policy = self.policy
        if policy.only_cnots:
            options = replace(policy.options, objective=without_rates(objective))
            return CnotRewriter(options, self.runner, self.rng, device, self.tally)
        options = replace(
            policy.options, objective="depth" if objective == "t_depth" else objective
        )
        # Qiskit's passes merge the rotations again, if there is a basis to merge them in.
        splits_gates = policy.device.has_gates
        return CliffordRewriter(
            options,
            self.runner,
            self.rng,
            device,
            self.tally,
            splits_gates,
            effort_share,
            merges_rotations,
        )

    def reject(self, fault: object) -> None:
        self.rejected += 1
        logging.getLogger("qiskit_dacsynth").warning(
            "qiskit-dacsynth dropped a result of its own, which is a bug: %s", fault
        )

    @contextmanager
    def rejecting_faults(self) -> Iterator[None]:
        """Stock has compiled the circuit, so a fault of ours costs only our own candidates."""
        try:
            yield
        except (QiskitError, VerificationError) as fault:
            self.reject(fault)

    def _live_part(self, qubits: int) -> Graph | None:
        """See ``device.pairs``. There is none where all pairs are coupled alike."""
        device, coupling_map = self.policy.device, self.policy.stock.config.coupling_map
        if device.any_graph is None or coupling_map is None:
            return None
        return live_part(device.any_graph.widened(coupling_map.size()), device.noise, qubits)

    def _live_path(self, length: int) -> list[int] | None:
        device = self.policy.device
        return best_path(device.any_graph, device.noise, length) if device.any_graph else None

    @cached_property
    def speller(self) -> Speller:
        return Speller(self.policy.stock.config, self.policy.device.names)

    @cached_property
    def synthesizer(self) -> Synthesizer:
        """For all the vectors and matrices of the circuit, which share its work."""
        policy, graph = self.policy, self.policy.device.any_graph
        is_sparse = policy.is_routed and graph is not None
        rings = [
            s
            for s in (4, 6, 8)
            if not is_sparse or (graph and policy.may_lay_out and has_ring(graph.alive(), s))
        ]
        # On Clifford+T, each angle of a fit would cost a hundred gates.
        work, cost = WORK[policy.options.effort], ROUTING_COST if policy.is_routed else 1
        work, cost = (0, 0) if policy.stock.is_clifford_t else (work, cost)
        solver = Solver(self.runner, int(self.rng.integers(1 << 62)), work, rings)
        options = replace(policy.options, objective=without_rates(policy.options.objective))
        return Synthesizer(solver, options, cost)

    @cached_property
    def placer(self) -> Placer:
        return Placer(self.policy.device)
