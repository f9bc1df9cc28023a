"""The preset pass manager: both of our stages, with options."""

from __future__ import annotations

import os
from typing import Any

from qiskit.providers import BackendV2
from qiskit.transpiler import StagedPassManager, Target, generate_preset_pass_manager
from typing_extensions import Unpack

from ..keywords import PresetKeywords, documented
from ..options import Options, PresetOptions
from ..pipeline.synthesis_options import FROM_PRESET, PluginOptions, with_plugins


@documented(PresetKeywords)
def generate_dacsynth_pass_manager(
    optimization_level: int = 2,
    backend: BackendV2 | Target | None = None,
    **keywords: Unpack[PresetKeywords],
) -> StagedPassManager:
    """Qiskit's preset pass manager with both of our stages, and options for them.

    It writes library gates, vectors, matrices and Hamiltonians anew, routes several forms of the
    circuit, and makes the best one shallow. It takes every argument of
    ``generate_preset_pass_manager`` too.

    The level sets other defaults for our options. ``effort`` is low at levels 0 and 1, medium at 2
    and high at 3. ``allow_permutation`` holds from level 2, ``seed`` is ``seed_transpiler``, and
    ``zero_qubits`` is ``"ancillas"`` unless ``qubits_initially_zero=False``. Unless ``objective``
    is named as one of the depths, two-qubit depth times two-qubit gates stays within stock's.

    Args:
        optimization_level: As in Qiskit.
        backend: As in Qiskit.

    Returns:
        A pass manager whose results are no worse than those of Qiskit's own at the same level and
        seed. After a run, ``property_set["dacsynth_report"]`` compares the two.

    Raises:
        ValueError: An option is bad, an argument names a stage that this function sets,
            ``objective="error"`` has no error rates, or ``"t_depth"`` no Clifford+T basis.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit.providers.fake_provider import GenericBackendV2
        >>> from qiskit_dacsynth import generate_dacsynth_pass_manager
        >>> circuit = QuantumCircuit(6)
        >>> _ = circuit.mcx([0, 1, 2, 3, 4], 5), circuit.measure_all()
        >>> manager = generate_dacsynth_pass_manager(2, GenericBackendV2(12, seed=1), effort="low")
        >>> compiled, report = manager.run(circuit), manager.property_set["dacsynth_report"]
        >>> report["after"]["cx_depth"] < report["before"]["cx_depth"] / 3
        True
    """
    arguments: dict[str, Any] = dict(keywords)
    names = [
        name for name in (*Options.names(), "zero_qubits", "borrow_qubits") if name in arguments
    ]
    checked = PresetOptions.parse({name: arguments.pop(name) for name in names})
    options = {name: getattr(checked, name) for name in names}
    for stage in ("init_method", "optimization_method"):
        if (method := arguments.pop(stage, "dacsynth")) != "dacsynth":
            raise ValueError(f"{stage} is 'dacsynth' here, and cannot be {method!r}")
    is_seeded = (
        arguments.get("seed_transpiler") is not None or "QISKIT_TRANSPILER_SEED" in os.environ
    )
    if not is_seeded and checked.seed is not None:
        arguments["seed_transpiler"] = abs(int(checked.seed)) % (1 << 63)
    keeps_unitary_method = "unitary_synthesis_method" in arguments
    arguments |= with_plugins(arguments, options, everywhere=False)
    setattr(arguments["hls_config"], FROM_PRESET, (PluginOptions(options), keeps_unitary_method))
    return generate_preset_pass_manager(
        optimization_level,
        backend,
        **arguments,
        init_method="dacsynth",
        optimization_method="dacsynth",
    )
