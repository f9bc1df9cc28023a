"""What both rewrites of a DAG share: their terms, their result, and the bodies of control flow."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from ..options import Options
from ..runner import Runner
from .device.gates import Device
from .forms import is_annotated, sealed_names
from .meaning import Angle
from .steps import Listing

_LEAST_MAIN_SHARE = 0.25  # of a time limit


@dataclass(frozen=True)
class Terms:
    """What is known of a DAG's wires, and what a rewrite may do with them."""

    physical: Sequence[int]  # the device's qubit for each
    zeros: Collection[int] = ()
    loose_ends: Collection[int] = ()  # these outputs may change places
    loose_starts: bool = False  # so may all inputs, which changes the initial layout
    is_body: bool = False
    trusted_angles: Collection[Angle] = ()  # unbound, and known to suit a gate with angle bounds
    most_error: float = math.inf  # summed over the two-qubit gates of a result that is of use

    def within(self, dag: DAGCircuit) -> Terms:
        """The terms, less what the DAG's own operations rule out."""
        return replace(self, loose_ends=(), loose_starts=False) if sealed_names(dag) else self


@dataclass(frozen=True)
class Rewritten:
    """A DAG that takes input w on wire ``starts[w]`` and leaves output w on wire ``ends[w]``."""

    dag: DAGCircuit
    before: dict[str, int]
    after: dict[str, int]
    starts: Sequence[int] = ()  # or nothing, for the identity
    ends: Sequence[int] = ()
    has_changed: bool = True
    listing: Listing | None = None  # of the DAG, if it is at hand

    @classmethod
    def unchanged(cls, dag: DAGCircuit, figures: dict[str, int]) -> Rewritten:
        return cls(dag, figures, dict(figures), has_changed=False)


@dataclass
class Rewriter(ABC):
    """Rewrites a circuit and, exactly, the bodies of its control flow."""

    kernels: ClassVar[tuple[str, ...]]  # the modules whose kernels it is sure to need

    options: Options
    runner: Runner
    rng: np.random.Generator
    device: Device
    tally: Counter[str] = field(default_factory=Counter)

    @abstractmethod
    def rewrite_flat(
        self, dag: DAGCircuit, terms: Terms, listing: Listing | None = None
    ) -> Rewritten:
        """The DAG with its own gates rewritten, and its bodies left alone."""

    def rewrite(self, dag: DAGCircuit, terms: Terms, listing: Listing | None = None) -> Rewritten:
        with self.runner.share(self.main_share(dag)):
            result = self.rewrite_flat(dag, terms.within(dag), listing)
        return self.with_better_bodies(result, terms)

    @staticmethod
    def main_share(dag: DAGCircuit) -> float:
        """A time limit is shared by the numbers of operations."""
        own = sum(dag.count_ops(recurse=False).values())
        return max(own / max(own + _bodies_size(dag), 1), _LEAST_MAIN_SHARE)

    def with_better_bodies(self, result: Rewritten, terms: Terms) -> Rewritten:
        dag, physical, work = result.dag, terms.physical, _bodies_size(result.dag)
        if not work:
            return result
        rebuilt, improved = dag.copy_empty_like(), False
        for node in dag.topological_op_nodes():
            operation = node.op
            if node.is_control_flow() and not is_annotated(operation):
                inner = [physical[dag.find_bit(qubit).index] for qubit in node.qargs]
                blocks, bodies = operation.blocks, []
                for body in blocks:
                    with self.runner.share(_size(body) / max(work, 1)):
                        bodies.append(self._rewrite_body(body, inner))
                    work -= _size(body)
                if any(new is not old for new, old in zip(bodies, blocks, strict=True)):
                    label, operation = operation.label, operation.replace_blocks(bodies)
                    operation.label, improved = label, True  # a switch would lose its label
            rebuilt.apply_operation_back(operation, node.qargs, node.cargs, check=False)
        return replace(result, dag=rebuilt, has_changed=True, listing=None) if improved else result

    def count_wins(self, tally: Counter[str], has_changed: bool) -> None:
        """Wins count only where their result is used."""
        self.tally.update(tally if has_changed else {"seen": tally["seen"]})

    def _rewrite_body(self, body: QuantumCircuit, physical: Sequence[int]) -> QuantumCircuit:
        if self.runner.stop.is_due():
            return body
        result = self.rewrite(circuit_to_dag(body), Terms(physical, is_body=True))
        return dag_to_circuit(result.dag) if result.has_changed else body


def without_rates(objective: str) -> str:
    """The objective for a search that knows no error rates, where fewer gates lose less."""
    return "cx_count" if objective == "error" else objective


def _bodies_size(dag: DAGCircuit) -> int:
    return sum(_size(body) for node in dag.control_flow_op_nodes() for body in node.op.blocks)


def _size(circuit: QuantumCircuit) -> int:
    nested = (each.operation.blocks for each in circuit.data if each.is_control_flow())
    return len(circuit.data) + sum(_size(body) for blocks in nested for body in blocks)
