"""All that we lean on in Numba's private parts. It only saves compile time, so each part falls back
to plain ``njit`` if it is missing."""

from __future__ import annotations

import contextlib
from functools import cache
from types import SimpleNamespace
from typing import Any

import numba

_LIBRARY_PARTS = ("_optimize_final_module", "_finalize_final_module", "_finalize_dynamic_globals")
_LAST_TRIED = (0, 68)  # a later Numba could call into a subroutine that has no machine code


@cache
def kernel_options() -> dict[str, Any]:
    return _known(no_cfunc_wrapper=True)


@cache
def subroutine_options() -> dict[str, Any]:
    """A subroutine counts no references, and Python cannot call it."""
    options = _known(no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=False)
    if "no_cpython_wrapper" in options and numba.version_info.short <= _LAST_TRIED:
        with contextlib.suppress(ImportError, AttributeError):
            options["pipeline_class"] = _linking_compiler()
    return options


def ignore_constants(dispatcher: Any) -> None:
    """Numba would otherwise compile a subroutine anew for each constant that it is called with."""
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda arguments, keywords: template(
            tuple(map(numba.types.unliteral, arguments)), keywords
        )


def is_cached(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Whether a kernel is at hand. In doubt it is, so that it compiles on first use as usual."""
    with contextlib.suppress(AttributeError, TypeError):
        store = dispatcher._cache
        key = store._index_key(signature, dispatcher.targetctx.codegen())
        return bool(dispatcher.signatures) or key in store._cache_file._load_index()
    return True


def _known(**options: bool) -> dict[str, Any]:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _linking_compiler() -> type:
    """A subroutine is only ever linked into a kernel, so it is optimized just there."""
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    for name in (*_LIBRARY_PARTS, "_ensure_finalized"):
        getattr(JITCodeLibrary, name)

    class Library(JITCodeLibrary):
        @property
        def codegen(self) -> Any:
            return SimpleNamespace(set_env=lambda *_: None)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalize_dynamic_globals()
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

    class LinkingCompiler(Compiler):
        def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
            super().__init__(typing, target, Library(target.codegen(), "subroutine"), *rest)

    return LinkingCompiler
