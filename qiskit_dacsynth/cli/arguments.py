"""The command's flags."""

from __future__ import annotations

import argparse
from typing import NoReturn

from .. import __version__
from ..options import CHOICES

STANDARD_STREAM = "-"

_CHOICE_HELP = {
    "effort": "how much work to spend",
    "objective": "what to minimise",
    "method": "the synthesis method",
    "cost": "the greedy search's cost function",
    "ancilla_method": "how dependent parities are synthesized",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"dacsynth: error: {message}\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="dacsynth", description="Make the CNOTs of a quantum circuit shallow.")
    parser.add_argument("--version", action="version", version=f"dacsynth {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    optimize = _add_command(
        commands, "optimize", "make a circuit shallower", "a circuit (.qc, OpenQASM 2 or 3, or QPY)"
    )
    zeros = optimize.add_mutually_exclusive_group()
    zeros.add_argument(
        "--use-ancillas",
        action="store_true",
        help="assume that the wires outside a .qc file's .i line, or QPY ancillas, start in zero",
    )
    zeros.add_argument(
        "--zero-qubits",
        type=_zero_qubits,
        metavar="LIST",
        help="the qubits that start in zero: indices such as 3,4,7, 'ancillas' or 'all'",
    )
    optimize.add_argument(
        "--coupling-map",
        type=_pairs,
        metavar="PAIRS",
        help="the only control-target pairs that new CNOTs may use, such as 0-1,1-0,1-2",
    )

    synth = _add_command(
        commands,
        "synth",
        "find a shallow circuit for a matrix",
        "a matrix (rows of 0 and 1, JSON or .npy)",
    )
    synth.add_argument(
        "--source",
        metavar="FILE",
        help="a parity table to start from; IN is then the table to reach",
    )
    return parser


def _add_command(
    commands: argparse._SubParsersAction, name: str, summary: str, reads: str
) -> argparse.ArgumentParser:
    # Abbreviations would break as flags are added.
    command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    add = command.add_argument
    add("input", metavar="IN", help=f"{reads}, or - for standard input")
    add("-o", "--output", metavar="OUT", help="where to write the circuit; - for standard output")
    add("--to", choices=("qc", "qasm2", "qasm3", "qpy"), help="its format, if not OUT's extension")
    add("--json", action="store_true", help="print the report as JSON")
    add("--plot", metavar="FILE", help="draw the CNOTs by wire and layer (.png, .svg or .pdf)")
    add("--allow-permutation", action="store_true", help="let outputs end on other wires")
    for option, (default, *others) in CHOICES.items():
        choices = [choice for choice in (default, *others) if choice is not None]
        explanation = f"{_CHOICE_HELP[option]} (default: {default or 'all in turn'})"
        add(f"--{option.replace('_', '-')}", choices=choices, default=default, help=explanation)
    add("--seed", type=_seed, default=0, help="an integer, or 'none' for a fresh one (default: 0)")
    add("--time-limit", type=float, metavar="SECONDS", help="search for this long")
    add("--workers", type=int, metavar="N", help="threads (default: one for each core)")
    return command


def _seed(text: str) -> int | None:
    try:
        return None if text.lower() == "none" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected an integer or 'none', not {text!r}") from None


def _zero_qubits(text: str) -> str | list[int]:
    return text if text in ("all", "ancillas") else _indices(text.split(","), text)


def _pairs(text: str) -> list[list[int]]:
    return [_indices(pair.split("-"), text) for pair in text.split(",")]


def _indices(words: list[str], text: str) -> list[int]:
    if not all(word.strip().isdecimal() for word in words):
        raise argparse.ArgumentTypeError(f"cannot read qubit indices from {text!r}")
    return [int(word) for word in words]
