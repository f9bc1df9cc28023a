"""Reading and writing Qiskit's record of where the qubits are."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qiskit.circuit import AncillaQubit, QuantumCircuit, Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, PropertySet, TranspileLayout


def record_permutation(properties: PropertySet, qubits: list[Qubit], ends: Sequence[int]) -> None:
    """Note that what ended on wire w now ends on ``ends[w]``, on top of what is noted already."""
    if list(ends) == list(range(len(ends))):
        return
    is_virtual = properties["layout"] is None and properties["final_layout"] is None
    key = "virtual_permutation_layout" if is_virtual else "final_layout"
    noted = properties[key]
    before = range(len(qubits)) if noted is None else [noted[qubit] for qubit in qubits]
    if not is_virtual:
        properties[key] = Layout({qubit: ends[before[wire]] for wire, qubit in enumerate(qubits)})
        return
    # Before layout Qiskit keeps the opposite convention.
    properties[key] = Layout({qubits[ends[wire]]: before[wire] for wire in range(len(qubits))})
    indices = {qubit: wire for wire, qubit in enumerate(qubits)}
    if properties["original_layout"] is None:
        properties["original_layout"] = Layout(indices)
    if properties["original_qubit_indices"] is None:
        properties["original_qubit_indices"] = indices


def zero_wires(
    zero_qubits: Iterable[int] | str, dag: DAGCircuit, properties: PropertySet
) -> list[int]:
    """The wires that start in zero. The option speaks of the input's qubits, even after layout."""
    if not zero_qubits:
        return []
    layout, indices = properties["layout"], properties["original_qubit_indices"]
    inputs, wires = dag.qubits, list(range(dag.num_qubits()))
    is_laid_out = layout is not None and indices is not None and list(dag.qregs) == ["q"]
    if is_laid_out:
        inputs = sorted(indices, key=indices.get)[: properties["num_input_qubits"]]
        wires = [layout[qubit] for qubit in inputs]
    if zero_qubits == "all":
        return wires
    if isinstance(zero_qubits, str):
        return [
            w for w, qubit in zip(wires, inputs, strict=True) if isinstance(qubit, AncillaQubit)
        ]
    for index in zero_qubits:
        if index >= len(wires):
            raise ValueError(
                f"zero_qubits has index {index}, but the circuit has {len(wires)} qubits"
            )
    return [wires[index] for index in zero_qubits]


def with_layout(
    circuit: QuantumCircuit, inputs: list[int] | None, permutation: list[int] | None
) -> QuantumCircuit:
    """A copy with this layout and no other. ``None`` stands for the identity.

    Args:
        inputs: The wire on which each qubit of the original circuit starts.
        permutation: What would end on wire i ends on ``permutation[i]``.
    """
    copy, qubits = circuit.copy(), circuit.qubits
    copy._layout = None  # Qiskit has no public setter
    if inputs is None and permutation is None:
        return copy
    starts = list(range(len(qubits))) if inputs is None else inputs
    spare = sorted(set(range(len(qubits))) - set(starts))
    copy._layout = TranspileLayout(
        Layout(dict(zip(qubits, [*starts, *spare], strict=True))),
        {qubit: index for index, qubit in enumerate(qubits)},
        None if permutation is None else Layout(dict(zip(qubits, permutation, strict=True))),
        len(starts),
        qubits,
    )
    return copy
