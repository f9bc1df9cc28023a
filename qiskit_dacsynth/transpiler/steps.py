"""A DAG as a plain list of steps, and back."""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..synthesis.clifford.local import Z
from .cnot_rows.convert import classical_wires
from .meaning import Params, make_gate, one_qubit, plain, turns_of

NEW = -1  # the source of a Clifford gate that a rewrite has made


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
        return self.name or str(self.operation.name)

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
def uncollected() -> Iterator[None]:
    """Pause the cycle collector, which would walk millions of new tuples again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@uncollected()
def list_steps(dag: DAGCircuit) -> tuple[list[Step], int]:
    """The steps, and the number of wires. The first wires are the DAG's qubits."""
    wire_of: dict[Hashable, int] = {bit: wire for wire, bit in enumerate(dag.qubits)}
    steps = []
    for source, node in enumerate(dag.topological_op_nodes()):
        wires = tuple([wire_of[qubit] for qubit in node.qargs])
        if node.is_standard_gate():
            params = tuple(map(plain, node.params))
            steps.append(
                Step(node.name, params, wires, source, None if node.label is None else node)
            )
        else:
            bits = [wire_of.setdefault(bit, len(wire_of)) for bit in classical_wires(dag, node)]
            steps.append(Step("", (), (*wires, *bits), source, node))
    return steps, len(wire_of)


def split_rotations(steps: Sequence[Step]) -> list[Step]:
    """The steps, with a ``u`` gate for each rotation of a one-qubit gate that has several."""
    split: list[Step] = []
    for step in steps:
        name, params, wires, _, node = step
        is_general = node is None and len(params) > 1 and len(wires) == 1
        if not is_general or one_qubit(name, params):
            split.append(step._replace(source=len(split)) if step.source != len(split) else step)
            continue
        for axis, angle, _ in turns_of(name, params) or ():
            angles = (0.0, 0.0, angle) if axis == Z else (angle, 0.0, 0.0)
            split.append(Step("u", angles, wires, len(split)))
    return split


def build_dag(model: DAGCircuit, steps: Sequence[Step], phase: float) -> DAGCircuit:
    """A DAG like the model, with these steps and this much more global phase."""
    dag, qubits = model.copy_empty_like(), model.qubits
    dag.global_phase += phase
    append = dag.apply_operation_back
    shared: dict[tuple[str, Params], Any] = {}
    for step in steps:
        name, params, wires, source, node = step
        if node is not None:
            append(node.op, [qubits[wire] for wire in step.qubits], node.cargs, check=False)
            continue
        gate = make_gate(name, params) if params and source != NEW else shared.get((name, params))
        if gate is None:
            gate = shared[name, params] = make_gate(name, params)
        append(gate, [qubits[wire] for wire in wires], (), check=False)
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
