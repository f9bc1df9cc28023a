"""Targets with any native gates and made-up calibrations, and a plain account of their loss."""

import math
from collections import defaultdict
from itertools import permutations

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import (
    BoxOp,
    BreakLoopOp,
    ForLoopOp,
    Gate,
    IfElseOp,
    Parameter,
    SessionEquivalenceLibrary,
)
from qiskit.circuit.library import CXGate, RZZGate, UGate, get_standard_gate_name_mapping
from qiskit.providers import QubitProperties
from qiskit.transpiler import InstructionProperties, Target

STANDARD = get_standard_gate_name_mapping()
DEAD = 0.4


class Pulse(Gate):
    """A vendor's quarter turn about an axis on the equator, whose angle is in whole turns."""

    def __init__(self, axis):
        super().__init__("pulse", 1, [axis])

    def _define(self):
        self.definition = QuantumCircuit(1)
        self.definition.r(math.pi / 2, 2 * math.pi * self.params[0], 0)


class Twist(Gate):
    """A vendor's XX rotation, in whole turns."""

    def __init__(self, turns):
        super().__init__("twist", 2, [turns])

    def _define(self):
        self.definition = QuantumCircuit(2)
        self.definition.rxx(2 * math.pi * self.params[0], 0, 1)


def _teach_qiskit():
    theta, phi, lam = map(Parameter, ("theta", "phi", "lam"))
    one = QuantumCircuit(1, global_phase=(phi + lam) / 2)
    one.rz(lam, 0)
    one.append(Pulse(0.0), [0])
    one.rz(theta, 0)
    one.append(Pulse(0.5), [0])
    one.rz(phi, 0)
    SessionEquivalenceLibrary.add_equivalence(UGate(theta, phi, lam), one)
    two = QuantumCircuit(2, global_phase=-math.pi / 4)
    two.append(Pulse(0.25), [0])
    two.append(Twist(0.25), [0, 1])
    two.append(Pulse(0.5), [0])
    two.append(Pulse(0.5), [1])
    two.append(Pulse(-0.25), [0])
    SessionEquivalenceLibrary.add_equivalence(CXGate(), two)


_teach_qiskit()

_IBM = ("rz", "sx", "x")
BASES = {
    "cz": (*_IBM, "cz"),
    "cx": ("u", "cx"),
    "ecr": (*_IBM, "ecr"),
    "cz+rzz": (*_IBM, "rx", "cz", "rzz"),
    "bounded rzz": (*_IBM, "rx", "cz", "rzz"),
    "rzz": ("rx", "ry", "rz", "rzz"),
    "rxx": ("rx", "ry", "rz", "rxx"),
    "rzx": (*_IBM, "rzx"),
    "cp": (*_IBM, "cp"),
    "iswap": (*_IBM, "iswap"),
    "cz+iswap": (*_IBM, "cz", "iswap"),
    "vendor": ("rz", Pulse(Parameter("a")), Twist(Parameter("b"))),
    "clifford+t": ("cx", "h", "s", "sdg", "t", "tdg"),
}


def chip(basis, size, pairs=None, seed=None, errors=None):
    """With a seed it is calibrated. ``errors`` replaces rates, by name and sorted qubits."""
    rng, errors = np.random.default_rng(seed), errors or {}
    times = [QubitProperties(*rng.uniform(5e-5, 3e-4, 2)) for _ in range(size)]
    target = Target(num_qubits=size, qubit_properties=None if seed is None else times)
    pairs = list(permutations(range(size), 2) if pairs is None else map(tuple, pairs))
    for each in (*BASES[basis], "measure", "reset"):
        gate = STANDARD.get(each) if isinstance(each, str) else each
        places = [(qubit,) for qubit in range(size)]
        usual, duration = {"rz": (0, 0), "measure": (1e-2, 1e-6)}.get(gate.name, (3e-4, 3e-8))
        if gate.num_qubits == 2:
            places = [(a, b) for a, b in pairs if basis != "ecr" or a < b]
            usual, duration = 3e-3, 8e-8
        drawn = defaultdict(lambda usual=usual: usual * rng.lognormal(0, 0.7))
        rates = {
            place: InstructionProperties(duration, errors.get((gate.name, key), drawn[key]))
            for place in places
            for key in [tuple(sorted(place))]
        }
        is_bounded = basis == "bounded rzz" and isinstance(gate, RZZGate)
        target.add_instruction(
            gate,
            dict.fromkeys(places) if seed is None else rates,
            angle_bounds=[(0, math.pi / 2)] if is_bounded else None,
        )
    flows = {"if_else": IfElseOp, "for_loop": ForLoopOp, "break_loop": BreakLoopOp, "box": BoxOp}
    for name, kind in flows.items():
        target.add_instruction(kind, name=name)
    return target


def operations(circuit, wires=None):
    """Each operation with its qubits, those in bodies too."""
    wires = wires or range(circuit.num_qubits)
    for each in circuit.data:
        qubits = tuple(wires[circuit.find_bit(qubit).index] for qubit in each.qubits)
        yield each.operation, qubits
        for body in getattr(each.operation, "blocks", ()):
            yield from operations(body, qubits)


def _rates(circuit, target):
    for operation, qubits in operations(circuit):
        known = target[operation.name].get(qubits) if operation.name in target else None
        yield known, qubits


def read_out(circuit):
    """As an Estimator would run it, if it measures nothing."""
    if "measure" in {operation.name for operation, _ in operations(circuit)}:
        return circuit
    wires = circuit.layout.final_index_layout() if circuit.layout else range(circuit.num_qubits)
    measured = circuit.copy()
    measured.add_register(bits := ClassicalRegister(len(wires)))
    measured.measure(wires, bits)
    return measured


def plain_loss(circuit, target):
    """Each operation's error, and the decay in each wait, with everything as late as possible."""
    total, busy_until, waits_since = 0.0, defaultdict(float), {}
    for known, qubits in reversed(list(_rates(circuit, target))):
        now = max((busy_until[qubit] for qubit in qubits), default=0)
        if known is not None:
            total -= math.log(1 - min(known.error, 0.75))
            for qubit in qubits:
                own = target.qubit_properties[qubit]
                total += (now - waits_since.get(qubit, now)) * (1 / own.t1 + 2 / own.t2) / 6
                waits_since[qubit] = now + known.duration
            now += known.duration
        busy_until.update(dict.fromkeys(qubits, now))
    return total


def dead_parts(circuit, target):
    rates = _rates(circuit, target)
    return {tuple(sorted(qubits)) for known, qubits in rates if known and known.error >= DEAD}


def runs_on(circuit, target):
    for operation, qubits in operations(circuit):
        if getattr(operation, "_directive", False):
            continue
        if not target.instruction_supported(operation.name, qubits):
            return False
        is_bound = not getattr(operation, "is_parameterized", bool)()
        if target.gate_has_angle_bounds(operation.name) and is_bound:
            angles = list(map(float, operation.params))
            if not target.supported_angle_bound(operation.name, angles):
                return False
    return True
