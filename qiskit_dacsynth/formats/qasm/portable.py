"""A circuit in the form that Qiskit's OpenQASM exporters write without changing its meaning.

They go by a gate's name, drop the phases of definitions, and order bits by register.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2
from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    Delay,
    Gate,
    Instruction,
    Measure,
    Parameter,
    ParameterVectorElement,
    Reset,
)
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_permutation_basic

from ...errors import FormatError
from ..limits import check_nesting
from .names import STANDARD

OPAQUE_PREFIX = "opaque_own_"  # hides a familiar name from the exporter, and is taken out after it

_KEYWORDS = (
    "phase cphase gphase pi euler tau sin cos tan exp ln sqrt asin acos atan barrier opaque "
    "if else for while in gate def qreg creg include inv pow ctrl negctrl box let input"
)
_TAKEN = {*STANDARD, *(gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS), *_KEYWORDS.split()}
_MOST_CHECKED_QUBITS = 8


class Unwritable(FormatError):
    def __init__(self, name: str, why: str) -> None:
        super().__init__(f"the operation {name!r}: {why}")


def portable(circuit: QuantumCircuit, version: int, keeps_loose_qubits: bool) -> QuantumCircuit:
    """An equal circuit of standard gates, plainly defined ones and what OpenQASM has besides."""
    result = QuantumCircuit(circuit.qubits, circuit.clbits, global_phase=circuit.global_phase)
    taken = {register.name for register in (*circuit.qregs, *circuit.cregs)}
    if not keeps_loose_qubits:
        result.add_register(*_in_order(circuit.qubits, circuit.qregs, QuantumRegister, taken))
    result.add_register(*_in_order(circuit.clbits, circuit.cregs, ClassicalRegister, taken))
    if circuit.num_vars or circuit.num_stretches:
        user = next((each.name for each in circuit.data if each.name == "store"), "var")
        raise Unwritable(user, "Qiskit cannot read classical variables back")
    _Porter(version, taken).fill(result, circuit, result.qubits, result.clbits, 0, False)
    # Brackets cannot stay in a name, and without padding the order of the parameters would change.
    padded = {
        each: Parameter(f"{each.vector.name}_{each.index:0{len(str(len(each.vector) - 1))}}")
        for each in result.parameters
        if isinstance(each, ParameterVectorElement)
    }
    return result.assign_parameters(padded) if padded and version == 3 else result


def _in_order(bits: list[Any], registers: list[Any], kind: type, taken: set[str]) -> list[Any]:
    """Registers that list the bits in order: the circuit's own where they do, and new ones."""
    starting = {each[0]: each for each in reversed(registers) if len(each)}
    found, place = [], 0
    loose: list[Any] = []
    while place <= len(bits):
        register = starting.get(bits[place]) if place < len(bits) else None
        fits = register is not None and list(register) == bits[place : place + len(register)]
        if loose and (fits or place == len(bits)):
            found.append(
                kind(name=_fresh("q" if kind is QuantumRegister else "c", taken), bits=loose)
            )
            loose = []
        if register is not None and fits:
            clashes = register.name in _TAKEN and kind is QuantumRegister
            found.append(
                kind(name=_fresh(register.name + "_", taken), bits=list(register))
                if clashes
                else register
            )
        else:
            loose += bits[place : place + 1]
        place += len(register) if register is not None and fits else 1
    return found


def _fresh(name: str, taken: set[str]) -> str:
    fresh = name if name not in taken and name not in _TAKEN else f"{name}_{len(taken)}"
    while fresh in taken:
        fresh += "_"
    taken.add(fresh)
    return fresh


class _Porter:
    def __init__(self, version: int, taken: set[str]) -> None:
        self._version, self._taken = version, taken
        self._gates: dict[tuple[Any, ...], Gate] = {}

    def fill(
        self,
        out: QuantumCircuit,
        circuit: QuantumCircuit,
        qubits: Sequence[Any],
        clbits: Sequence[Any],
        depth: int,
        is_branch: bool,
    ) -> None:
        """Add the circuit's operations on these bits. Their phases go to ``out`` if they can."""
        check_nesting(depth, "gate definitions")
        place = dict(zip((*circuit.qubits, *circuit.clbits), (*qubits, *clbits), strict=True))
        for each in circuit.data:
            on, writes = [place[bit] for bit in each.qubits], [place[bit] for bit in each.clbits]
            if each.is_standard_gate() and each.name == "global_phase":
                out.global_phase += each.params[0]
            elif each.is_standard_gate() and each.name in STANDARD:
                out._append(each.replace(qubits=on) if depth else each)
            elif each.is_control_flow():
                bodies = [self._body(body, depth) for body in each.operation.blocks]
                out._append(CircuitInstruction(each.operation.replace_blocks(bodies), on, writes))
            else:
                self._add(out, each.operation, on, writes, depth, is_branch)

    def _body(self, body: QuantumCircuit, depth: int) -> QuantumCircuit:
        out = body.copy_empty_like()
        self.fill(out, body, out.qubits, out.clbits, depth + 1, True)
        return _with_phase_in_gates(out)

    def _add(
        self,
        out: QuantumCircuit,
        operation: Any,
        qubits: list[Any],
        clbits: list[Any],
        depth: int,
        is_branch: bool,
    ) -> None:
        is_native = isinstance(operation, Measure | Reset | Barrier | Delay)
        if is_native or operation.name in ("break_loop", "continue_loop"):
            out._append(CircuitInstruction(operation, qubits, clbits))
            return
        if (definition := _definition(operation)) is None:
            out._append(CircuitInstruction(self._opaque(operation), qubits))
            return
        body = QuantumCircuit(
            definition.qubits, definition.clbits, global_phase=definition.global_phase
        )
        self.fill(body, definition, body.qubits, body.clbits, depth + 1, False)
        if body.num_parameters and self._version == 2:
            raise Unwritable(operation.name, "it has unbound parameters")
        is_gate = all(
            each.is_standard_gate() or isinstance(each.operation, Gate) for each in body.data
        )
        if body.num_parameters or clbits or not (is_gate and qubits):
            out.compose(body, qubits, clbits, inplace=True, copy=False)
            return
        if not is_branch:
            out.global_phase, body.global_phase = out.global_phase + body.global_phase, 0
        out._append(
            CircuitInstruction(self._defined(operation, _with_phase_in_gates(body)), qubits)
        )

    def _defined(self, operation: Instruction, body: QuantumCircuit) -> Gate:
        steps = tuple(
            (e.name, *e.params, *(body.find_bit(q).index for q in e.qubits)) for e in body.data
        )
        key = operation.name, body.num_qubits, steps
        if key not in self._gates:
            name = re.sub(r"\W", "_", operation.name, flags=re.ASCII)
            name = name if re.match("[a-z]", name) else f"gate_{name}"
            self._gates[key] = Gate(_fresh(name, self._taken), body.num_qubits, [])
            self._gates[key].definition = body
        return self._gates[key]

    def _opaque(self, operation: Any) -> Gate:
        """Its name is all that it has, so that must stay."""
        name = operation.name
        is_plain = type(operation) in (Gate, Instruction) and not operation.num_clbits
        if self._version == 3 or not is_plain or not re.fullmatch(r"[a-z]\w*", name, re.ASCII):
            raise Unwritable(name, "it has no definition")
        if not all(isinstance(each, int | float) for each in operation.params):
            raise Unwritable(name, "its parameters are not numbers")
        self._taken.add(name)
        return Gate(OPAQUE_PREFIX * (name in _TAKEN) + name, operation.num_qubits, operation.params)


def _definition(operation: Any) -> QuantumCircuit | None:
    if isinstance(operation, PermutationGate):
        return synth_permutation_basic(operation.pattern)
    try:
        definition = getattr(operation, "definition", None)
    except Exception as error:  # a library gate is synthesized only now
        raise Unwritable(operation.name, f"its definition fails: {error}") from error
    has_matrix = hasattr(operation, "__array__") or type(operation).__dict__.get("to_matrix")
    if (
        definition is None
        or definition.num_parameters
        or not has_matrix
        or type(operation).__name__ == "_DefinedGate"
    ):
        return definition
    if operation.num_qubits <= _MOST_CHECKED_QUBITS:
        exact, built = Operator(operation).data, Operator(definition).data
        phase = float(np.angle(np.vdot(built, exact)))
        if np.abs(exact - np.exp(1j * phase) * built).max() > 1e-7:
            raise Unwritable(
                operation.name, "its definition only approximates it; decompose it first"
            )
        definition = definition.copy()
        definition.global_phase += phase if abs(phase) > 1e-12 else 0
    return definition


def _with_phase_in_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """A phase gate and the opposite Z rotation leave nothing but a phase."""
    phase, circuit.global_phase = circuit.global_phase, 0
    if phase != 0 and circuit.num_qubits:
        circuit.p(2 * phase, 0)
        circuit.rz(-2 * phase, 0)
    return circuit
