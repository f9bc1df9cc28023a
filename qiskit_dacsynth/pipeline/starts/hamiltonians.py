from collections.abc import Iterator

from ..run import Run
from .formulas import Terms
from .start import Start


def reordered_terms(terms: Terms, run: Run) -> Iterator[Start]:
    yield from ()
