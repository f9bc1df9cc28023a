"""What ``--device`` and ``--basis`` name."""

from __future__ import annotations

import json
import math
import re
from argparse import ArgumentTypeError
from itertools import count
from pathlib import Path
from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.transpiler import CouplingMap

from ..errors import FormatError, require_extra
from ..formats.files import decode, naming, read_file
from ..formats.qasm.names import STANDARD
from ..options import PassOptions
from .arguments import read_pairs

_BASIS = ("cz", "rz", "sx", "x")
_KINDS = (
    "all, line, grid, heavy-hex, pairs such as 0-1,1-2, a JSON file of pairs or a fake IBM backend"
)
_MOST_QUBITS = 10_000  # routing keeps the distance of every pair


def device_arguments(device: str, basis: list[str] | None, qubits: int) -> dict[str, Any]:
    """The arguments of a preset pass manager for the device."""
    names = [name for word in basis or _BASIS for name in word.lower().split(",") if name]
    for name in set(names) - STANDARD.keys() - CONTROL_FLOW_OP_NAMES:
        raise ValueError(f"--basis has {name!r}, which is not one of Qiskit's gates")
    gates = list(
        dict.fromkeys([*names, "measure", "reset", "delay", *sorted(CONTROL_FLOW_OP_NAMES)])
    )
    if device == "all":
        return {"basis_gates": gates}
    _check_size(qubits)
    if device in ("line", "grid", "heavy-hex"):
        pairs = _lattice(device, max(qubits, 2))
    elif re.fullmatch(r"[-,0-9\s]+", device):
        pairs = _coupling_map(_listed(device))
    elif Path(device).is_file() or device.lower().endswith(".json"):
        with naming(device):
            pairs = _coupling_map(_from_json(decode(read_file(device))))
    else:
        target = _fake_backend(device).target
        _check_fits(qubits, target.num_qubits)
        if basis is None:
            return {"target": target}
        pairs = target.build_coupling_map()
    _check_fits(qubits, pairs.size())
    return {"basis_gates": gates, "coupling_map": pairs}


def _lattice(kind: str, qubits: int) -> CouplingMap:
    """The smallest that holds the qubits."""
    if kind == "line":
        return CouplingMap.from_line(qubits)
    if kind == "grid":
        side = math.isqrt(qubits - 1) + 1
        return CouplingMap.from_grid(side, side)
    return CouplingMap.from_heavy_hex(
        next(d for d in count(3, 2) if 5 * d * d - 2 * d - 1 >= 2 * qubits)
    )


def _listed(text: str) -> list[list[int]]:
    try:
        return read_pairs(text)
    except ArgumentTypeError as error:
        raise ValueError(f"--device: {error}") from error


def _from_json(text: str) -> Any:
    """A list of pairs, or a backend's configuration that holds one."""
    try:
        found = json.loads(text)
    except json.JSONDecodeError as error:
        raise FormatError(f"not valid JSON: {error.msg}", error.lineno) from error
    return found.get("coupling_map", found) if isinstance(found, dict) else found


def _coupling_map(pairs: Any) -> CouplingMap:
    is_list = isinstance(pairs, list) and all(isinstance(pair, list) for pair in pairs)
    if not (is_list and pairs and all(len(pair) == 2 and pair[0] != pair[1] for pair in pairs)):
        raise ValueError(
            "a device is a list of pairs of different qubits, such as [[0, 1], [1, 2]]"
        )
    _check_size(
        max((index + 1 for pair in pairs for index in pair if isinstance(index, int)), default=0)
    )
    return PassOptions.parse({"coupling_map": pairs}).coupling_map


def _fake_backend(name: str) -> Any:
    def bare(text: str) -> str:
        return re.sub("^(?:fake|ibmq|ibm)|v2$", "", re.sub("[-_]", "", text.lower()))

    require_extra(
        "qiskit_ibm_runtime", "ibm", f"--device is {_KINDS}. For {name!r} to be a backend, it"
    )
    from qiskit_ibm_runtime import fake_provider

    kinds = {
        bare(each): getattr(fake_provider, each)
        for each in dir(fake_provider)
        if each.startswith("Fake")
    }
    if bare(name) not in kinds or "provider" in bare(name):
        raise ValueError(f"--device is {_KINDS} such as fake_torino, not {name!r}")
    return kinds[bare(name)]()


def _check_size(qubits: int) -> None:
    if qubits > _MOST_QUBITS:
        raise ValueError(f"a device of {qubits} qubits is above the limit of {_MOST_QUBITS}")


def _check_fits(qubits: int, size: int) -> None:
    if qubits > size:
        raise ValueError(f"the circuit has {qubits} qubits, but the device has only {size}")
