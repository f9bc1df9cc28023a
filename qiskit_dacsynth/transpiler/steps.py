"""A DAG as a plain list of steps, and back."""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from .meaning import STANDARD_GATES, Angle, Params, gate_name, make_gate, plain

NEW = -1  # the source of a Clifford gate that a rewrite has made

_YOUNG_OBJECTS = 2_000_000
_FIXED_GATES = {name for name, gate in STANDARD_GATES.items() if not gate.params}


class Step(NamedTuple):
    name: str  # of a standard gate, and else empty
    params: Params
    wires: tuple[int, ...]  # its qubits, then its bits and variables
    source: int  # its place in the input
    node: DAGOpNode | None = None  # unless it is an unlabelled standard gate

    @property
    def qubits(self) -> tuple[int, ...]:
        return self.wires if self.name else self.wires[: len(self.operation.qargs)]

    @property
    def operation(self) -> DAGOpNode:
        assert self.node is not None
        return self.node

    @property
    def operation_name(self) -> str:
        return gate_name(self.name, self.params) or str(self.operation.name)

    @property
    def is_directive(self) -> bool:
        return not self.name and self.operation.is_directive()

    @property
    def is_pair(self) -> bool:
        """Whether it is a gate on two qubits."""
        if self.name:
            return len(self.wires) == 2
        return len(self.qubits) == 2 and not (self.is_directive or self.operation.is_control_flow())


@contextmanager
def rarely_collected() -> Iterator[None]:
    """Hold back the cycle collector, which would walk millions of new tuples again and again."""
    thresholds = gc.get_threshold()
    if not 0 < thresholds[0] < _YOUNG_OBJECTS:  # an outer call, or another thread's, restores them
        yield
        return
    gc.set_threshold(_YOUNG_OBJECTS, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


class Listing(NamedTuple):
    steps: list[Step]
    wires: int  # the first ones are the DAG's qubits


def classical_wires(dag: DAGCircuit, node: DAGOpNode) -> list[Hashable]:
    if not (node.is_control_flow() or node.name == "store"):
        return list(node.cargs)
    # Conditions and stores use bits and variables that their arguments leave out.
    qubits = set(node.qargs)
    return [wire for _, _, wire in dag.edges(node) if wire not in qubits]


@rarely_collected()
def list_steps(dag: DAGCircuit) -> Listing:
    wire_of: dict[Hashable, int] = {bit: wire for wire, bit in enumerate(dag.qubits)}
    steps, new = [], tuple.__new__  # which spares a call of Python code for each step
    for source, node in enumerate(dag.topological_op_nodes()):
        qubits = node.qargs
        wires = (wire_of[qubits[0]],) if len(qubits) == 1 else tuple([wire_of[q] for q in qubits])
        if node.is_standard_gate():
            params = () if (name := node.name) in _FIXED_GATES else tuple(node.params)
            if params and not (len(params) == 1 and type(params[0]) is float):
                params = tuple(map(plain, params))
            steps.append(
                new(Step, (name, params, wires, source, None if node.label is None else node))
            )
        else:
            bits = [wire_of.setdefault(bit, len(wire_of)) for bit in classical_wires(dag, node)]
            steps.append(Step("", (), (*wires, *bits), source, node))
    return Listing(steps, len(wire_of))


def with_bodies(steps: Sequence[Step]) -> Sequence[Step]:
    """The steps, each control flow followed by those of its bodies, which name only qubits."""
    if all(step.name or not step.operation.is_control_flow() for step in steps):
        return steps
    flat: list[Step] = []
    for step in steps:
        flat.append(step)
        for body in () if step.name else bodies_of(step):
            inner = with_bodies(list_steps(body).steps)
            flat += [s._replace(wires=tuple(step.wires[q] for q in s.qubits)) for s in inner]
    return flat


def bodies_of(step: Step) -> list[DAGCircuit]:
    is_flow = not step.name and step.operation.is_control_flow()
    return [circuit_to_dag(body) for body in step.operation.op.blocks] if is_flow else []


def renumbered(steps: Sequence[Step]) -> list[Step]:
    """Each step's source is its place in the list."""
    return [
        step if step[3] == place else Step(step[0], step[1], step[2], place, step[4])
        for place, step in enumerate(steps)
    ]


def moved(steps: Sequence[Step], places: Sequence[int]) -> list[Step]:
    """The steps with wire w renamed to ``places[w]``."""
    return [
        Step(name, params, tuple([places[wire] for wire in wires]), source, node)
        for name, params, wires, source, node in steps
    ]


def build_dag(model: DAGCircuit, steps: Sequence[Step], phase: Angle = 0.0) -> DAGCircuit:
    """A DAG like the model, with these steps and this much more global phase."""
    dag, qubits = model.copy_empty_like(), model.qubits
    dag.global_phase += phase
    append = dag.apply_operation_back
    shared: dict[tuple[str, Params], Any] = {}
    operands = cache(lambda wires: tuple([qubits[wire] for wire in wires]))
    for step in steps:
        name, params, wires, _, node = step
        if node is not None:
            append(node.op, operands(step.qubits), node.cargs, check=False)
            continue
        gate = shared.get((name, params))
        if gate is None:
            gate = shared[name, params] = make_gate(name, params)
        append(gate, operands(wires), (), check=False)
    return dag


def measure_steps(steps: Sequence[Step], wires: int) -> dict[str, int]:
    """The figures that reports give. Every two-qubit gate counts as one."""
    depths, pair_depths, t_depths = [0] * wires, [0] * wires, [0] * wires
    pairs = t_gates = 0
    for step in steps:
        name, own = step[0], step[2]
        if name and len(own) == 1:
            depths[own[0]] += 1
            if name == "t" or name == "tdg":
                t_depths[own[0]] += 1
                t_gates += 1
        elif name and len(own) == 2:
            (a, b), pairs = own, pairs + 1
            depths[a] = depths[b] = max(depths[a], depths[b]) + 1
            pair_depths[a] = pair_depths[b] = max(pair_depths[a], pair_depths[b]) + 1
            t_depths[a] = t_depths[b] = max(t_depths[a], t_depths[b])
        elif own:
            is_pair = step.is_pair
            pairs += is_pair
            for clock, time in (
                (depths, not step.is_directive),
                (pair_depths, is_pair),
                (t_depths, 0),
            ):
                finish = max([clock[wire] for wire in own]) + time
                for wire in own:
                    clock[wire] = finish
    return {
        "depth": max(depths, default=0),
        "cx_depth": max(pair_depths, default=0),
        "cx_count": pairs,
        "t_count": t_gates,
        "t_depth": max(t_depths, default=0),
    }
