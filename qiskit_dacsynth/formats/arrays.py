"""Matrices in the formats of NumPy and SciPy: ``.npy``, ``.npz`` and Matrix Market."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np

from ..errors import FormatError
from ..jit.kernels import Array
from .limits import MOST_BYTES, check_cells

_SPARSE_KEYS = {"format.npy", "shape.npy", "data.npy"}  # of scipy.sparse.save_npz
_WHOLE, _REAL = r"[-+]?[0-9]{1,9}", r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_FIELDS = {
    "integer": [_WHOLE],
    "unsigned-integer": [_WHOLE],
    "real": [_REAL],
    "double": [_REAL],
    "complex": [_REAL, _REAL],
    "pattern": [],
}
_BANNER = re.compile(r"^[ \t]*%%MatrixMarket[ \t]", re.IGNORECASE | re.MULTILINE)


def parse_npy(content: bytes) -> Array:
    with _reading("a .npy array that loads without pickles"):
        _check_header(io.BytesIO(content))
        return np.load(io.BytesIO(content), allow_pickle=False)


def is_npz(content: bytes) -> bool:
    """A zip archive's first name follows its header of 30 bytes."""
    length = int.from_bytes(content[26:28], "little")
    return content.startswith(b"PK\x03\x04") and content[30 : 30 + length].endswith(b".npy")


def parse_npz(content: bytes) -> Array:
    with _reading("an .npz archive that loads without pickles"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        names = archive.namelist()
        is_sparse = set(names) >= _SPARSE_KEYS and len(names) < 8
        if len(names) != 1 and not is_sparse:
            listed = ", ".join(name.removesuffix(".npy") for name in names[:8])
            raise FormatError(f"the .npz archive holds {len(names)} arrays, not one: {listed}")
        for name in names:
            _check_header(archive.open(name))
        arrays = np.load(io.BytesIO(content), allow_pickle=False)
        if not is_sparse:
            return arrays[arrays.files[0]]
        from scipy.sparse import load_npz

        check_cells(math.prod(max(size, 1) for size in arrays["shape"].tolist()))
        matrix = load_npz(io.BytesIO(content))
        if hasattr(matrix, "check_format"):  # SciPy trusts the indices otherwise
            matrix.check_format(full_check=True)
        return matrix.toarray()


def looks_like_matrix_market(text: str) -> bool:
    return bool(_BANNER.search(text))


def parse_matrix_market(text: str) -> Array:
    from scipy.io import mmread

    banner, *rest = _checked_lines(text)
    with _reading("a readable Matrix Market file"):
        matrix = mmread(io.BytesIO("\n".join([banner, *rest, ""]).encode()))
        return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def _checked_lines(text: str) -> list[str]:
    """The banner and the numbers. SciPy stops reading a line at what it does not understand."""
    lines = [(number, line.lower().split()) for number, line in enumerate(text.split("\n"), 1)]
    first = next(place for place, (_, words) in enumerate(lines) if words[:1] == ["%%matrixmarket"])
    (number, banner), data = (
        lines[first],
        [each for each in lines[first:] if each[1] and each[1][0][0] != "%"],
    )
    if len(banner) != 5 or banner[3] not in _FIELDS or not data:
        raise FormatError(
            "expected a Matrix Market matrix of integer, real, complex or pattern entries", number
        )
    indices = 2 if banner[2] == "coordinate" else 0
    entry = re.compile(" ".join(["[0-9]{1,9}"] * indices + _FIELDS[banner[3]]))
    sizes = re.compile(" ".join(["[0-9]{1,18}"] * (3 if indices else 2)))
    for place, (number, words) in enumerate(data):
        if not (entry if place else sizes).fullmatch(" ".join(words)):
            what = "an entry" if place else "the sizes"
            raise FormatError(
                f"cannot read {what} of a Matrix Market file from {' '.join(words)[:40]!r}", number
            )
    rows, columns, *count = map(int, data[0][1])
    check_cells(max(rows, 1) * max(columns, 1))
    if not rows * columns or (banner[4] != "general" and rows != columns):
        raise FormatError(f"a {banner[4]} matrix cannot be {rows} x {columns}", data[0][0])
    expected = count[0] if count else rows * columns if banner[4] == "general" else len(data) - 1
    if expected != len(data) - 1:
        raise FormatError(
            f"the header says {expected} entries, but {len(data) - 1} follow", data[0][0]
        )
    return [" ".join(["%%MatrixMarket", *banner[1:]]), *(" ".join(words) for _, words in data)]


def _check_header(file: IO[bytes]) -> None:
    is_first_version = np.lib.format.read_magic(file) == (1, 0)
    read = (
        np.lib.format.read_array_header_1_0
        if is_first_version
        else np.lib.format.read_array_header_2_0
    )
    shape, _, dtype = read(file)
    check_cells(math.prod(shape))
    if math.prod(shape) * dtype.itemsize > 4 * MOST_BYTES:
        raise FormatError(f"an array is above the limit of {4 * MOST_BYTES >> 20} MiB")


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except FormatError:
        raise
    except Exception as error:  # a damaged file can fail in many ways
        raise FormatError(f"not {what}: {' '.join(str(error).split())[:200]}") from error
