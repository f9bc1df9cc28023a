"""The ``dacsynth`` command."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

from .arguments import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0, or 2 after one line about bad input."""
    arguments = build_parser().parse_args(argv)
    try:
        from . import commands  # Qiskit is slow to import, and --help does without

        getattr(commands, arguments.command.replace("-", "_"))(arguments)
    except BrokenPipeError:  # the reader has left; nothing more may be flushed to it
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ValueError as error:
        return _refuse(str(error))
    except (MemoryError, RecursionError) as error:
        return _refuse(f"the input is too large or too deeply nested ({type(error).__name__})")
    except KeyboardInterrupt:
        print("dacsynth: interrupted", file=sys.stderr)
        return 130
    return 0


def _refuse(cause: str) -> int:
    print("dacsynth: error:", " ".join(cause.splitlines()), file=sys.stderr)
    return 2
