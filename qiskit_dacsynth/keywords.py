"""The keyword options of the public functions and classes, each with its type and its description.

Editors and mypy read the types. ``documented`` puts the descriptions into the docstrings.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, TypeVar, get_type_hints

from qiskit.transpiler import CouplingMap, Target

from .options import (
    AncillaMethod,
    Cost,
    Effort,
    LossObjective,
    Method,
    Objective,
    PresetObjective,
    Progress,
)

_Public = TypeVar("_Public")

Pairs: TypeAlias = CouplingMap | Iterable[Sequence[int]]


class _Search(TypedDict, total=False):
    effort: Annotated[
        Effort,
        """``"low"``, ``"medium"`` (the default) or ``"high"``: a budget of work, not of time.""",
    ]
    seed: Annotated[int | None, "Any integer, by default 0; or ``None`` for fresh entropy."]
    allow_permutation: Annotated[bool, "Whether outputs may end on other wires. By default not."]
    time_limit: Annotated[
        float | None,
        "Search for so many seconds, in place of ``effort``, and return the best so far.",
    ]
    workers: Annotated[int | None, "How many threads to use. By default one for each core."]
    executor: Annotated[Executor | None, "Runs the search's tasks in place of our threads."]
    progress: Annotated[
        Callable[[Progress], object] | None, "Is called with a :class:`Progress` now and then."
    ]


class _CnotMethods(TypedDict, total=False):
    method: Annotated[
        Method,
        """How a matrix is synthesized: ``"auto"``, which is the default and always succeeds,
        ``"dac"``, ``"dac-flips"``, ``"dac-blocks"``, ``"dac-words"``, ``"greedy"``,
        ``"greedy-lu"``, ``"kutin"``, ``"gauss"`` or ``"optimal"``.""",
    ]
    cost: Annotated[
        Cost,
        """That of the greedy search: ``"h_sum"``, ``"H_sum"``, ``"h_prod"``, ``"H_prod"`` or
        ``"square"``. By default all are tried.""",
    ]
    ancilla_method: Annotated[
        AncillaMethod,
        """For dependent parities: ``"auto"`` (the default), ``"direct"``, ``"block"`` or
        ``"table"``.""",
    ]


_OBJECTIVE = """What to minimise: ``"depth"``, the default for CNOTs; ``"cx_depth"``, in which
    one-qubit gates take no time, and which is the default otherwise; or ``"cx_count"``."""


class _Objective(TypedDict, total=False):
    objective: Annotated[Objective, _OBJECTIVE]


_ERROR = 'On a target with error rates, ``"error"`` is the least loss.'


class _LossObjective(TypedDict, total=False):
    objective: Annotated[LossObjective, _OBJECTIVE, _ERROR]


class _Zeros(TypedDict, total=False):
    zero_qubits: Annotated[
        Iterable[int] | Literal["ancillas", "all"],
        """The qubits that start in zero: indices, ``"ancillas"`` or ``"all"``. The result is valid
        only for such inputs.""",
    ]


class _Device(TypedDict, total=False):
    target: Annotated[Target | None, "The device's gates, pairs and error rates."]
    coupling_map: Annotated[Pairs | None, "The pairs that two-qubit gates may use."]


class MatrixKeywords(_Search, _Objective, _CnotMethods, total=False):
    pass


class CoupledMatrixKeywords(MatrixKeywords, total=False):
    coupling_map: Annotated[Pairs | None, "The pairs that CNOTs may use, either way round."]


class CliffordKeywords(_Search, _Objective, total=False):
    pass


class CnotPassKeywords(MatrixKeywords, _Zeros, _Device, total=False):
    pass


class CliffordPassKeywords(_Search, _LossObjective, _Zeros, _Device, total=False):
    pass


class PresetKeywords(_Search, _CnotMethods, _Zeros, total=False):
    objective: Annotated[
        PresetObjective,
        _OBJECTIVE,
        _ERROR,
        'On a Clifford+T basis, ``"t_depth"`` is the fewest layers of T gates.',
    ]
    borrow_qubits: Annotated[
        bool | None,
        """Whether library gates and T layers may use the device's other qubits as zeros, and give
        them back in zero. By default they may if the circuit measures something, unless
        ``qubits_initially_zero=False``.""",
    ]
    # Those of Qiskit's generate_preset_pass_manager.
    target: Target | None
    basis_gates: Sequence[str] | None
    coupling_map: Pairs | None
    initial_layout: Any
    layout_method: str | None
    routing_method: str | None
    translation_method: str | None
    scheduling_method: str | None
    approximation_degree: float | None
    seed_transpiler: int | None
    unitary_synthesis_method: str
    unitary_synthesis_plugin_config: dict[str, Any] | None
    hls_config: Any
    init_method: Literal["dacsynth"]
    optimization_method: Literal["dacsynth"]
    dt: float | None
    qubits_initially_zero: bool


def documented(keywords: type) -> Callable[[_Public], _Public]:
    """Describe the keywords in a docstring, after its arguments."""

    def decorate(public: _Public) -> _Public:
        # Python strips a docstring's indentation from 3.13 on, and all of it under -OO.
        text = inspect.cleandoc(public.__doc__ or "")
        lines = ["Keyword Args:"]
        for name, hint in get_type_hints(keywords, include_extras=True).items():
            if words := " ".join(getattr(hint, "__metadata__", ())).split():
                entry = f"{name}: {' '.join(words)}"
                lines += textwrap.wrap(
                    entry,
                    88,
                    initial_indent=" " * 4,
                    subsequent_indent=" " * 8,
                    break_on_hyphens=False,
                )
        place = min(
            (at for word in ("Returns:", "Raises:") if (at := text.find(word)) >= 0), default=0
        )
        public.__doc__ = text[:place] + "\n".join(lines) + "\n\n" + text[place:]
        return public

    return decorate
