"""Synthesis where all pairs are coupled: of a matrix, and from one parity table to another."""

from __future__ import annotations

from functools import partial

from numpy.typing import ArrayLike
from typing_extensions import Unpack

from ..errors import MethodError
from ..jit.kernels import Array
from ..keywords import MatrixKeywords, documented
from ..options import Options
from ..runner import Runner
from .ancillas.solve import solve_tables
from .circuit import CnotCircuit, verify
from .components import solve_by_components
from .goal import Goal
from .search import search
from .validation import as_parity_tables


def solve_matrix(matrix: Array, goal: Goal, options: Options, runner: Runner) -> CnotCircuit | None:
    """The best circuit that the options' method finds, unchecked."""
    return search(partial(solve_by_components, matrix=matrix), goal, options, runner)


@documented(MatrixKeywords)
def synthesize_parities(
    source: ArrayLike, target: ArrayLike, **options: Unpack[MatrixKeywords]
) -> CnotCircuit:
    """A shallow CNOT circuit from one table of parities to another.

    Args:
        source: The parity on each of p wires, as a p x n table over n variables.
        target: The parities wanted. Its rows must span what those of ``source`` span.

    Returns:
        CNOTs whose matrix B has ``B @ source == target``.

    Raises:
        ValueError: A table or an option is bad, or the named method cannot do these tables.

    Example:
        >>> from qiskit_dacsynth import synthesize_parities
        >>> synthesize_parities([[1], [0], [0], [0]], [[1], [1], [1], [1]]).depth
        2
    """
    settings = Options.parse(options)
    before, after = as_parity_tables(source, target)
    solve = partial(
        solve_tables, ancilla_method=settings.ancilla_method, source=before, target=after
    )
    goal = Goal.alone(len(before), settings.objective, exact=not settings.allow_permutation)
    with Runner(settings) as runner:
        circuit = require_found(search(solve, goal, settings, runner), settings)
        runner.report_done(goal.figure(circuit))
    verify(circuit, before, after)
    return circuit


def require_found(circuit: CnotCircuit | None, options: Options) -> CnotCircuit:
    if circuit is None:
        raise MethodError(
            f"method {options.method!r} did not converge on this matrix; 'auto' always succeeds"
        )
    return circuit
