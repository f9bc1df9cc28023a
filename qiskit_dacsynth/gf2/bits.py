"""Operations on 64-bit words, for use inside kernels.

Words are signed, because Numba turns a sum of a signed and an unsigned integer into a float.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..jit.kernels import Array, subroutine


def _word_operation(emit: Callable[[Any, Any], Any]) -> Callable[[int], int]:
    """A function from word to word whose LLVM instructions ``emit`` writes."""

    def typed(typing_context: Any, word: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, arguments[0])

        return types.int64(types.int64), lower

    return cast(Callable[[int], int], intrinsic(typed))


def _emit_splitmix(builder: Any, word: Any) -> Any:
    for factor, shift in (
        (0x9E3779B97F4A7C15, 30),
        (0xBF58476D1CE4E5B9, 27),
        (0x94D049BB133111EB, 31),
    ):
        word = builder.mul(word, word.type(factor))
        word = builder.xor(word, builder.lshr(word, word.type(shift)))
    return word


popcount = _word_operation(lambda builder, word: builder.ctpop(word))
lowest_bit = _word_operation(lambda builder, word: builder.cttz(word, cgutils.false_bit))
drop_lowest = _word_operation(
    lambda builder, word: builder.and_(word, builder.sub(word, word.type(1)))
)
scramble = _word_operation(_emit_splitmix)


@subroutine
def random_word(counter: Array) -> int:
    """64 random bits. The generator's whole state is the one word in ``counter``."""
    counter[0] += 1
    return scramble(counter[0])


@subroutine
def random_unit(counter: Array) -> float:
    """A random number in [0, 1)."""
    return (random_word(counter) & 0xFFFFFF) / 0x1000000


@subroutine
def random_below(counter: Array, bound: int) -> int:
    return ((random_word(counter) & 0xFFFFFFF) * bound) >> 28
