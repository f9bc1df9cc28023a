"""One small target of each kind that the plugins must suit."""

from itertools import permutations

from qiskit.circuit import Measure, Parameter
from qiskit.circuit.library import CXGate, RZGate, SXGate, XGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

LINE = CouplingMap.from_line(5)
ONE_WAY = CouplingMap([[0, 1], [2, 1], [2, 3], [3, 4]])
HEAVY_HEX_CORNER = CouplingMap([[0, 1], [1, 2], [2, 3], [3, 4], [2, 5]])
HEAVY_HEX_CORNER.make_symmetric()


def generic(basis, coupling_map, **arguments):
    size = coupling_map.size()
    return GenericBackendV2(size, basis, coupling_map=coupling_map, seed=1, **arguments).target


TARGETS = {
    "none": None,
    "clifford+t": Target.from_configuration(["cx", "h", "s", "sdg", "t", "tdg", "x", "z"]),
    "all-to-all": GenericBackendV2(5, seed=1).target,
    "line": generic(None, LINE),
    "cz": generic(["cz", "rz", "sx", "x"], HEAVY_HEX_CORNER),
    "one-way ecr": generic(["ecr", "rz", "sx", "x"], ONE_WAY),
    "swap": Target.from_configuration(["cx", "swap", "u"], coupling_map=LINE),
    "rzz": Target.from_configuration(["cz", "rzz", "rx", "rz", "sx", "x"], coupling_map=LINE),
}
DYNAMIC = generic(["cz", "rz", "sx", "x"], LINE, control_flow=True)


def calibrated(size, errors, pairs=None, measured=None, rotating=None):
    """A ``cx`` device whose pairs have the error 0.001, but for the sets that ``errors`` lists."""
    target = Target(num_qubits=size)
    target.add_instruction(
        CXGate(),
        {
            pair: InstructionProperties(error=errors.get(frozenset(pair), 1e-3))
            for pair in pairs or permutations(range(size), 2)
        },
    )
    for gate in RZGate(Parameter("a")), SXGate(), XGate():
        target.add_instruction(gate, {(qubit,): None for qubit in rotating or range(size)})
    target.add_instruction(Measure(), {(qubit,): None for qubit in measured or range(size)})
    return target
