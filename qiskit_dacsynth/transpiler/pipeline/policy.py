"""A pipeline's settings, and what they imply for our rewrites."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from ...options import LossOptions
from ..device.gates import Device
from ..device.pairs import is_fully_connected
from ..forms import is_measurement
from ..layouts import zero_wires
from ..plugins.settings import with_plugins
from ..rewriter import Terms
from .candidate import Candidate
from .stock import Stock

EFFORT_AT_LEVEL = ("low", "low", "medium", "high")


class Policy:
    def __init__(
        self, stock: Stock, chosen: Mapping[str, Any], keeps_unitary_method: bool = False
    ) -> None:
        """``chosen`` are a user's options, which replace those that the settings imply."""
        self.stock, config, level = stock, stock.config, stock.level
        self._permutes_any = bool(chosen.get("allow_permutation"))
        self.device = Device(config.target, config.coupling_map)
        self.is_routed = not is_fully_connected(config.coupling_map)
        self.may_route = config.routing_method != "none"
        has_own_layout = config.initial_layout is not None
        self.may_lay_out = not has_own_layout and config.layout_method in (None, "default")
        options = {
            "effort": EFFORT_AT_LEVEL[level],
            "seed": config.seed_transpiler or 0,
            "allow_permutation": level >= 2,
            "objective": "depth" if stock.is_clifford_t else "cx_depth",
            # Not every qubit: a user's circuit of CNOTs would vanish.
            "zero_qubits": "ancillas" if config.qubits_initially_zero else (),
            **chosen,
        }
        self.options = LossOptions.parse(options)
        self.device.check_objective(self.options.objective)
        # Loss hangs on the routing and the place too, which a search sees only one at a time.
        self.thoroughness = 2 if self.options.objective == "error" else 1
        named = self.options.method != "auto" or self.options.ancilla_method != "auto"
        self.only_cnots = level == 0 or named
        shared = {"effort": self.options.effort, "seed": self.options.seed, **chosen}
        plugins = with_plugins(vars(config), shared, everywhere=True)
        if keeps_unitary_method and config.unitary_synthesis_method != "dacsynth":
            plugins = {"hls_config": plugins["hls_config"]}
        self.with_plugins = stock.but(**plugins)  # for the other starts

    def zeros(self, candidate: Candidate) -> list[int]:
        properties = candidate.layouts.as_properties()
        return zero_wires(self.options.zero_qubits, candidate.dag, properties, is_applied=True)

    def terms(self, candidate: Candidate) -> Terms:
        """Outputs move only where there is a layout anyway, or among the measured qubits."""
        layouts, wires = candidate.layouts, range(candidate.dag.num_qubits())
        loose: Collection[int] = ()
        # Before layout, nothing may change qubits unless all qubits can do the same.
        is_safe = self.may_route and (layouts.is_applied or self.device.has_equal_qubits)
        if self.options.allow_permutation and is_safe:
            if self.stock.has_layout or layouts.is_permuted or self._permutes_any:
                loose = wires
            else:
                tail = candidate.head_and_tail[1]
                loose = {step.wires[0] for step in tail if is_measurement(step)}
        loose_starts = layouts.is_applied and self.may_lay_out
        return Terms(wires, self.zeros(candidate), loose, loose_starts)
