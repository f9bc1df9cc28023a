"""A digest of all the source that a kernel is built from."""

from __future__ import annotations

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def digest_of(module: str) -> str:
    """Changes with the module's text, and with that of every module of ours that it imports."""
    paths = [_ROOT.joinpath(*module.split(".")[1:]).with_suffix(".py")]
    for path in paths:  # grows until it is closed
        paths += [imported for imported in _imports(path) if imported not in paths]
    return hashlib.sha256("\0".join(map(_text, paths)).encode()).hexdigest()[:12]


@cache
def _text(path: Path) -> str:
    # A frozen program has no sources, and no cache either.
    return path.read_text(encoding="utf-8") if path.is_file() else ""


@cache
def _imports(path: Path) -> list[Path]:
    found = []
    for dots, module, names in _IMPORT.findall(_text(path)):
        source = path.parents[len(dots) - 1].joinpath(*module.split("."))
        # From a package, the names are modules.
        sources = [source / name for name in re.findall(r"\w+", names)]
        found += [each.with_suffix(".py") for each in (sources if source.is_dir() else [source])]
    return list(dict.fromkeys(found))
