"""How large an input may be. Each limit is checked before the memory is spent."""

from __future__ import annotations

from ..errors import FormatError

MOST_BYTES = 128 << 20  # of a file and all that it includes
MOST_BITS = 1_000_000  # qubits in all, and as many classical bits
MOST_NESTING = 64  # of definitions, blocks and included files
MOST_CONTROLS = 256  # of a gate other than X
MOST_CELLS = 1 << 26  # of a matrix

# Broadcasts, definitions and repeats may expand a file to this many operations:
_FREE_OPERATIONS, _OPERATIONS_PER_STATEMENT, _MOST_OPERATIONS = 2_000_000, 500, 50_000_000


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise FormatError(f"the file is too large: the limit is {MOST_BYTES >> 20} MiB")


def check_bits(count: float, what: str, line: int | None = None) -> None:
    if count > MOST_BITS:
        raise FormatError(f"the circuit is above the limit of {MOST_BITS} {what}", line)


def check_nesting(depth: int, what: str, line: int | None = None) -> None:
    if depth > MOST_NESTING:
        raise FormatError(f"{what} are nested above the limit of {MOST_NESTING} levels", line)


def most_operations(statements: int) -> int:
    return min(_FREE_OPERATIONS + _OPERATIONS_PER_STATEMENT * statements, _MOST_OPERATIONS)


def check_expansion(operations: float, most: int, line: int | None = None) -> None:
    if operations > most:
        raise FormatError(f"the circuit expands above the limit of {most} operations", line)


def check_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise FormatError(f"the matrix is above the limit of {MOST_CELLS} entries")
