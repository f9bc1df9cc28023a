"""The user's pipeline is theirs."""

import copy
from functools import partial
from itertools import combinations

import dill
import numpy as np
import pytest
from chips import chip
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator, random_clifford
from qiskit.transpiler import CouplingMap, PassManager, generate_preset_pass_manager
from qiskit.transpiler.passes import (
    BasicSwap,
    FilterOpNodes,
    HLSConfig,
    RemoveIdentityEquivalent,
    TrivialLayout,
)
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager
from reference import assert_same_operator, pair_figures, random_circuit, random_walk
from simulation import Simulation

from qiskit_dacsynth import generate_dacsynth_pass_manager
from qiskit_dacsynth.pipeline.surroundings import Expectation

LINE = CouplingMap.from_line(9)
TARGET = chip("cz", 9, LINE, seed=2, errors={("cz", (1, 2)): 0.1})
WAYS = pytest.mark.parametrize("way", ["stage", "preset"])


def manager_for(way, level=1, **arguments):
    arguments = {"target": TARGET, "seed_transpiler": 1} | arguments
    if way == "preset":
        return generate_dacsynth_pass_manager(level, **arguments, effort="low")
    return generate_preset_pass_manager(level, **arguments, optimization_method="dacsynth")


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize(
    "device",
    [
        {"target": TARGET},
        {"coupling_map": LINE},
        {"basis_gates": ["cx", "h", "s", "t"]},
        {"target": TARGET, "initial_layout": [2, 3], "routing_method": "basic"},
    ],
)
def test_an_untouched_pipeline_is_known_for_stocks(device, level, monkeypatch):
    """If this fails, Qiskit has changed one of the channels that ``surroundings.py`` lists."""
    compare, seen = Expectation.compare, []
    monkeypatch.setattr(
        Expectation, "compare", lambda *given: seen.append(compare(*given)) or seen[-1]
    )
    generate_dacsynth_pass_manager(level, **device).run(QuantumCircuit(2))
    assert seen == [(True, True, True)]


@WAYS
@pytest.mark.parametrize("change", ["layout", "another preset's"])
def test_a_users_choice_of_qubits_stands(change, way, rng):
    circuit, manager = random_circuit(4, 40, rng).measure_all(inplace=False), manager_for(way)
    if change == "layout":
        manager.layout = PassManager([TrivialLayout(TARGET)]) + generate_embed_passmanager(TARGET)
    else:
        manager.layout = manager_for(way, initial_layout=[0, 1, 2, 3]).layout
    manager.routing = manager_for(way, initial_layout=[0, 1, 2, 3]).routing
    assert manager.run(circuit).layout.initial_index_layout(filter_ancillas=True) == [0, 1, 2, 3]
    report = manager.property_set["dacsynth_report"]
    assert report["after"]["cx_depth"] < report["before"]["cx_depth"]


@WAYS
def test_a_users_router_decides_where_the_qubits_end(way, rng):
    circuit, ends = random_circuit(5, 40, rng), []
    for manager in (
        manager_for(way, 2, layout_method="trivial"),
        generate_preset_pass_manager(2, target=TARGET, layout_method="trivial"),
    ):
        manager.routing = PassManager([BasicSwap(TARGET)])
        ends.append(manager.run(circuit).layout.final_index_layout())
    assert ends[0] == ends[1]


@WAYS
def test_without_layout_and_routing_the_result_has_no_layout(way, rng):
    circuit, manager = random_walk(CouplingMap.from_line(5), 40, rng), manager_for(way, 2)
    manager.layout = manager.routing = None
    result = manager.run(circuit)
    assert result.layout is None
    assert_same_operator(circuit, result)


@WAYS
def test_a_callbacks_count_only_rises(way, rng):
    counts = []
    manager_for(way, 2).run(
        random_circuit(4, 20, rng), callback=lambda count, **_: counts.append(count)
    )
    assert counts == list(range(len(counts)))


def test_a_manager_can_be_pickled_after_a_run_and_leaves_the_callers_objects_alone():
    circuit, methods = (
        QuantumCircuit(4),
        {"clifford": [("dacsynth", {"effort": "low"})], "mcx": [("default", {})]},
    )
    circuit.append(random_clifford(4, seed=1), range(4))
    circuit.mcx([0, 1, 2], 3)
    config, given = HLSConfig(**copy.deepcopy(methods)), circuit.copy()
    manager = manager_for("preset", hls_config=config)
    first = manager.run(circuit)
    assert dill.loads(dill.dumps(manager)).run(circuit) == manager.run(circuit) == first
    assert config.methods == methods
    assert circuit == given


def test_a_swap_inside_a_gate_moves_no_output_where_stock_has_no_layout():
    inner, circuit = QuantumCircuit(2), QuantumCircuit(5)
    inner.rzz(0.4, 0, 1)
    inner.swap(0, 1)
    circuit.append(inner.to_gate(), [0, 1])
    for a, b in combinations(range(5), 2):
        circuit.rzz(0.7, a, b)
    where = {"basis_gates": ["cz", "rz", "sx", "x"], "seed_transpiler": 1}
    result = transpile(circuit, **where, init_method="dacsynth", optimization_method="dacsynth")
    assert result.layout is None
    assert Operator(result).equiv(circuit)
    assert pair_figures(result)[0] < pair_figures(transpile(circuit, **where))[0]


@pytest.mark.parametrize(
    "place", ["pre_init", "init", "post_init", "post_layout", "post_routing", "pre_optimization"]
)
@pytest.mark.parametrize("kind", ["filter", "cancellation"])
def test_a_users_pass_keeps_its_effect_even_if_stock_has_its_class(kind, place):
    circuit, states = QuantumCircuit(5), []
    circuit.mcx([0, 1, 2, 3], 4)
    circuit.barrier()
    circuit.rz(1e-2, 0)
    borrowing = partial(generate_dacsynth_pass_manager, borrow_qubits=True, effort="low")
    for make in generate_preset_pass_manager, borrowing:
        manager = make(2, target=TARGET, seed_transpiler=1, qubits_initially_zero=False)
        own = PassManager(
            FilterOpNodes(lambda node: node.params != [1e-2])
            if kind == "filter"
            else RemoveIdentityEquivalent(approximation_degree=0.9999)
        )
        setattr(manager, place, own if (was := getattr(manager, place)) is None else was + own)
        states.append(Simulation(manager.run(circuit), 5).amplitudes())
    assert np.allclose(*states)
