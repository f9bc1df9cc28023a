"""A plain simulator that follows every branch of a dynamic circuit. It does not use the package."""

from collections import defaultdict

import numpy as np
from qiskit.circuit import Instruction
from qiskit.quantum_info import Operator, random_unitary


class Snapshot(Instruction):
    """A directive that saves the state of its qubits."""

    _directive = True

    def __init__(self, qubits):
        super().__init__("snapshot", qubits, 0, [])


def _applied(matrix, state, wires):
    axes, count = wires[::-1], len(wires)
    tensor = np.reshape(matrix, [2] * 2 * count)
    product = np.tensordot(tensor, state, (range(count, 2 * count), axes))
    return np.moveaxis(product, range(count), axes)


def _density(state, wires):
    rows = np.moveaxis(state, wires, range(len(wires))).reshape(2 ** len(wires), -1)
    return rows @ rows.conj().T


class Simulation:
    """From a fixed product state on the input's qubits, with ``zeros`` and spare qubits in zero."""

    def __init__(self, circuit, qubits, zeros=()):
        layout = circuit.layout
        starts = layout.initial_index_layout(filter_ancillas=True) if layout else range(qubits)
        self._ends = list(layout.final_index_layout() if layout else starts)
        state = np.exp(1j * float(circuit.global_phase))
        inputs = {wire: k for k, wire in enumerate(starts) if k not in zeros}
        for wire in range(circuit.num_qubits):
            vector = random_unitary(2, seed=inputs[wire]).data[0] if wire in inputs else [1, 0]
            state = np.multiply.outer(state, vector)
        self.snapshots = []
        wires, bits = list(range(circuit.num_qubits)), list(range(circuit.num_clbits))
        self._branches, _ = self._run(circuit, wires, bits, [((0,) * len(bits), state)])

    def densities(self):
        """Of the input's qubits where they end, for each value of the bits."""
        found = defaultdict(int)
        for record, state in self._branches:
            found[record] += _density(state, self._ends)
        return found

    def amplitudes(self):
        """Of a circuit with one branch, where the spare qubits are zero."""
        ((_, state),), count = self._branches, len(self._ends)
        return np.moveaxis(state, self._ends, range(count)).reshape(2**count, -1)[:, 0]

    def _run(self, body, qubits, clbits, branches):
        """The branches that reach the end, and those that have met a ``break``."""
        broken = []
        for each in body.data:
            op, wires = each.operation, [qubits[body.find_bit(q).index] for q in each.qubits]
            bits = [clbits[body.find_bit(bit).index] for bit in each.clbits]
            if op.name == "break_loop":
                return [], broken + branches
            if op.name == "if_else":
                tested = op.condition[0] if np.iterable(op.condition[0]) else [op.condition[0]]
                at = [clbits[body.find_bit(bit).index] for bit in tested]
                values = [sum(b[0][bit] << k for k, bit in enumerate(at)) for b in branches]
                taken, others = (
                    [
                        b
                        for b, v in zip(branches, values, strict=True)
                        if (v == op.condition[1]) == holds
                    ]
                    for holds in (True, False)
                )
                if op.blocks[1:]:
                    others = self._run(op.blocks[1], wires, bits, others)[0]
                taken, left = self._run(op.blocks[0], wires, bits, taken)
                branches = taken + others
                broken += left
            elif op.name in ("for_loop", "box"):
                done = []
                for _ in op.params[0] if op.name == "for_loop" else [0]:
                    branches, left = self._run(op.blocks[0], wires, bits, branches)
                    done += left
                branches += done
            elif op.name in ("measure", "reset"):
                branches = [fork for b in branches for fork in _forks(*b, wires, bits)]
            elif op.name == "snapshot":
                self.snapshots.append((wires, sum(_density(s, wires) for _, s in branches)))
            elif op.name not in ("barrier", "delay"):
                matrix = Operator(op).data
                branches = [(record, _applied(matrix, state, wires)) for record, state in branches]
        return branches, broken


def _forks(record, state, wires, bits):
    for value in 0, 1:
        kraus = np.zeros((2, 2))
        kraus[value if bits else 0, value] = 1
        if np.linalg.norm(after := _applied(kraus, state, wires)) > 1e-7:
            yield tuple(value if at in bits else old for at, old in enumerate(record)), after


def behave_alike(first, second):
    ours, theirs = first.densities(), second.densities()
    return all(np.allclose(ours[bits], theirs[bits], atol=1e-5) for bits in {*ours, *theirs})
