"""Every option's values, default and validation. ``keywords.py`` has its description."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar, get_args

import numpy as np

# The default of each comes first.
Effort = Literal["medium", "low", "high"]
Objective = Literal["depth", "cx_depth", "cx_count"]
LossObjective = Literal[Objective, "error"]
PresetObjective = Literal[LossObjective, "t_depth"]
Method = Literal[
    "auto",
    "dac",
    "dac-flips",
    "dac-blocks",
    "dac-words",
    "greedy",
    "greedy-lu",
    "kutin",
    "gauss",
    "optimal",
]
Cost = Literal[None, "h_sum", "H_sum", "h_prod", "H_prod", "square"]
AncillaMethod = Literal["auto", "direct", "block", "table"]

CHOICES: dict[str, tuple[str | None, ...]] = {
    "effort": get_args(Effort),
    "objective": get_args(Objective),
    "method": get_args(Method),
    "cost": get_args(Cost),
    "ancilla_method": get_args(AncillaMethod),
}
CNOT_OPTIONS = ("method", "cost", "ancilla_method")

_Options = TypeVar("_Options", bound="Options")


class Progress(NamedTuple):
    """What the ``progress`` callback receives.

    Example:
        >>> from qiskit_dacsynth import synthesize
        >>> heard = []
        >>> _ = synthesize([[1, 0], [1, 1]], progress=heard.append)
        >>> heard[-1]
        Progress(fraction=1.0, best=1)
    """

    fraction: float
    """The share of the work, or of the time limit, that is spent: 0 to 1."""
    best: int | None
    """The best value of the objective so far, once there is one."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of every entry point."""

    choices: ClassVar[dict[str, tuple[str | None, ...]]] = CHOICES

    effort: str = "medium"
    seed: int | None = 0
    allow_permutation: bool = False
    objective: str = "depth"
    method: str = "auto"
    cost: str | None = None
    ancilla_method: str = "auto"
    time_limit: float | None = None
    workers: int | None = None
    executor: Executor | None = None
    progress: Callable[[Progress], object] | None = None

    @classmethod
    def names(cls) -> list[str]:
        return [field.name for field in fields(cls)]

    @classmethod
    def parse(
        cls: type[_Options], given: Mapping[str, Any], without: Collection[str] = ()
    ) -> _Options:
        """Validate keyword arguments. An unknown name is a ``ValueError`` like any other."""
        known = [name for name in cls.names() if name not in without]
        for name in given:
            if name not in known:
                raise ValueError(f"unknown option {name!r}; the options are {', '.join(known)}")
        return cls(**given)

    @classmethod
    def parse_for_cliffords(cls: type[_Options], given: Mapping[str, Any]) -> _Options:
        return cls.parse({"objective": "cx_depth", **given}, without=CNOT_OPTIONS)

    def __getstate__(self) -> dict[str, Any]:
        # An executor cannot follow into another process, and no result depends on it.
        return {**vars(self), "executor": None}

    def __post_init__(self) -> None:
        for name, choices in self.choices.items():
            value = getattr(self, name)
            is_choice = isinstance(value, str | None) and value in choices
            self._require(name, is_choice, f"one of {', '.join(map(repr, choices))}")
        seed, limit, workers = self.seed, self.time_limit, self.workers
        self._require("seed", seed is None or _is_integer(seed), "an integer or None")
        is_flag = isinstance(self.allow_permutation, bool | np.bool_)
        self._require("allow_permutation", is_flag, "True or False")
        is_duration = limit is None or (_is_number(limit) and 0 < limit < math.inf)
        self._require("time_limit", is_duration, "a positive number of seconds or None")
        is_count = workers is None or (_is_integer(workers) and workers > 0)
        self._require("workers", is_count, "a positive integer or None")
        is_executor = isinstance(self.executor, Executor | None)
        self._require("executor", is_executor, "a concurrent.futures.Executor or None")
        is_callback = self.progress is None or callable(self.progress)
        self._require("progress", is_callback, "a callable or None")

    def _require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            raise ValueError(f"{name} must be {expected}, not {getattr(self, name)!r}")

    @property
    def figure(self) -> str:
        """The whole number that a ``progress`` callback hears of."""
        return "cx_depth" if self.objective == "error" else self.objective

    def random_generator(self) -> np.random.Generator:
        if self.seed is None:
            return np.random.default_rng()
        return np.random.default_rng([abs(int(self.seed)), int(self.seed < 0)])


@dataclass(frozen=True, kw_only=True)
class PassOptions(Options):
    """The options of the pass, which also knows about the circuit's qubits and the device."""

    zero_qubits: Iterable[int] | str = ()
    target: Any = None
    coupling_map: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._normalise_zero_qubits()
        self._normalise_device()

    def _normalise_zero_qubits(self) -> None:
        expected = "'ancillas', 'all' or qubit indices from 0 up"
        if isinstance(self.zero_qubits, str):
            self._require("zero_qubits", self.zero_qubits in ("ancillas", "all"), expected)
            return
        self._require("zero_qubits", np.iterable(self.zero_qubits), expected)
        indices = tuple(self.zero_qubits)
        self._require("zero_qubits", all(map(_is_index, indices)), expected)
        object.__setattr__(self, "zero_qubits", tuple(map(int, indices)))

    def _normalise_device(self) -> None:
        from qiskit.transpiler import CouplingMap, Target

        self._require("target", isinstance(self.target, Target | None), "a Target or None")
        if isinstance(self.coupling_map, CouplingMap | None):
            return
        expected = "a CouplingMap, pairs of qubit indices or None"
        self._require("coupling_map", np.iterable(self.coupling_map), expected)
        pairs = [tuple(pair) if np.iterable(pair) else () for pair in self.coupling_map]
        are_pairs = all(len(pair) == 2 and all(map(_is_index, pair)) for pair in pairs)
        self._require("coupling_map", are_pairs, expected)
        object.__setattr__(self, "coupling_map", CouplingMap([(int(a), int(b)) for a, b in pairs]))


@dataclass(frozen=True, kw_only=True)
class LossOptions(PassOptions):
    """The options of the entry points that can also search for the least loss."""

    choices: ClassVar = {**CHOICES, "objective": get_args(LossObjective)}


@dataclass(frozen=True, kw_only=True)
class PresetOptions(LossOptions):
    choices: ClassVar = {**CHOICES, "objective": get_args(PresetObjective)}

    borrow_qubits: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        is_flag = isinstance(self.borrow_qubits, bool | np.bool_ | None)
        self._require("borrow_qubits", is_flag, "True, False or None")


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_index(value: Any) -> bool:
    return _is_integer(value) and value >= 0
