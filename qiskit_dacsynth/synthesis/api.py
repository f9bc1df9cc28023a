"""The public synthesis functions."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import MethodError
from ..gf2.algebra import matrix_of
from ..gf2.jit import Array
from ..options import Options
from .ancillas.solve import solve_tables
from .circuit import CnotCircuit, as_gates, verify
from .components import solve_by_components
from .finish import best_of
from .goal import Goal
from .search import search
from .validation import as_invertible, as_parity_tables

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def synthesize(matrix: Any, **options: Any) -> CnotCircuit:
    """A shallow CNOT circuit for an invertible matrix over GF(2).

    Args:
        matrix: A of ``y = A x``, as nested lists or an array; ``cx(c, t)`` is ``row t ^= row c``.
        **options: See ``docs/options.md``.

    Raises:
        ValueError: The matrix or an option is bad, or the named method cannot do this matrix.
    """
    settings = Options.parse(options)
    checked = as_invertible(matrix)
    solve = partial(solve_by_components, matrix=checked)
    circuit = _found(search(solve, _goal(len(checked), settings), settings), settings)
    verify(circuit, np.eye(len(checked), dtype=bool), checked)
    return circuit


def synthesize_parities(source: Any, target: Any, **options: Any) -> CnotCircuit:
    """A shallow CNOT circuit whose matrix B has ``B @ source == target``.

    Args:
        source: The parity on each of p wires, as a p x n table over n variables.
        target: The parities wanted. Its rows must span what those of ``source`` span.
        **options: See ``docs/options.md``.

    Raises:
        ValueError: A table or an option is bad, or the named method cannot do these tables.
    """
    settings = Options.parse(options)
    before, after = as_parity_tables(source, target)
    solve = partial(
        solve_tables, ancilla_method=settings.ancilla_method, source=before, target=after
    )
    circuit = _found(search(solve, _goal(len(before), settings), settings), settings)
    verify(circuit, before, after)
    return circuit


def synth_cnot_depth_full_dac(matrix: Any, **options: Any) -> QuantumCircuit:
    """As Qiskit's ``synth_cnot_*`` functions: a circuit for exactly this matrix.

    Raises:
        ValueError: As ``synthesize``; also if a permutation is allowed.
    """
    if Options.parse(options).allow_permutation:
        raise ValueError("allow_permutation must be False here; synthesize() returns a permutation")
    return synthesize(matrix, **options).to_circuit()


def synthesize_on_pairs(
    matrix: Any, options: Options, allowed: Array | None, rival: list[tuple[int, int]] | None
) -> CnotCircuit | None:
    """An exact circuit that keeps to ``allowed[control, target]``, or ``None`` if none is found.

    Args:
        rival: Gates that may compute the matrix already, and are kept if nothing beats them.
    """
    checked = as_invertible(matrix)
    size = len(checked)
    goal = replace(Goal.alone(size, options.objective, exact=True), allowed=allowed)
    circuits = [search(partial(solve_by_components, matrix=checked), goal, options)]
    if rival is not None and np.max(rival, initial=0) < size:
        gates = as_gates(rival)
        if np.array_equal(matrix_of(gates, size), checked):
            circuits.insert(0, CnotCircuit(gates, np.arange(size), "given"))
    circuit = best_of(circuits, goal)
    if circuit is not None or allowed is None:
        verify(_found(circuit, options), np.eye(size, dtype=bool), checked)
    return circuit


def _goal(size: int, options: Options) -> Goal:
    return Goal.alone(size, options.objective, exact=not options.allow_permutation)


def _found(circuit: CnotCircuit | None, options: Options) -> CnotCircuit:
    if circuit is None:
        raise MethodError(
            f"method {options.method!r} did not converge on this matrix; 'auto' always succeeds"
        )
    return circuit
