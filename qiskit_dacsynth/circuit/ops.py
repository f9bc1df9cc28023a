"""A circuit as arrays: each operation's place in one table, and its wires.

Work on a circuit is done once for each entry of the table, and NumPy spreads it over the arrays.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import chain, count
from typing import Any

import numpy as np
from qiskit.circuit import Measure

from ..jit.kernels import Array
from ..rewrite.rows import FRAME_COLUMNS, SOURCE, A, B
from .meaning import (
    OWN,
    PAIR_AXES,
    PAULI_ROTATION,
    STANDARD_GATES,
    Angle,
    OneQubit,
    Params,
    Spelling,
    TwoQubit,
    make_gate,
    one_qubit,
    two_qubit,
)

Item = tuple["Op", Sequence[int]]  # an operation and its wires
Rows = Sequence[Sequence[int]]

_SERIALS = count()


@dataclass(frozen=True, eq=False)
class Op:
    """An operation, apart from its wires: first its qubits, then its bits and variables."""

    name: str
    qubits: int
    width: int
    spelling: Spelling | None = None  # of a gate whose meaning we know
    operation: Any = None  # Qiskit's object, unless it is such a gate and has no label
    clbits: tuple[Any, ...] = ()
    is_directive: bool = False
    bodies: tuple[Ops, ...] = ()  # of control flow
    serial: int = field(default_factory=_SERIALS.__next__)  # which new bodies do not change

    @property
    def is_plain(self) -> bool:
        """Whether it is a gate that a rewrite may look into."""
        return self.operation is None

    @property
    def params(self) -> Params:
        return self.spelling[1] if self.spelling else tuple(getattr(self.operation, "params", ()))

    @property
    def is_pair(self) -> bool:
        """Whether it is a gate on two qubits."""
        return self.qubits == 2 and not (self.is_directive or self.bodies)

    @property
    def is_measurement(self) -> bool:
        return self.name == "measure" and self.qubits == 1 and self.width == 2

    @property
    def is_barrier(self) -> bool:
        return self.is_directive and self.name == "barrier"

    @cached_property
    def one_qubit(self) -> OneQubit | None:
        """The meaning of a plain gate on one qubit with at most one rotation."""
        return one_qubit(*self.spelling) if self.spelling and self._is_open(1) else None

    @cached_property
    def two_qubit(self) -> TwoQubit | None:
        """The meaning of a plain Clifford gate on two qubits."""
        return two_qubit(*self.spelling) if self.spelling and self._is_open(2) else None

    @property
    def is_clifford(self) -> bool:
        return bool(self.two_qubit or (self.one_qubit and self.one_qubit.rotation is None))

    @property
    def pauli_rotation(self) -> tuple[tuple[int, ...], Angle] | None:
        """The axes and the angle of a plain rotation about a Pauli on several qubits."""
        if self.is_plain and self.name in PAIR_AXES:
            return PAIR_AXES[self.name], self.params[0]
        return (self.params[0], self.params[1]) if self.name == PAULI_ROTATION else None

    def to_qiskit(self) -> Any:
        return make_gate(*self.spelling) if self.spelling and self.is_plain else self.operation

    def _is_open(self, qubits: int) -> bool:
        return self.qubits == qubits and self.is_plain and self.name != PAULI_ROTATION


_READOUT = Op("measure", 1, 1, operation=Measure())


@lru_cache(maxsize=1 << 14)
def gate(name: str, params: Params = ()) -> Op:
    """The plain gate with this spelling. Equal gates share an object, and so their meaning."""
    if name == OWN:
        qubits = params[0].gate.num_qubits
    else:
        qubits = len(params[0]) if name == PAULI_ROTATION else STANDARD_GATES[name].num_qubits
    return Op(params[0].name if name == OWN else name, qubits, qubits, (name, params))


@dataclass(frozen=True, eq=False)
class Ops:
    """Operation k is ``table[kinds[k]]``, on ``wires[offsets[k] : offsets[k + 1]]``."""

    qubits: int  # the first wires; bits and variables follow
    width: int
    table: Sequence[Op] = ()
    kinds: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    wires: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    phase: Angle = 0.0
    blank: Any = None  # an empty DAG with the circuit's registers and variables

    def __len__(self) -> int:
        return len(self.kinds)

    def __iter__(self) -> Iterator[tuple[Op, tuple[int, ...]]]:
        table, wires, at = self.table, tuple(self.wires.tolist()), 0
        for kind in self.kinds.tolist():
            op = table[kind]
            yield op, wires[at : (at := at + op.width)]

    def __getitem__(self, index: int) -> tuple[Op, tuple[int, ...]]:
        wires = self.wires[self.offsets[index] : self.offsets[index + 1]]
        return self.table[self.kinds[index]], tuple(wires.tolist())

    @cached_property
    def widths(self) -> Array:
        return np.array([op.width for op in self.table], dtype=np.int64)[self.kinds]

    @cached_property
    def offsets(self) -> Array:
        return np.concatenate([[0], np.cumsum(self.widths)])

    @cached_property
    def counts(self) -> dict[Op, int]:
        """How often each entry of the table is used, if it is."""
        counts = np.bincount(self.kinds, minlength=len(self.table)).tolist()
        return {op: uses for op, uses in zip(self.table, counts, strict=True) if uses}

    @cached_property
    def names(self) -> frozenset[str]:
        """Those of the operations, in bodies too."""
        inner = (body.names for op in self.counts for body in op.bodies)
        return frozenset(op.name for op in self.counts).union(*inner)

    @cached_property
    def is_pair(self) -> Array:
        return self.each(lambda op: op.is_pair)

    @cached_property
    def pairs(self) -> Array:
        """The qubits of each two-qubit gate."""
        return self.wires[self.offsets[:-1][self.is_pair, None] + [0, 1]]

    @cached_property
    def uses(self) -> tuple[list[tuple[Op, tuple[int, ...], int]], Array]:
        """Each name of a gate on each of its wires, as one such operation, those wires and how
        often it is there; and for each operation, its place in that list."""
        groups: dict[Any, int] = {}

        def group_of(op: Op) -> int:
            is_alike = op.spelling or (op.qubits <= 2 and op.name != "delay" and not op.bodies)
            return groups.setdefault((op.name, op.qubits) if is_alike else op, len(groups))

        wires, keys = np.append(self.wires, [0, 0]), self.each(group_of, np.int64)
        qubits = self.each(lambda op: op.qubits, np.int64)
        for slot in 0, 1:
            keys = keys * self.width + wires[self.offsets[:-1] + slot] * (qubits > slot)
        keys = np.where(qubits > 2, -1 - np.arange(len(self)), keys)
        _, firsts, use_of, counts = np.unique(keys, True, True, True)
        examples = zip(self.take(firsts), counts.tolist(), strict=True)
        return [(op, own[: op.qubits], count) for (op, own), count in examples], use_of

    def each(self, value_of: Callable[[Op], Any], dtype: Any = bool) -> Array:
        """A value for each operation."""
        used = self.counts
        return np.array([value_of(op) if op in used else 0 for op in self.table], dtype)[self.kinds]

    def where(self, mask: Array) -> Iterator[tuple[int, Op, tuple[int, ...]]]:
        """The index, the operation and the wires of those that the mask selects."""
        indices = np.flatnonzero(mask)
        return ((at, *item) for at, item in zip(indices.tolist(), self.take(indices), strict=True))

    def touches(self, is_chosen: Array) -> Array:
        """For each operation, whether one of its wires is chosen."""
        return np.diff(np.concatenate([[0], np.cumsum(is_chosen[self.wires])])[self.offsets]) > 0

    def holding(self, ops: Sequence[Op], wires: Sequence[int] | Array) -> Ops:
        """The same wires and phase, with these operations and all their wires in one list."""
        table = list(dict.fromkeys(ops))
        kinds = map({op: kind for kind, op in enumerate(table)}.__getitem__, ops)
        wires = np.asarray(wires, dtype=np.int64)
        return replace(self, table=table, kinds=np.fromiter(kinds, np.int64, len(ops)), wires=wires)

    def with_items(self, items: Iterable[Item]) -> Ops:
        items = list(items)
        return self.holding([op for op, _ in items], [wire for _, own in items for wire in own])

    def then(self, later: Ops) -> Ops:
        """Followed by the operations of another circuit, but not its phase."""
        both = self.holding([*self.table, *later.table], np.concatenate([self.wires, later.wires]))
        kinds = np.concatenate([self.kinds, later.kinds + len(self.table)])
        return replace(both, kinds=both.kinds[kinds], width=max(self.width, later.width))

    def take(self, indices: Array) -> Ops:
        """With just these operations, in this order."""
        wires = self.wires[spans(self.offsets[:-1][indices], self.widths[indices])]
        return replace(self, kinds=self.kinds[indices], wires=wires)

    def plus_phase(self, phase: Angle) -> Ops:
        return replace(self, phase=self.phase + phase)

    def moved(self, places: Sequence[int] | Array, onto: Ops | None = None) -> Ops:
        """With qubit q on ``places[q]``, of the same qubits or of those of another circuit."""
        qubits, blank = (self.qubits, self.blank) if onto is None else (onto.qubits, onto.blank)
        width = qubits + self.width - self.qubits
        names = np.concatenate(
            [np.asarray(places[: self.qubits], np.int64), np.arange(qubits, width)]
        )
        return replace(self, qubits=qubits, width=width, wires=names[self.wires], blank=blank)

    def substituted(
        self,
        body_of: Callable[[Op], tuple[Sequence[Item], Angle] | None],
        mask: Array | None = None,
    ) -> tuple[Ops, Array]:
        """With other operations in the place of some, and the old index of each new one.

        Args:
            body_of: Gives operations on the numbers of an operation's own wires, and the phase
                that they lack; or ``None`` to keep it.
            mask: Which operations may be replaced, if not all.
        """
        codes, present, uses = self._codes(True if mask is None else mask)
        given = [self.table[code >> 1] for code in present]
        bodies = [body_of(op) if c & 1 else None for op, c in zip(given, present, strict=True)]
        if not any(bodies):
            return self, np.arange(len(self))
        phase = sum(b[1] * n for b, n in zip(bodies, uses, strict=True) if b and b[1] != 0)
        parts = [
            b[0] if b else [(op, range(op.width))] for op, b in zip(given, bodies, strict=True)
        ]
        sources, indices = _spread(codes, present, list(map(len, parts)))
        new = self.with_items(chain.from_iterable(parts)).take(indices)
        wires = self.wires[np.repeat(self.offsets[sources], new.widths) + new.wires]
        return replace(new, wires=wires, phase=self.phase + phase), sources

    def rows(self, rows_of: Callable[[Op, bool], Rows], flags: Array | bool = False) -> Array:
        """The rows that a kernel takes, each with its operation's index for a source.

        Args:
            rows_of: Gives an operation's rows, on the numbers of its own wires, for its flag.
        """
        codes, present, _ = self._codes(flags)
        parts = [rows_of(self.table[code >> 1], bool(code & 1)) for code in present]
        sources, indices = _spread(codes, present, list(map(len, parts)))
        numbers = chain.from_iterable(chain.from_iterable(parts))
        rows = np.fromiter(numbers, np.int64).reshape(-1, FRAME_COLUMNS).take(indices, axis=0)
        offsets = self.offsets[sources]
        rows[:, A], rows[:, B] = self.wires[offsets + rows[:, A]], self.wires[offsets + rows[:, B]]
        rows[:, SOURCE] = sources
        return rows

    @cached_property
    def with_bodies(self) -> Ops:
        """Each control flow followed by the operations of its bodies, and only qubits for wires."""

        def opened(op: Op) -> tuple[list[Item], float] | None:
            if op.width == op.qubits and not op.bodies:
                return None
            inner = (item for body in op.bodies for item in body.with_bodies)
            return [(replace(op, width=op.qubits), range(op.qubits)), *inner], 0.0

        return self.substituted(opened)[0]

    @cached_property
    def is_final(self) -> Array:
        """Which operations are final measurements, or barriers that only such follow."""
        is_final = self.each(lambda op: op.is_measurement or op.is_barrier)
        last_other = np.full(self.width, -1)
        others = np.where(is_final, -1, np.arange(len(self)))
        np.maximum.at(last_other, self.wires, np.repeat(others, self.widths))
        busy_until = last_other.tolist()
        for index, _, wires in reversed(list(self.where(is_final))):
            if any(busy_until[wire] > index for wire in wires):
                is_final[index] = False
                for wire in wires:
                    busy_until[wire] = max(busy_until[wire], index)
        return is_final

    @property
    def final_measurements(self) -> dict[Any, int]:
        """The qubit that each bit is read from at the end."""
        final = self.where(self.is_final)
        return {op.clbits[0]: wires[0] for _, op, wires in final if op.is_measurement}

    def read_out(self, qubits: Sequence[int]) -> Ops:
        """For an estimate, followed by a measurement of these qubits that fills no bit."""
        return self.then(self.holding([_READOUT] * len(qubits), qubits)) if qubits else self

    def _codes(self, flags: Array | bool) -> tuple[Array, list[int], list[int]]:
        """Twice each operation's kind plus its flag; the codes that occur; and how often."""
        codes = 2 * self.kinds + flags
        present = np.flatnonzero(uses := np.bincount(codes))
        return codes, present.tolist(), uses[present].tolist()


def spans(firsts: Array, lengths: Array) -> Array:
    """The ranges with these beginnings and lengths, joined."""
    ends = np.cumsum(lengths)
    return np.repeat(firsts - ends + lengths, lengths) + np.arange(ends[-1] if len(ends) else 0)


def _spread(codes: Array, present: list[int], lengths: list[int]) -> tuple[Array, Array]:
    """If each code stands for so many lines of one list: each line's operation, and its index."""
    by_code = np.zeros(max(present, default=0) + 1, dtype=np.int64)
    by_code[present] = lengths
    own = by_code[codes]
    return np.repeat(np.arange(len(codes)), own), spans((np.cumsum(by_code) - by_code)[codes], own)
