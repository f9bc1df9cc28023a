"""Compiling kernels before they are called, side by side in processes that share Numba's cache."""

from __future__ import annotations

import importlib
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Sequence
from pathlib import Path

import numba

from .kernels import KERNELS
from .lean import is_cached

_MOST_HELPERS = 3

_lock = threading.Lock()


def compile_kernels(modules: Iterable[str], workers: int) -> int:
    """Have the kernels of these modules at hand. Returns how many were not in the cache.

    Each process takes the next kernel that none has claimed, so list the slowest first. Whatever
    a helper fails at is compiled here.
    """
    modules = list(modules)
    with _lock:
        missing = [name for name in _kernels_of(modules) if not is_cached(*KERNELS[name])]
        helpers = min(workers - 1, len(missing) - 1, _MOST_HELPERS)
        if helpers > 0 and sys.executable and not getattr(sys, "frozen", False):
            with tempfile.TemporaryDirectory() as claims:
                _share_out(missing, Path(claims), helpers)
        for name in missing:
            KERNELS[name].dispatcher.compile(KERNELS[name].signature)
    return len(missing)


def _kernels_of(modules: Sequence[str]) -> list[str]:
    for module in modules:
        importlib.import_module(module)
    names = [name for module in modules for name in KERNELS if name.startswith(f"{module}:")]
    return [] if numba.config.DISABLE_JIT else names


def _share_out(names: list[str], claims: Path, helpers: int) -> None:
    # -P is too new, so the path is given whole: a helper must find the very same sources.
    program = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import help_out; help_out()"
    command = [sys.executable, "-c", program, str(claims), *names]
    environment = {**os.environ, "NUMBA_CACHE_DIR": numba.config.CACHE_DIR}
    quiet = subprocess.DEVNULL
    processes: list[subprocess.Popen[bytes]] = []
    try:
        for _ in range(helpers):
            try:
                process = subprocess.Popen(
                    command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment
                )
            except OSError:
                break
            processes.append(process)
        _compile_unclaimed(names, claims)
        for process in processes:
            process.wait()
    finally:
        for process in processes:
            process.kill()
            process.wait()


def help_out() -> None:
    _compile_unclaimed(sys.argv[2:], Path(sys.argv[1]))


def _compile_unclaimed(names: Sequence[str], claims: Path) -> None:
    for number, name in enumerate(names):
        try:
            (claims / str(number)).touch(exist_ok=False)
        except FileExistsError:
            continue
        importlib.import_module(name.partition(":")[0])
        KERNELS[name].dispatcher.compile(KERNELS[name].signature)
