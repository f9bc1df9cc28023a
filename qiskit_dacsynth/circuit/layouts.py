"""Reading and writing Qiskit's record of where the qubits are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qiskit.circuit import AncillaQubit, QuantumRegister, Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, PropertySet, TranspileLayout

_KEYS = (
    "layout",
    "final_layout",
    "virtual_permutation_layout",
    "original_layout",
    "original_qubit_indices",
    "num_input_qubits",
)


class Layouts:
    """The part of a property set that says where the qubits are, as a value."""

    def __init__(self, properties: Mapping[str, Any]) -> None:
        known = ((key, properties.get(key)) for key in _KEYS)
        self._entries = {key: _copied(value) for key, value in known if value is not None}

    @property
    def is_applied(self) -> bool:
        """Whether the wires are physical qubits. Between stages, no layout is merely chosen."""
        return "layout" in self._entries

    @property
    def is_permuted(self) -> bool:
        return "virtual_permutation_layout" in self._entries

    @property
    def is_routed(self) -> bool:
        """Whether a router has run, which it does unless the circuit fits as it is."""
        return "final_layout" in self._entries

    @property
    def inputs(self) -> int | None:
        """How many qubits the input has, if that is recorded."""
        return self._entries.get("num_input_qubits")

    def as_properties(self) -> PropertySet:
        properties = PropertySet()
        self.write_into(properties)
        return properties

    def write_into(self, properties: PropertySet) -> None:
        for key in _KEYS:
            properties.pop(key, None)
        properties.update((key, _copied(value)) for key, value in self._entries.items())

    def moved(self, qubits: list[Qubit], initial: Sequence[int], final: Sequence[int]) -> Layouts:
        """If input w now starts on ``initial[w]``, and output w ends on ``final[w]``.

        Only a circuit that is laid out may start elsewhere. Nothing stands for the identity.
        """
        properties, wires = self.as_properties(), range(len(qubits))
        record_permutation(properties, qubits, final)
        if list(initial) != list(range(len(initial))):
            noted = properties["final_layout"]
            ends = wires if noted is None else [noted[qubit] for qubit in qubits]
            properties["final_layout"] = Layout({qubits[initial[w]]: ends[w] for w in wires})
            properties["layout"] = _moved(properties["layout"], initial)
        return Layouts(properties)

    def widened(self, extra: list[Qubit]) -> Layouts:
        """Before layout, with these qubits as further inputs."""
        properties = self.as_properties()
        for qubit in extra:
            index = properties["num_input_qubits"]
            properties["num_input_qubits"] += 1
            for key in "original_qubit_indices", "original_layout", "virtual_permutation_layout":
                if properties[key] is not None:
                    properties[key][qubit] = index
        return Layouts(properties)

    def narrowed(self, dag: DAGCircuit, borrowed: int) -> Layouts:
        """After layout, with the last inputs listed as Qiskit lists its own ancillas."""
        if not borrowed:
            return self
        (initial, final), indices = self.places(dag), self._entries["original_qubit_indices"]
        inputs = sorted(indices, key=indices.get)[: self._entries["num_input_qubits"] - borrowed]
        registers = [r for r in self._entries["layout"].get_registers() if set(r) <= set(inputs)]
        name = "ancilla"
        while any(register.name == name for register in registers):
            name += "_"
        qubits = [*inputs, *(spare := QuantumRegister(len(initial) - len(inputs), name))]
        layout = Layout(dict(zip(qubits, initial, strict=True)))
        for register in *registers, spare:
            layout.add_register(register)
        ends = Layout({dag.qubits[begin]: end for begin, end in zip(initial, final, strict=True)})
        indices = {qubit: index for index, qubit in enumerate(qubits)}
        return Layouts(
            {
                "layout": layout,
                "final_layout": ends,
                "original_qubit_indices": indices,
                "num_input_qubits": len(inputs),
            }
        )

    def places(self, dag: DAGCircuit) -> tuple[list[int], list[int]]:
        """The wires on which the input's qubits, and then any spare ones, start and end."""
        layout = TranspileLayout.from_property_set(dag, self.as_properties())
        if layout is None:
            return list(range(dag.num_qubits())), list(range(dag.num_qubits()))
        initial, routing = layout.initial_index_layout(), layout.routing_permutation()
        return initial, [routing[wire] for wire in initial]


def _copied(value: Any) -> Any:
    return value.copy() if isinstance(value, Layout | dict) else value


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


def _moved(layout: Layout, places: Sequence[int]) -> Layout:
    moved = Layout({qubit: places[wire] for qubit, wire in layout.get_virtual_bits().items()})
    for register in layout.get_registers():
        moved.add_register(register)
    return moved


def zero_wires(
    zero_qubits: Iterable[int] | str,
    dag: DAGCircuit,
    properties: PropertySet,
    is_applied: bool | None = None,
) -> list[int]:
    """The wires that start in zero. The option speaks of the input's qubits, even after layout.

    Args:
        is_applied: Whether a layout, if there is one, has been applied, if the caller knows.
    """
    if not zero_qubits:
        return []
    layout, indices = properties["layout"], properties["original_qubit_indices"]
    if layout is None or indices is None:
        return _chosen(zero_qubits, dag.qubits)
    inputs = sorted(indices, key=indices.get)[: properties["num_input_qubits"]]
    is_applied = is_applied or _is_applied(dag, inputs, properties)
    if is_applied is False:
        return _chosen(zero_qubits, dag.qubits)
    chosen = _chosen(zero_qubits, inputs)
    placed = [layout[inputs[index]] for index in chosen]
    return placed if is_applied else sorted({*chosen} & {*placed})  # which are zero either way


def _chosen(zero_qubits: Iterable[int] | str, qubits: list[Qubit]) -> list[int]:
    if isinstance(zero_qubits, str):
        kind = Qubit if zero_qubits == "all" else AncillaQubit
        return [index for index, qubit in enumerate(qubits) if isinstance(qubit, kind)]
    for index in zero_qubits:
        if index >= len(qubits):
            raise ValueError(
                f"zero_qubits has index {index}, but the circuit has {len(qubits)} qubits"
            )
    return list(zero_qubits)


def _is_applied(dag: DAGCircuit, inputs: list[Qubit], properties: PropertySet) -> bool | None:
    """Whether the DAG's wires are the layout's physical qubits, or ``None`` if nothing tells.

    A register named q with the device's size looks the same before and after.
    """
    if list(dag.qregs) != ["q"]:
        return False
    return True if properties["final_layout"] is not None or dag.qubits != inputs else None
