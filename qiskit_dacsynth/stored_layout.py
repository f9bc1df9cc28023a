"""Giving a circuit a layout, which Qiskit has no public way to do."""

from __future__ import annotations

from dataclasses import replace

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import Layout, TranspileLayout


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


def complete_layout(circuit: QuantumCircuit) -> TranspileLayout:
    """The circuit's layout. Qiskit's OpenQASM 3 importer leaves out what its methods need."""
    layout = circuit.layout
    return replace(
        layout,
        _input_qubit_count=len(layout.input_qubit_mapping)
        if layout._input_qubit_count is None
        else layout._input_qubit_count,
        _output_qubit_list=layout._output_qubit_list or list(circuit.qubits),
    )


def inherit_layout(result: QuantumCircuit, given: QuantumCircuit) -> None:
    """Put the layout that a pass's input had under the permutation that the pass has recorded."""
    if given.layout is None:
        return
    own, earlier = result.layout, complete_layout(given)
    result._layout = earlier
    if own is not None:
        moved = own.final_index_layout(filter_ancillas=False)
        ends = [moved[wire] for wire in earlier.routing_permutation()]
        qubits = list(result.qubits)
        final = Layout(dict(zip(qubits, ends, strict=True)))
        result._layout = replace(earlier, final_layout=final, _output_qubit_list=qubits)
