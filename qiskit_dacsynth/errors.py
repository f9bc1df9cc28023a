"""The errors that the package raises. Callers catch ``ValueError`` for all bad input."""

import importlib.util


class MethodError(ValueError):
    """A method that was asked for by name cannot synthesize this matrix."""


class FormatError(ValueError):
    """A file cannot be read, or a circuit cannot be written in the format asked for."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")


class VerificationError(RuntimeError):
    """A result failed its check. This is a bug in the package."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} failed its check: this is a bug in qiskit-dacsynth")


def require_extra(module: str, extra: str, purpose: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise ValueError(f"{purpose} needs the extra {extra!r} ({module.replace('_', '-')})")
