"""Reading Qiskit's DAG into the one form, and writing it back."""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from .meaning import STANDARD_GATES, plain
from .ops import Op, Ops, gate

_YOUNG_OBJECTS = 2_000_000
_FIXED_GATES = {name: gate(name) for name, each in STANDARD_GATES.items() if not each.params}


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


@rarely_collected()
def read_dag(dag: DAGCircuit, as_written: bool = False) -> Ops:
    """In the order of ``topological_op_nodes``, or in that in which the operations were added."""
    wire_of: dict[Hashable, int] = {bit: wire for wire, bit in enumerate(dag.qubits)}
    ops, bits = list[Op](), list[Hashable]()
    for node in dag.topological_op_nodes((lambda _: "") if as_written else None):
        bits += node.qargs
        # Qiskit's standard gate with three controls shares its name with those of any width.
        if not node.is_standard_gate() or (name := node.name) not in STANDARD_GATES:
            classical = _classical_wires(dag, node)
            bits += classical
            for bit in classical:
                wire_of.setdefault(bit, len(wire_of))
            ops.append(_foreign(node, len(classical)))
            continue
        if (op := _FIXED_GATES.get(name)) is None:
            params = tuple(node.params)
            is_simple = len(params) == 1 and type(params[0]) is float
            op = gate(name, params if is_simple else tuple(map(plain, params)))
        ops.append(
            op if node.label is None else Op(name, op.qubits, op.qubits, op.spelling, node.op)
        )
    empty = Ops(dag.num_qubits(), len(wire_of), phase=dag.global_phase, blank=dag.copy_empty_like())
    return empty.holding(ops, list(map(wire_of.__getitem__, bits)))


@rarely_collected()
def write_dag(ops: Ops) -> DAGCircuit:
    dag = ops.blank.copy_empty_like()
    dag.global_phase = ops.phase
    qubits, append = dag.qubits, dag.apply_operation_back
    operands = [qubits[wire] for wire in ops.wires[ops.wires < ops.qubits].tolist()]
    calls = [(op in ops.counts and op.to_qiskit(), op.qubits, op.clbits) for op in ops.table]
    at = 0
    for operation, count, clbits in map(calls.__getitem__, ops.kinds.tolist()):
        append(operation, operands[at : (at := at + count)], clbits, check=False)
    return dag


def read_qiskit_circuit(circuit: QuantumCircuit, as_written: bool = False) -> Ops:
    return read_dag(circuit_to_dag(circuit, copy_operations=False), as_written)


def with_new_bodies(op: Op, bodies: list[Ops]) -> Op:
    """The control flow with these bodies, of which some may be its own."""
    blocks = [
        block if new is old else dag_to_circuit(write_dag(new))
        for block, old, new in zip(op.operation.blocks, op.bodies, bodies, strict=True)
    ]
    operation = op.operation.replace_blocks(blocks)
    operation.label = op.operation.label  # a switch would lose it
    return replace(op, operation=operation, bodies=tuple(bodies))


def _classical_wires(dag: DAGCircuit, node: DAGOpNode) -> list[Hashable]:
    if not (node.is_control_flow() or node.name == "store"):
        return list(node.cargs)
    # Conditions and stores use bits and variables that their arguments leave out.
    qubits = set(node.qargs)
    return [wire for _, _, wire in dag.edges(node) if wire not in qubits]


def _foreign(node: DAGOpNode, classical: int) -> Op:
    operation, qubits = node.op, node.num_qubits
    bodies = tuple(map(read_qiskit_circuit, operation.blocks)) if node.is_control_flow() else ()
    width, is_directive = qubits + classical, node.is_directive()
    return Op(node.name, qubits, width, None, operation, node.cargs, is_directive, bodies)
