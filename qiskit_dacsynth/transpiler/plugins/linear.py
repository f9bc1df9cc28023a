"""The high-level synthesis plugin ``linear_function.dacsynth``.

Every ``transpile()`` imports this module, so whatever needs Numba is imported on use.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin


class LinearFunctionPlugin(HighLevelSynthesisPlugin):
    """``HLSConfig(linear_function=[("dacsynth", options)])``. The result is always exact."""

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Sequence[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        if not isinstance(high_level_object, LinearFunction):  # Qiskit dispatches by name
            return None
        from ...options import Options
        from ...synthesis.api import synthesize_on_pairs
        from ..device import Device

        # Qiskit adds keys of its own, which vary from version to version.
        ours = {name: options[name] for name in Options.names() if name in options}
        allowed = None
        if qubits is not None:  # after layout, when nothing else checks the pairs
            if coupling_map is None and target is not None:
                coupling_map = target.build_coupling_map()
            allowed = Device(coupling_map=coupling_map).allowed_pairs(qubits)
        rival = _plain_cnots(high_level_object.original_circuit)
        circuit = synthesize_on_pairs(high_level_object.linear, Options.parse(ours), allowed, rival)
        return None if circuit is None else circuit.to_circuit()


def _plain_cnots(circuit: QuantumCircuit | None) -> list[tuple[int, int]] | None:
    """The circuit's CNOTs, if it holds nothing else."""
    from ..convert import cnots_of

    if circuit is None:
        return None
    gates = []
    for instruction in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        is_pair = instruction.is_standard_gate() and len(wires) == 2
        if not (is_pair and (cnots := cnots_of(instruction.name, *wires))):
            return None
        gates += cnots
    return gates
