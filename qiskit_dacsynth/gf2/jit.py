"""How hot loops are compiled.

Kernels never use ``parallel=True``: its thread pool breaks the processes that Qiskit forks.
They also avoid NumPy's functions and slice assignment, each of which adds seconds of compilation.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numpy.typing import NDArray

Array = NDArray[Any]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = __name__.partition(".")[0]
_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls: cached on disk, and run without the GIL."""
    try:
        return cast(_Function, numba.njit(cache=True, **_COMMON)(function))
    except RuntimeError:  # no cache folder is writable
        return cast(_Function, numba.njit(**_COMMON)(function))


def step(function: _Function) -> _Function:
    """Compile a step that only kernels call. It cannot allocate, so it counts no references."""
    compiled = numba.njit(_nrt=False, no_cpython_wrapper=True, **_COMMON)(function)
    template = compiled.get_call_template
    # Numba would otherwise compile the step anew for each constant that it is called with.
    compiled.get_call_template = lambda arguments, keywords: template(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return cast(_Function, compiled)


class _CompilationNotice(event.Listener):
    """Explains the wait, once, when one of our kernels is not in the cache."""

    given = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if not self.given and module.startswith(_PACKAGE):
            self.given = True
            logging.getLogger(_PACKAGE).warning(
                "qiskit-dacsynth is compiling its kernels; later runs load them from a cache"
            )

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
