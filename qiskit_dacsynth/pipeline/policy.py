"""A pipeline's settings, and what they imply for our rewrites."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import HighLevelSynthesis

from ..device.gates import Device
from ..device.pairs import is_fully_connected
from ..options import PresetOptions
from .candidate import Candidate
from .stock import Stock
from .surroundings import Surroundings
from .synthesis_options import SYNTHESIZED, own_copy, with_plugins

EFFORT_AT_LEVEL = ("low", "low", "medium", "high")

# Times the usual sweeps after a race, at medium effort. Each doubling buys about 3% of depth, which
# is worth more time where error rates show that it buys success too.
_ON_HARDWARE, _ON_A_BARE_MAP = 2.0, 0.3


def check_t_objective(objective: str, is_clifford_t: bool) -> None:
    if objective == "t_depth" and not is_clifford_t:
        raise ValueError("objective 't_depth' needs a Clifford+T basis, such as cx h s sdg t tdg x")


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
        self.options = PresetOptions.parse(options)
        self.device.check_objective(self.options.objective)
        counts_t = self.options.objective == "t_depth"
        check_t_objective(self.options.objective, stock.is_clifford_t)
        self.bounds_volume = chosen.get("objective") not in ("cx_depth", "depth", "t_depth")
        # From level 2, stock's translation to Clifford+T may approximate what was exact.
        self.translator = stock.but(min(level, 1)) if stock.is_clifford_t else stock
        self.is_stock_before = True
        # Loss hangs on the routing and the place too, which a search sees only one at a time.
        self.thoroughness = 2 if self.options.objective == "error" else 1
        self.diligence = 1.0
        if self.options.effort == "medium" and self.is_routed:
            self.diligence = _ON_HARDWARE if self.device.noise.is_calibrated else _ON_A_BARE_MAP
        named = self.options.method != "auto" or self.options.ancilla_method != "auto"
        self.only_cnots = level == 0 or named
        is_free = self.may_route or not self.is_routed
        self.builds_anew = is_free and (counts_t or not self.only_cnots)
        shared = {"effort": self.options.effort, "seed": self.options.seed, **chosen}
        plugins = with_plugins(vars(config), shared, everywhere=True)
        self._methods = plugins["hls_config"]
        self.has_unitary_method = (
            keeps_unitary_method or config.unitary_synthesis_method != "default"
        )

    def synthesizer(self) -> PassManager:
        """Our plugins, on no object under a control: there a Clifford's phase would show."""
        methods = own_copy(self._methods)
        methods.use_default_on_unspecified = False
        methods.methods = {name: methods.methods[name] for name in SYNTHESIZED}
        return PassManager([HighLevelSynthesis(methods)])

    def within(self, surroundings: Surroundings) -> Policy:
        """Less what the user's own stages rule out."""
        policy = copy.copy(self)
        policy.may_lay_out &= surroundings.owns_layout
        policy.may_route &= surroundings.has_stock_routing
        policy.is_stock_before = surroundings.is_stock
        return policy

    @property
    def may_permute(self) -> bool:
        return self.options.allow_permutation and self.may_route

    def may_move_all(self, stock: Candidate) -> bool:
        """Outputs move only where there is a layout anyway, or among the measured qubits."""
        has_layout = self.stock.has_layout or stock.layouts.is_applied or stock.layouts.is_permuted
        return has_layout or self._permutes_any
