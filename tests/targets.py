"""One small target of each kind that the plugins must suit."""

from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, Target

LINE = CouplingMap.from_line(5)
HEAVY_HEX_CORNER = CouplingMap([[0, 1], [1, 2], [2, 3], [3, 4], [2, 5]])
HEAVY_HEX_CORNER.make_symmetric()
TARGETS = {
    "none": None,
    "clifford+t": Target.from_configuration(["cx", "h", "s", "sdg", "t", "tdg", "x", "z"]),
    "all-to-all": GenericBackendV2(5, seed=1).target,
    "line": GenericBackendV2(5, coupling_map=LINE, seed=1).target,
    "heavy-hex": GenericBackendV2(
        6, ["cz", "rz", "sx", "x"], coupling_map=HEAVY_HEX_CORNER, seed=1
    ).target,
    "one-way": GenericBackendV2(5, coupling_map=[[0, 1], [2, 1], [2, 3], [3, 4]], seed=1).target,
}
