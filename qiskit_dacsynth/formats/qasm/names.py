"""A file's own gate means what the file says, even under a name that Qiskit knows.

Qiskit goes by names, so such a gate is renamed before the import. Afterwards it becomes Qiskit's
gate again if it is that gate, up to a phase which the circuit then takes.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

STANDARD = get_standard_gate_name_mapping()

# The gates that each version's exporter takes from its include file, and does not define.
_IN_BOTH = (
    "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu id u u1 u2 u3"
)
INCLUDED = {
    2: {*_IN_BOTH.split(), "sxdg", "cu1", "cu3", "csx", "rxx", "rzz", "rccx", "c3sx"},
    3: set(_IN_BOTH.split()),
}


def rename_own_gates(code: str) -> tuple[str, dict[str, str]]:
    """The code with new names for those of its gates that Qiskit knows, and their old names."""
    known = {name for name in re.findall(r"\bgate\s+(\w+)", code) if name in STANDARD}
    suffix = "_own"
    while any(name + suffix in code for name in known):
        suffix += "_"
    if known:
        code = re.sub(rf"(?<![\w.])({'|'.join(sorted(known))})\b", rf"\1{suffix}", code)
    return code, {name + suffix: name for name in known}


class Twins:
    def __init__(self, old_names: dict[str, str], version: int) -> None:
        self._old_names, self._version = old_names, version
        self._verdicts: dict[tuple[Any, ...], tuple[Gate, float] | None] = {}

    def restore(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Put Qiskit's gates in the place of their twins, inside other gates and bodies too."""
        for index, instruction in enumerate(circuit.data if self._old_names else ()):
            if instruction.is_standard_gate():
                continue
            operation = instruction.operation
            if instruction.is_control_flow():
                operation = operation.replace_blocks(
                    self.restore(b.copy()) for b in operation.blocks
                )
            elif isinstance(operation, Gate) and not isinstance(operation, ControlledGate):
                key = (operation.name, *map(repr, operation.params))
                if operation.definition is not None and not self._verdicts.get(key):
                    self.restore(operation.definition)
                if key not in self._verdicts:
                    self._verdicts[key] = self._twin(operation)
                operation, phase = self._verdicts[key] or (operation, 0.0)
                circuit.global_phase += phase
            circuit.data[index] = instruction.replace(operation=operation)
        return circuit

    def _twin(self, gate: Gate) -> tuple[Gate, float] | None:
        model = STANDARD.get(self._old_names.get(gate.name, ""))
        if not isinstance(model, Gate) or (gate.num_qubits, len(gate.params)) != (
            model.num_qubits,
            len(model.params),
        ):
            return None
        twin = model.base_class(*gate.params)
        try:
            phases = [_phase_between(*(bind(g) for g in (gate, twin))) for bind in _samples(gate)]
        except (QiskitError, TypeError):  # it holds something opaque
            return None
        if None in phases:
            return None
        # Qiskit's exporter leaves out the phase of its own definitions, which mean its own gates.
        if twin.name not in INCLUDED[self._version] and _names(gate) == _names(twin):
            return twin, 0.0
        return (twin, phases[0] or 0.0) if np.ptp(np.array(phases)) < 1e-12 else None


def _names(gate: Gate) -> list[str]:
    return [each.name for each in gate.definition.data] if gate.definition else []


def _samples(gate: Gate) -> list[Callable[[Gate], Operator]]:
    """Ways to give a gate its matrix: one, or a few if it has unbound parameters."""

    def sample(seed: int) -> Callable[[Gate], Operator]:
        def bind(each: Gate) -> Operator:
            circuit = QuantumCircuit(each.num_qubits)
            circuit.append(each, circuit.qubits)
            values = np.random.default_rng(seed).uniform(0.1, 3, circuit.num_parameters)
            return Operator(circuit.assign_parameters(values))

        return bind

    return [sample(seed) for seed in range(3 if gate.is_parameterized() else 1)]


def _phase_between(own: Operator, twin: Operator) -> float | None:
    phase = float(np.angle(np.vdot(twin.data, own.data)))
    is_equal = np.abs(own.data - np.exp(1j * phase) * twin.data).max() < 1e-12
    return (phase if abs(phase) > 1e-13 else 0.0) if is_equal else None
