"""Reading matrices and parity tables: rows of text, JSON lists, and those of ``arrays``."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import FormatError
from ..jit.kernels import Array
from ..synthesis.validation import as_bit_matrix
from .arrays import is_npz, looks_like_matrix_market, parse_matrix_market, parse_npy, parse_npz
from .files import PathLike, decode, naming, read_file, unfenced
from .guess import MATRICES, refuse_known_binary, refuse_known_text

_SEPARATORS = str.maketrans(dict.fromkeys(",;|[]\"'", " "))
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")  # but not a spreadsheet's #N/A or #DIV/0!
_DECIMAL_COMMAS = re.compile(r"\s*(?:[01],0+[;\t][;\s]*)+(?:[01],0+[;\s]+)*(?:[01],0+)?")
_SPELLED_OUT = {"true": "1", "false": "0"}


class _Line(NamedTuple):
    number: int
    words: list[str]
    empty_cells: tuple[int, ...]


def read_matrix(path: PathLike) -> Array:
    """The table of zeros and ones in a file, which need not be square.

    Args:
        path: Rows of text, CSV, JSON, ``.npy``, ``.npz`` or Matrix Market. Its content tells which.

    Returns:
        A boolean array.

    Raises:
        ValueError: The file is broken or too large. The message gives its name, line and cause.
        OSError: The file cannot be opened.

    Example:
        >>> from pathlib import Path
        >>> from qiskit_dacsynth import read_matrix
        >>> _ = Path("matrix.txt").write_text("1 0\\n1 1")
        >>> read_matrix("matrix.txt").tolist()
        [[True, False], [True, True]]
    """
    with naming(path):
        return parse_matrix(read_file(path), Path(path))


def parse_matrix(content: bytes, path: Path) -> Array:
    if content.startswith(b"\x93NUMPY") or is_npz(content):
        return _as_bits((parse_npz if is_npz(content) else parse_npy)(content))
    refuse_known_binary(content, MATRICES)
    text = unfenced(decode(content))
    if looks_like_matrix_market(text):
        return _as_bits(parse_matrix_market(text))
    try:
        return _parse_text(text)
    except FormatError:
        refuse_known_text(text, path, MATRICES, but="a matrix")
        raise


def _as_bits(array: Array) -> Array:
    is_real = np.iscomplexobj(array) and not array.imag.any()
    return as_bit_matrix(array.real if is_real else array, "matrix")


def _parse_text(text: str) -> Array:
    if text.lstrip().startswith("{"):
        raise FormatError("a JSON matrix is a list of rows, not an object")
    if text.count("[") != text.count("]"):
        raise FormatError("the brackets do not match", text.rstrip().count("\n") + 1)
    if (bracket := re.search(r"^[ \t]*\[\s*\[", text, re.MULTILINE)) and "," in text:
        above = _lines(text[: bracket.start()])
        if all(_is_title(line.words) for line in above):
            blanked = "\n" * text.count("\n", 0, bracket.start()) + text[bracket.start() :]
            return as_bit_matrix(_parse_json(blanked), "matrix")
    return as_bit_matrix(_parse_rows(_lines(text)), "matrix")


def _parse_json(text: str) -> object:
    try:
        return json.loads(text.lower(), parse_int=lambda word: int(word[:20]))
    except json.JSONDecodeError as error:
        raise FormatError(f"not valid JSON: {error.msg}", error.lineno) from error
    except RecursionError as error:
        raise FormatError("the JSON lists are nested too deeply") from error


def _lines(text: str) -> list[_Line]:
    lines = []
    if _DECIMAL_COMMAS.fullmatch(text):
        text = text.replace(",", ".")
    for number, line in enumerate(text.split("\n"), 1):
        content = _COMMENT.sub("", line)
        if words := content.translate(_SEPARATORS).split():
            lines.append(_Line(number, words, _empty_cells(content)))
    return lines


def _empty_cells(content: str) -> tuple[int, ...]:
    """A mark between cells also makes one at either end of the row. A lone mark only ends a row."""
    if "[" in content or "]" in content:
        content = content.strip().rstrip(",;")
    for mark in ",;\t":
        is_filled = [bool(cell.strip().strip("\"'")) for cell in content.split(mark)]
        if sum(is_filled) > 1:
            return tuple(place for place, filled in enumerate(is_filled) if not filled)
    return (0,) if re.match(r" *[,;]|[^,;]*[,;] *[,;]|[01][,;] *$", content) else ()


def _parse_rows(lines: list[_Line]) -> Array:
    first = next((place for place, line in enumerate(lines) if not _is_title(line.words)), None)
    if first is None:
        raise FormatError("there is no row of zeros and ones")
    width = len("".join(lines[-1].words))
    if first and 2 <= width - 1 <= _count_bits(lines[first - 1].words) <= width:
        first -= 1  # no title, but a row with a word in it
    lines = lines[first:]
    try:
        return _table(lines)
    except FormatError:
        # Only a table that does not read as it stands can have a header of sizes.
        length = _header_length(lines)
        if length == 0:
            raise
    header, table = lines[length - 1], _table(lines[length:])
    shape = int(header.words[0]), int(header.words[-1])
    if table.shape != shape:
        cause = "the header says {} x {}, but {} rows of {} follow".format(*shape, *table.shape)
        raise FormatError(cause, header.number)
    return table


def _header_length(lines: list[_Line]) -> int:
    """How many lines give the sizes: ``rows columns`` or ``size``, perhaps after a count of 1."""
    length = 2 if lines[0].words == ["1"] and len(lines) > 2 else 1
    words = lines[length - 1].words
    if len(lines) <= length or len(words) > 2:
        return 0
    if not all(re.fullmatch("[1-9][0-9]{0,8}", word) for word in words):
        return 0
    could_be_a_row = _digits(words) is not None
    return 0 if could_be_a_row and int(words[0]) != len(lines) - length else length


def _table(lines: list[_Line]) -> Array:
    rows: list[str] = []
    # Beside a full row of the same length, a stray separator can hide no entry.
    # Nor can a column that is empty in every row.
    full = next((len("".join(line.words)) for line in lines if not line.empty_cells), None)
    are_columns = len({line.empty_cells for line in lines}) == 1
    for number, words, empty_cells in lines:
        if empty_cells and not are_columns and len("".join(words)) != full:
            raise FormatError("a cell is empty: fill it, or remove the separator beside it", number)
        row = _digits(words)
        if row is None:
            stray = next(word for word in words if _digits([word]) is None)
            raise FormatError(f"expected only 0 and 1, not {stray[:20]!r}", number)
        if rows and len(row) != len(rows[0]):
            raise FormatError(f"this row has {len(row)} entries, the first {len(rows[0])}", number)
        rows.append(row)
    return np.frombuffer("".join(rows).encode(), dtype=np.uint8).reshape(len(rows), -1) == ord("1")


def _digits(words: list[str]) -> str | None:
    """The entries that the words spell, or ``None`` if one is not 0 or 1."""
    joined = "".join(words)
    if not joined.strip("01"):
        return joined
    digits = [
        word[0] if re.fullmatch(r"[01](\.0*)?(e[+-]?0+)?", word) else _SPELLED_OUT.get(word, word)
        for word in map(str.lower, words)
    ]
    return None if "".join(digits).strip("01") else "".join(digits)


def _count_bits(words: list[str]) -> int:
    return sum(len(word) for word in words if not word.strip("01"))


def _is_title(words: list[str]) -> bool:
    """Whether a line is prose or column names. A row with a typo in it is neither."""
    if _digits(words) is not None or any(word.lower() in _SPELLED_OUT for word in words):
        return False
    letters = sum(character.isalpha() for word in words for character in word)
    if not any(word[0].isdigit() for word in words):
        return letters >= 2 or not any(character in "01" for character in words[0])
    return letters > sum(character.isdigit() for word in words for character in word)
