"""The text of an OpenQASM program, made ready for Qiskit's importers. Lines keep their numbers."""

from __future__ import annotations

import re
from pathlib import Path

from ...errors import FormatError
from ..files import decode, line_at, naming, read_file
from ..limits import MOST_BYTES, check_bytes, check_nesting

_STRING_OR_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_HEADER = re.compile(r"^[ \t]*OPENQASM\s+([0-9])[0-9.]*\s*;", re.IGNORECASE | re.MULTILINE)
_STATEMENT = re.compile(r"^[ \t]*(?:include|[qc]reg|qubit|bit|gate|opaque|input)\b", re.I | re.M)
_INCLUDE = re.compile(r"""\binclude\s*(["'])([^"'\n]*)\1\s*;""", re.IGNORECASE)
_BUILT_IN = ("qelib1.inc", "stdgates.inc")


def version_of(text: str) -> int | None:
    """2 or 3, or ``None`` if the text does not look like OpenQASM."""
    code = _without_comments(text)
    if header := _HEADER.search(code):
        return 2 if header[1] == "2" else 3
    if re.search(r"stdgates\.inc|^[ \t]*(?:qubit|bit)\b.*;", code, re.IGNORECASE | re.MULTILINE):
        return 3
    return 2 if re.search(r"^[ \t]*qreg\b.*;", code, re.IGNORECASE | re.MULTILINE) else None


def whole_code(text: str, folder: Path) -> str:
    """Without comments or a title, and with each included file on the line that names it."""
    return _Includes(folder, len(text)).inline(_without_title(_without_comments(text)), folder, 0)


def in_lower_case(code: str) -> str:
    """Only the built-in gates and the header are capitals. Names that now clash stay errors."""
    lowered = re.sub(
        r"\w+", lambda word: word[0] if word[0] in ("U", "CX") else word[0].lower(), code
    )
    return re.sub(r"\bopenqasm\b", "OPENQASM", lowered)


def _without_comments(text: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda part: part[1] or " " + "\n" * part[0].count("\n"), text)


def _without_title(code: str) -> str:
    """Blank out lines of prose before the first statement."""
    first = _HEADER.search(code) or _STATEMENT.search(code)
    if first is None or re.search(r"[;{][ \t]*$", code[: first.start()], re.MULTILINE):
        return code
    return "\n" * code.count("\n", 0, first.start()) + code[first.start() :]


class _Includes:
    def __init__(self, folder: Path, size: int) -> None:
        self._folder, self._size = folder, size
        self._known: dict[Path, str] = {}

    def inline(self, code: str, folder: Path, depth: int) -> str:
        def content(match: re.Match[str]) -> str:
            if match[2].lower() in _BUILT_IN:
                return match[0]
            try:
                return self._read(match[2], folder, depth + 1) + "\n" * match[0].count("\n")
            except FormatError as error:
                if depth:
                    raise
                raise FormatError(str(error), line_at(code, match.start())) from error

        return _INCLUDE.sub(content, code)

    def _read(self, name: str, folder: Path, depth: int) -> str:
        check_nesting(depth, "included files")
        path = next((p for p in (self._folder / name, folder / name) if _is_file(p)), None)
        if path is None:
            raise FormatError(f"the included file {name[:80]!r} is not there")
        if path not in self._known:
            with naming(name):
                raw = read_file(path)
                code = _without_comments(decode(raw)) if raw.strip() else ""
            self._known[path] = self.inline(code, path.parent, depth).replace("\n", " ")
        self._size += len(self._known[path]) + 1
        if self._size > MOST_BYTES:
            with naming("with the files that it includes"):
                check_bytes(self._size)
        return self._known[path]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # such as a name that is too long
        return False
