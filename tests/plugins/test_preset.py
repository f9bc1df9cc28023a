import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dill
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Clifford, Operator, Statevector, random_clifford
from qiskit.transpiler import (
    CouplingMap,
    PassManager,
    TransformationPass,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import HLSConfig
from reference import (
    CLIFFORD_T,
    assert_accepted,
    assert_same_operator,
    ladder,
    pair_figures,
    pair_uses,
    random_circuit,
    random_invertible,
    summed_error,
    with_outputs_home,
)
from targets import TARGETS, calibrated

from qiskit_dacsynth import generate_dacsynth_pass_manager
from qiskit_dacsynth.passes import functions


def test_it_takes_our_options_and_qiskits(rng):
    circuit, heard = random_circuit(5, 40, rng, CLIFFORD_T), []
    circuit.append(LinearFunction(random_invertible(4, rng)), range(4))
    manager = generate_dacsynth_pass_manager(
        3, basis_gates=["cx", "u"], allow_permutation=False, effort="low", progress=heard.append
    )
    result = manager.run(circuit)
    assert result.layout is None
    assert set(result.count_ops()) <= {"cx", "u"}
    assert_same_operator(circuit, result)
    assert heard[-1] == (1, pair_figures(result)[0])


def test_every_option_reaches_every_plugin(rng, monkeypatch):
    heard = []
    for name in "synthesize_linear", "synthesize_clifford":
        real = getattr(functions, name)
        monkeypatch.setattr(
            functions, name, lambda *given, real=real: heard.append(given[2]) or real(*given)
        )
    circuit = QuantumCircuit(6)
    circuit.append(LinearFunction(random_invertible(6, rng)), range(6))
    circuit.append(random_clifford(3, seed=1), range(3))
    circuit.unitary(Operator(ladder(3)), [5, 4, 3])
    with ThreadPoolExecutor(1) as pool:
        options = {"method": "optimal", "cost": "h_sum", "seed": 7, "workers": 1, "executor": pool}
        manager = generate_dacsynth_pass_manager(
            1, basis_gates=["cx", "u"], time_limit=0.5, **options
        )
        assert Operator(manager.run(circuit)).equiv(circuit)
    first_tries = [each for each in heard if each.method == "optimal"]
    assert len(first_tries) >= 3
    assert all(getattr(each, name) == options[name] for each in first_tries for name in options)
    assert all(0 < each.time_limit < 0.5 / 3 for each in heard)


def test_it_can_be_pickled_with_an_executor_wherever_that_is_given(rng):
    circuit = random_circuit(5, 20, rng, CLIFFORD_T)
    circuit.append(LinearFunction(random_invertible(4, rng)), range(4))
    with ThreadPoolExecutor(1) as pool:
        manager = generate_dacsynth_pass_manager(
            1,
            target=TARGETS["cz"],
            executor=pool,
            hls_config=HLSConfig(linear_function=[("dacsynth", {"executor": pool})]),
            unitary_synthesis_plugin_config={"executor": pool},
        )
        assert dill.loads(dill.dumps(manager, pickle.HIGHEST_PROTOCOL)).run(circuit) == manager.run(
            circuit
        )


def test_it_is_reproducible_whatever_the_workers(rng):
    circuit, device = (
        random_circuit(5, 60, rng, CLIFFORD_T),
        {"coupling_map": CouplingMap.from_line(5)},
    )
    alone = generate_dacsynth_pass_manager(2, **device, workers=1).run(circuit)
    with ProcessPoolExecutor(2) as pool:
        shared = generate_dacsynth_pass_manager(2, **device, executor=pool).run(circuit)
    assert shared == alone
    assert shared.layout.final_index_layout() == alone.layout.final_index_layout()


def test_a_large_clifford_is_laid_along_a_path_that_avoids_a_dead_pair():
    circuit, dead = random_clifford(24, seed=1).to_circuit(), frozenset((7, 8))
    target = calibrated(25, {dead: 1.0}, CouplingMap.from_grid(5, 5).get_edges())
    result = generate_dacsynth_pass_manager(1, target=target).run(circuit)
    assert_accepted(result, target)
    assert pair_figures(result)[0] <= 7 * 24 + 2
    assert pair_uses(result)[dead] == 0
    placed = QuantumCircuit(25).compose(circuit, result.layout.initial_index_layout()[:24])
    assert Clifford(result) == Clifford(placed).compose(Clifford(routing_of(result)))


def routing_of(result):
    moves = QuantumCircuit(result.num_qubits)
    place = list(range(result.num_qubits))
    for start, end in enumerate(result.layout.routing_permutation()):
        if (now := place.index(start)) != end:
            moves.swap(now, end)
            place[now], place[end] = place[end], place[now]
    return moves


def test_a_pass_that_a_user_adds_is_never_bypassed(rng):
    class Flip(TransformationPass):
        def run(self, dag):
            dag.compose(circuit_to_dag(flip))
            return dag

    circuit, flip = random_circuit(5, 40, rng, CLIFFORD_T), QuantumCircuit(5)
    flip.y(range(5))
    manager = generate_dacsynth_pass_manager(1, target=TARGETS["line"])
    manager.post_init = PassManager([Flip()])
    assert_same_operator(circuit.compose(flip), manager.run(circuit))


def test_its_zero_qubits_follow_the_layout(rng):
    circuit = random_circuit(4, 40, rng, ("t", "x"))
    manager = generate_dacsynth_pass_manager(
        1, target=TARGETS["line"], initial_layout=[3, 1, 4, 0], zero_qubits=[0, 2]
    )
    result = manager.run(circuit)
    assert_accepted(result, TARGETS["line"])
    expected = Statevector.from_int(0b1010, 16).evolve(circuit).probabilities()
    found = Statevector.from_int(0b00011, 32).evolve(result)
    assert found.probabilities(result.layout.final_index_layout()) == pytest.approx(expected)


def test_a_permutation_can_be_asked_for(rng):
    circuit = random_circuit(5, 40, rng, CLIFFORD_T, cnot_share=0.9)
    result = generate_dacsynth_pass_manager(1, basis_gates=["cz", "u"], allow_permutation=True).run(
        circuit
    )
    assert result.layout is not None
    assert Operator(with_outputs_home(result)) == Operator(circuit)


@pytest.mark.parametrize("argument", [{"effort": "most"}, {"init_method": "default"}])
def test_bad_arguments_are_refused(argument):
    with pytest.raises(ValueError, match=next(iter(argument))):
        generate_dacsynth_pass_manager(**argument)


@pytest.mark.parametrize("seed", range(3))
def test_routings_over_bad_pairs_do_not_cost_the_gain(seed, rng):
    bad = dict.fromkeys(map(frozenset, [(0, 1), (4, 5), (6, 7)]), 0.4)
    device = {"target": calibrated(9, bad, CouplingMap.from_grid(3, 3).get_edges())}
    circuit = random_circuit(6, 60, rng, ("h", "t", "ccx"))
    stock = generate_preset_pass_manager(1, **device, seed_transpiler=seed).run(circuit)
    result = generate_dacsynth_pass_manager(1, **device, seed_transpiler=seed).run(circuit)
    assert pair_figures(result)[0] < pair_figures(stock)[0]
    assert summed_error(result, device["target"]) <= summed_error(stock, device["target"])
