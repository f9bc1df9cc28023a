"""Each command's report as text."""

from __future__ import annotations

from typing import Any

from ..device.loss import describe_parts

Report = dict[str, Any]

_OF_CNOTS = {
    "depth": "depth",
    "cx_depth": "CNOT depth",
    "cx_count": "CNOT count",
    "t_count": "T-count",
    "t_depth": "T-depth",
}
_OF_CLIFFORDS = {**_OF_CNOTS, "cx_depth": "two-qubit depth", "cx_count": "two-qubit gates"}
_OF_DEVICES = {  # the label, the unit and the format
    "cx_depth": ("two-qubit depth", 1, ".0f"),
    "cx_count": ("two-qubit gates", 1, ".0f"),
    "depth": ("depth", 1, ".0f"),
    "t_count": ("T-count", 1, ".0f"),
    "t_depth": ("T-depth", 1, ".0f"),
    "duration": ("duration (us)", 1e-6, ".2f"),
    "error": ("summed error", 1, ".3f"),
    "loss": ("loss", 1, ".3f"),
    "gate_loss": ("  in gates", 1, ".3f"),
    "readout_loss": ("  in readout", 1, ".3f"),
    "idle_loss": ("  while idle", 1, ".3f"),
    "success": ("est. success", 1, ".3g"),
    "seconds": ("compile time (s)", 1, ".2f"),
}


def compile_text(report: Report) -> list[str]:
    lines = [f"{'':16}{'stock':>9}{'dacsynth':>10}{'ratio':>8}"]
    for key, (label, unit, style) in _OF_DEVICES.items():
        stock, ours = report["stock"][key], report["ours"][key]
        if stock is not None and ours is not None:
            ratio = f"{ours / stock:8.2f}" if stock and key not in ("success", "seconds") else ""
            lines.append(f"{label:16}{stock / unit:9{style}}{ours / unit:10{style}}{ratio}")
    lines.append(f"{report['qubits']} qubits on a device of {report['device_qubits']}")
    if report["input_layout"] or report["permutation"]:
        lines[-1] += "; the output file and --json say where each starts and ends"
    lines.append(f"the start that won: {report['start']}")
    if count := report["borrowed_qubits"]:
        lines.append(f"borrows {count} of the other qubits, which must start in zero and end so")
    if dead := report["ours"]["dead"]:
        lines.append(f"warning: it uses dead parts: {describe_parts(frozenset(map(tuple, dead)))}")
    return [*lines, *_zeros(report)]


def optimize_text(report: Report) -> list[str]:
    labels = _OF_CNOTS if report["rewrite"] == "cnot" else _OF_CLIFFORDS
    width = max(12, *map(len, labels.values()))
    lines = [f"{'':{width}}{'before':>9}{'after':>9}"]
    for key, label in labels.items():
        lines.append(f"{label:{width}}{report['before'][key]:9}{report['after'][key]:9}")
    lines.append(_size_and_time(report))
    if count := report["closed_gates"]:
        names = ", ".join(
            f"{number} {name}" for name, number in list(report["closed_by_name"].items())[:5]
        )
        remedy = "they have no definition" if report["decomposed"] else "--decompose opens them"
        lines.append(
            f"{count} gate{'s' * (count > 1)} left closed, whose insides are not counted"
            f" ({names}); {remedy}"
        )
    return [*lines, *_zeros(report), *_permutation(report)]


def synth_text(report: Report) -> list[str]:
    lines = [f"{_OF_CNOTS[key]:12}{report[key]:9}" for key in ("depth", "cx_count")]
    return [
        *lines,
        f"{'method':12}{report['method']:>9}",
        _size_and_time(report),
        *_permutation(report),
    ]


def _size_and_time(report: Report) -> str:
    return f"{report['qubits']} qubits, {report['seconds']:.2f} s"


def _zeros(report: Report) -> list[str]:
    count = len(report["zero_qubits"])
    return [f"valid where {count} of the qubits start in zero"] if count else []


def _permutation(report: Report) -> list[str]:
    if report["permutation"] is None:
        return []
    wires = " ".join(map(str, report["permutation"]))
    return [f"output permutation (output i ends on the i-th of these wires): {wires}"]
