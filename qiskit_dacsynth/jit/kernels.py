"""How hot loops are compiled.

Kernels never use ``parallel=True``: its thread pool breaks the processes that Qiskit forks.
They also avoid NumPy's functions and slice assignment, each of which adds seconds of compilation.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from .lean import ignore_constants, kernel_options, subroutine_options
from .sources import digest_of

Array = NDArray[Any]
Record = Any  # one element of a structured array, whose fields a kernel reads as attributes

INT, FLOAT = types.int64, types.float64

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = __name__.partition(".")[0]
_PLAIN = {"nogil": True, "error_model": "numpy"}


class Kernel(NamedTuple):
    dispatcher: Any
    signature: tuple[Any, ...]


KERNELS: dict[str, Kernel] = {}  # those of the modules imported so far, by "module:name"


def array(dimensions: int, dtype: Any = np.int64) -> Any:
    """The type of a C-ordered array, for a kernel's signature."""
    return types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")


def fields(**shapes: Any) -> np.dtype[Any]:
    """A record of named integers. A value is a field's shape, or ``float``, or ``(float, shape)``.

    A kernel gets a record as one pointer, which compiles and runs faster than a tuple of arrays.
    """
    parts: list[tuple[Any, ...]] = []
    for name, shape in shapes.items():
        if shape is float:
            parts.append((name, np.float64))
        elif isinstance(shape, tuple) and shape[0] is float:
            parts.append((name, np.float64, shape[1]))
        else:
            parts.append((name, np.int64, () if shape is int else shape))
    return np.dtype(parts, align=True)


def record(dtype: np.dtype[Any], **values: Any) -> Array:
    """An array of one record, which is zero but for these values."""
    one = np.zeros(1, dtype=dtype)
    for name, value in values.items():
        one[name] = value
    return one


def kernel(*signature: Any) -> Callable[[_Function], _Function]:
    """Compile, on first use, a function that Python calls: cached, and run without the GIL.

    Callers must keep to the signature, which is the one that ``dacsynth warm-up`` compiles.
    """

    def decorate(function: _Function) -> _Function:
        # The name is part of the cache's key, which alone would miss an edit in another file.
        function.__qualname__ += "_" + digest_of(function.__module__)
        options = {**_PLAIN, **kernel_options()}
        try:
            compiled = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # no cache folder is writable
            compiled = numba.njit(**options)(function)
        KERNELS[f"{function.__module__}:{function.__name__}"] = Kernel(compiled, signature)
        return cast(_Function, _refusal if numba.config.DISABLE_JIT else compiled)

    return decorate


def subroutine(function: _Function) -> _Function:
    """Compile what only kernels call. It cannot allocate, so it counts no references."""
    compiled = numba.njit(**_PLAIN, **subroutine_options())(function)
    ignore_constants(compiled)
    return cast(_Function, compiled)


def _refusal(*arguments: Any) -> None:
    raise ValueError("NUMBA_DISABLE_JIT is set, but the kernels of qiskit-dacsynth need compiling")


def _announce_compilation() -> None:
    """Explain the wait, once, when one of our kernels is not in the cache."""
    try:
        from numba.core import event
    except ImportError:
        return

    class Notice(event.Listener):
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

    event.register("numba:compile", Notice())


_announce_compilation()
