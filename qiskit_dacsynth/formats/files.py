"""Bytes and text as people save them, and writing that never leaves half a file."""

from __future__ import annotations

import codecs
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import FormatError
from .limits import MOST_BYTES, check_bytes

PathLike = str | os.PathLike[str]

_MARKS = (  # UTF-32's marks begin with UTF-16's, so they come first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name in front of any complaint about its content."""
    try:
        yield
    except ValueError as error:
        raise FormatError(f"{os.fspath(path)}: {error}") from error


def read_file(path: PathLike) -> bytes:
    check_bytes(os.stat(path).st_size)
    with open(path, "rb") as file:
        return read_stream(file)


def read_stream(stream: BinaryIO) -> bytes:
    content = stream.read(MOST_BYTES + 1)
    check_bytes(len(content))
    return content


def decode(content: bytes) -> str:
    """The text, with plain newlines and no byte-order mark."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:  # unmarked, but it starts with ASCII
        width = 32 if content[:4].count(0) == 3 else 16
        encoding = f"utf-{width}-{'be' if content[0] == 0 else 'le'}"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise FormatError(f"not valid {encoding.upper()} text: {error.reason}") from error
        # Only comments and names can be outside ASCII, so a wrong code page changes no gate.
        text = content.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")
    if "\0" in text:
        raise FormatError("binary data where text was expected", line_at(text, text.index("\0")))
    if not text.strip():
        raise FormatError("the file is empty")
    return text


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def write_atomically(path: PathLike, content: bytes) -> None:
    """Replace the file in one step, keeping its permissions and any link that leads to it."""
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device has no old content
        Path(path).write_bytes(content)
        return
    final = Path(os.path.realpath(path))
    draft = final.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if final.exists():
            shutil.copymode(final, draft)
        os.replace(draft, final)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def unfenced(text: str) -> str:
    """What a Markdown fence holds, if the text has one. Lines keep their numbers."""
    fences = list(re.finditer(r"^[ \t]*(?:```+|~~~+)[ \t]*[\w+-]*[ \t]*$", text, re.MULTILINE))
    if len(fences) > 2:
        raise FormatError("there is a second fenced block", line_at(text, fences[2].start()))
    if len(fences) < 2:
        return text
    first, last = fences[0].end(), fences[1].start()
    return "\n" * text.count("\n", 0, first) + text[first:last]
