"""What a family of starts is given, and what it gives."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ...circuit.merging import merge_rotations
from ...circuit.metrics import is_exact
from ..candidate import Candidate
from ..meaning.classes import ORACLES
from ..run import Run
from ..synthesis_options import SYNTHESIZED
from .arrays.objects import wanted_numbers, with_arrays
from .formulas import Terms, as_terms
from .library.borrowing import Library

FENCE = "dacsynth_fence"  # the label of barriers that are only for the router

_LEAST_MERGED = 0.05  # of the rotations
_PROBE_EFFORT = 0.006  # of the sweeps


class Start(NamedTuple):
    """A circuit that is equal to the input, and may end shallower."""

    candidate: Candidate  # routed already, if its layout is applied
    layout: list[int] | None = None  # the physical qubits that it is made for
    routings: float = 1.0  # as a share of the usual number


class Source:
    """The pipeline's input, in each form that a family may want. Each is made on demand."""

    def __init__(
        self, given: Candidate, initialised: Candidate, stock: Candidate, run: Run
    ) -> None:
        """The last two are what stock has made of the first."""
        self.run, self.initialised, self.stock = run, initialised, stock
        speller = run.speller
        written = speller.read(given.to_dag())
        opened = outer = speller.opened(written, lambda op: bool(wanted_numbers(op, run)))[0]
        if has_numbers := any(wanted_numbers(op, run) for op in outer.counts):
            opened = speller.opened(outer)[0]
        self.arrays: Candidate | None = None
        if any(map(speller.has_two_meanings, {*written.counts, *opened.counts})):
            given, written, opened = initialised, initialised.ops, initialised.ops
        elif has_numbers and (
            built := with_arrays(replace(given, form=outer), stock.places[0], run)
        ):
            given = self.arrays = built  # which all families go on from
            written, opened = built.ops, speller.opened(built.ops)[0]
        self.written, self._opened = replace(given, form=written), replace(given, form=opened)
        self.has_objects = not opened.names.isdisjoint(SYNTHESIZED)

    @cached_property
    def opened(self) -> Candidate:
        """Without gates that are only a definition, and with our plugins' circuits for objects."""
        synthesized = self.has_objects and self._opened.if_through([self.run.policy.synthesizer()])
        return synthesized or self._opened

    @cached_property
    def plain(self) -> Candidate:
        """After stock's init stage."""
        stages = self.run.policy.stock.stages
        is_new = self.has_objects or self.arrays is not None
        return (is_new and self.opened.if_through(stages("init"))) or self.initialised

    @cached_property
    def terms(self) -> Terms | None:
        """``None`` if something cannot be opened, or if only CNOTs may change."""
        policy = self.run.policy
        # Stock's init stage hides rotations in unitaries, unless it is for Clifford+T.
        given = self.plain if policy.stock.is_clifford_t else self.opened
        return as_terms(given, self.run) if policy.builds_anew else None

    @cached_property
    def library(self) -> list[Candidate]:
        """With its library gates built anew in several ways, in CNOTs and one-qubit gates."""
        libraries = [Library(self.run)]
        if self.run.policy.stock.is_clifford_t and any(
            isinstance(op.operation, ORACLES) for op in self.written.ops.counts
        ):
            libraries.append(Library(self.run, ORACLES))  # whose terms may need fewer zeros
        built = (as_terms(each, self.run) for own in libraries for each in own.starts(self.written))
        found = [terms.as_ladders() for terms in built if terms]
        must_be_exact = (
            self.run.policy.stock.is_clifford_t and self.ladders and is_exact(self.ladders.ops)
        )
        return [each for each in found if not must_be_exact or is_exact(each.ops)]

    @cached_property
    def ladders(self) -> Candidate | None:
        """In CNOTs and one-qubit gates."""
        return self.terms.as_ladders() if self.terms else None

    @cached_property
    def merged(self) -> Candidate | None:
        """``None`` unless many rotations merge."""
        return self.ladders and with_merged_rotations(self.ladders)

    @cached_property
    def in_given_order(self) -> Candidate | None:
        """After stock's init stage, as if no formula had ``preserve_order=False``."""
        if not (self.terms and self.terms.free_steps and self.ladders):
            return None
        return self.ladders.if_through(self.run.policy.stock.stages("init"))

    @cached_property
    def is_tight(self) -> bool:
        """Whether stock's result needs no swap, no other order of its gates would be shallower,
        and a few sweeps remove none of them."""
        stock, run = self.stock, self.run
        if stock.layouts.is_routed or not run.policy.is_routed or stock.metrics.budget.dead:
            return False
        if (
            self.arrays
            or run.policy.stock.is_clifford_t
            or not stock.metrics.is_packed
            or (self.terms and self.terms.free_steps)
        ):
            return False
        with run.runner.silenced():
            rewriter = run.rewriter(run.device, "cx_count", _PROBE_EFFORT, merges_rotations=True)
            probed = rewriter.rewrite(stock.ops, run.constraints(stock))
        return not (probed.has_changed or any(op.bodies for op in stock.ops.counts))


def with_merged_rotations(ladders: Candidate) -> Candidate | None:
    merged, share = merge_rotations(ladders.ops)
    return ladders.changed("merge", merged) if share > _LEAST_MERGED else None
