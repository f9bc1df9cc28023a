"""The command's flags."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Mapping
from typing import NoReturn

from .. import __version__
from ..options import CHOICES, PresetOptions

STANDARD_STREAM = "-"

_CIRCUIT = "a circuit (OpenQASM, QPY, .qc, Stim, Quipper or .real)"
_CHOICE_HELP = {
    "effort": "how much work to spend (default: medium, or as --level implies)",
    "objective": "what to minimise (default: depth for CNOTs and Clifford+T, and else cx_depth)",
    "method": "the synthesis method for CNOTs (default: auto)",
    "cost": "the greedy search's cost function (default: all in turn)",
    "ancilla_method": "how dependent parities are synthesized (default: auto)",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"dacsynth: error: {message}\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="dacsynth", description="Make a quantum circuit shallow.")
    parser.add_argument("--version", action="version", version=f"dacsynth {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, summary: str) -> argparse.ArgumentParser:
        # Abbreviations would break as flags are added.
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    _describe_compile(add_command("compile", "compile a circuit for a device, beside stock Qiskit"))
    _describe_optimize(add_command("optimize", "make a circuit shallower, in its own gates"))
    _describe_synth(add_command("synth", "find a shallow circuit for a matrix"))
    _add_workers(
        add_command("warm-up", "compile all kernels now, so that no later run waits").add_argument
    )
    return parser


def _describe_compile(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_common(add, _CIRCUIT, ("effort", "objective"), PresetOptions.choices)
    add(
        "--device",
        required=True,
        metavar="D",
        help="all, line, grid or heavy-hex, in the size that fits; pairs such as 0-1,1-2; a JSON"
        " file of pairs; or a fake IBM backend such as fake_torino",
    )
    add(
        "--basis",
        nargs="+",
        metavar="GATE",
        help="the device's gates (default: cz rz sx x, or the backend's own)",
    )
    add(
        "--level",
        type=int,
        choices=range(4),
        default=2,
        help="Qiskit's optimization level (default: 2)",
    )
    add(
        "--borrow-qubits",
        action=argparse.BooleanOptionalAction,
        help="use the device's other qubits as zeros, and leave them so (default: if IN measures)",
    )
    _add_zeros(command)


def _describe_optimize(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_common(add, _CIRCUIT, tuple(CHOICES))
    add(
        "--rewrite",
        choices=("cnot", "clifford"),
        default="cnot",
        help="which gates may change (default: cnot)",
    )
    add("--decompose", action="store_true", help="first open Toffolis, custom gates and the like")
    _add_permutation_and_pairs(add, "the only control-target pairs that new gates may use")
    _add_zeros(command)


def _describe_synth(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_common(
        add, "a matrix (rows of 0 and 1, JSON, .npy, .npz or Matrix Market)", tuple(CHOICES)
    )
    add(
        "--source",
        metavar="FILE",
        help="a parity table to start from; IN is then the table to reach",
    )
    _add_permutation_and_pairs(add, "the pairs that CNOTs may use, either way round")


def _add_common(
    add: Callable[..., object],
    reads: str,
    choices: tuple[str, ...],
    known: Mapping[str, tuple[str | None, ...]] = CHOICES,
) -> None:
    formats = ("qc", "qasm2", "qasm3", "qpy", "stim")
    add("input", metavar="IN", help=f"{reads}, or - for standard input")
    add("-o", "--output", metavar="OUT", help="where to write the circuit; - for standard output")
    add("--to", choices=formats, help="its format, if not OUT's extension")
    add("--json", action="store_true", help="print the report as JSON")
    add(
        "--plot",
        metavar="FILE",
        help="draw the two-qubit gates, and a calibrated chip (.png, .svg or .pdf)",
    )
    for option in choices:
        values = [value for value in known[option] if value is not None]
        add(f"--{option.replace('_', '-')}", choices=values, help=_CHOICE_HELP[option])
    add("--seed", type=_seed, default=0, help="an integer, or 'none' for a fresh one (default: 0)")
    add("--time-limit", type=float, metavar="SECONDS", help="search for this long")
    _add_workers(add)


def _add_workers(add: Callable[..., object]) -> None:
    add("--workers", type=int, metavar="N", help="how many cores to use (default: all)")


def _add_permutation_and_pairs(add: Callable[..., object], pairs: str) -> None:
    add("--allow-permutation", action="store_true", help="let outputs end on other wires")
    add("--coupling-map", type=read_pairs, metavar="PAIRS", help=f"{pairs}, such as 0-1,1-0,1-2")


def _add_zeros(command: argparse.ArgumentParser) -> None:
    zeros = command.add_mutually_exclusive_group()
    zeros.add_argument(
        "--use-ancillas",
        action="store_true",
        help="assume that the wires which the file declares to be zero, or ancillas, start in zero",
    )
    zeros.add_argument(
        "--zero-qubits",
        type=_zero_qubits,
        metavar="LIST",
        help="the qubits that start in zero: indices such as 3,4,7, 'ancillas' or 'all'",
    )


def _seed(text: str) -> int | None:
    try:
        return None if text.lower() == "none" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected an integer or 'none', not {text!r}") from None


def _zero_qubits(text: str) -> str | list[int]:
    return text if text in ("all", "ancillas") else _indices(text.split(","), text)


def read_pairs(text: str) -> list[list[int]]:
    return [_indices(pair.split("-"), text) for pair in text.split(",")]


def _indices(words: list[str], text: str) -> list[int]:
    if not all(word.strip().isdecimal() for word in words):
        raise argparse.ArgumentTypeError(f"cannot read qubit indices from {text!r}")
    return [int(word) for word in words]
