"""What the two rewriting passes share."""

from __future__ import annotations

import threading
import time
from collections import Counter
from collections.abc import Mapping
from typing import Any

from qiskit import QuantumCircuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, PropertySet, TransformationPass

from ..circuit.dag import rarely_collected, read_dag, write_dag
from ..circuit.layouts import record_permutation, zero_wires
from ..device.gates import Device
from ..options import PassOptions
from ..runner import Runner, count_workers
from ..stored_layout import inherit_layout
from ..warm_up import prepare
from .rewriter import Constraints, Rewriter


class SharedPass(TransformationPass):
    """A pass that several threads can run at once: each sees the property set of its own run."""

    def __init__(self) -> None:
        self._own = threading.local()
        super().__init__()

    @property
    def property_set(self) -> PropertySet:
        return getattr(self._own, "properties", self._latest)

    @property_set.setter
    def property_set(self, properties: PropertySet) -> None:
        self._own.properties = self._latest = properties

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name not in ("_own", "_latest")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _own=threading.local(), _latest=PropertySet())


class ResynthesisPass(SharedPass):
    def __init__(self, rewriter: type[Rewriter], options: PassOptions) -> None:
        super().__init__()
        self._rewriter, self._options = rewriter, options

    def __call__(self, circuit: QuantumCircuit, property_set: Any = None) -> QuantumCircuit:
        # Qiskit would reuse the last call's property set, and with it that call's permutation.
        manager = PassManager([self])
        result = manager.run(circuit, property_set=property_set)
        if not (property_set and property_set.get("layout")):  # which has the input's layout
            inherit_layout(result, circuit)
        if property_set is not None:
            property_set.update(manager.property_set)
        return result

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        started, options, properties = time.perf_counter(), self._options, self.property_set
        device, wires = Device(options.target, options.coupling_map), range(dag.num_qubits())
        device.check_fits(len(wires))
        zeros = zero_wires(options.zero_qubits, dag, properties)
        prepare(self._rewriter.kernels, count_workers(options))
        with Runner(options) as runner, rarely_collected():
            runner.report(0, None)
            rewriter = self._rewriter(options, runner, options.random_generator(), device)
            with runner.off_the_clock():
                ops = read_dag(dag)
            loose = wires if options.allow_permutation else ()
            result = rewriter.rewrite(ops, Constraints(wires, zeros, loose))
            runner.report_done(result.after[options.figure])
        record_permutation(properties, dag.qubits, result.final)
        properties["dacsynth_report"] = make_report(
            result.before, result.after, rewriter.tally, started
        )
        return write_dag(result.ops) if result.has_changed else dag


def make_report(
    before: Mapping[str, Any], after: Mapping[str, Any], tally: Counter[str], started: float
) -> dict[str, Any]:
    wins = {method: count for method, count in sorted(tally.items()) if method != "seen" and count}
    return {
        "before": before,
        "after": after,
        "blocks_seen": tally["seen"],
        "blocks_improved": sum(wins.values()),
        "wins": wins,
        "seconds": time.perf_counter() - started,
    }
