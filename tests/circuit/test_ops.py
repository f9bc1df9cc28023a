import pytest
from cases import draw_case
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import Operator, SparsePauliOp
from reference import pair_figures, random_circuit

from qiskit_dacsynth.circuit.dag import read_dag, read_qiskit_circuit, write_dag
from qiskit_dacsynth.circuit.metrics import metrics_of
from qiskit_dacsynth.circuit.primitives import ladder
from qiskit_dacsynth.circuit.terms import commuting_levels, folded


@pytest.mark.parametrize("seed", range(25))
def test_a_dag_is_written_as_it_was_read(seed):
    dag = circuit_to_dag(draw_case(seed).circuit)
    assert write_dag(read_dag(dag)) == dag


def test_metrics_are_qiskits(rng):
    circuit = random_circuit(6, 80, rng).measure_all(inplace=False)
    found = metrics_of(read_qiskit_circuit(circuit))
    assert found["depth"] == circuit.depth()
    assert (found["cx_depth"], found["cx_count"]) == pair_figures(circuit)


@pytest.mark.parametrize("seed", range(10))
def test_ladders_fold_into_terms_that_may_be_sorted_by_level(seed, rng):
    labels = ["".join(rng.choice(list("IXYZZZ"), 4)) for _ in range(12)]
    circuit = random_circuit(4, 6, rng, ("h", "rz", "s"))
    circuit.compose(PauliEvolutionGate(SparsePauliOp(labels), 0.2).definition, inplace=True)
    ops = folded(read_qiskit_circuit(circuit))
    assert sum(op.name == "cx" for op, _ in ops) <= 6
    levels = commuting_levels(ops)
    ordered = ops.take(sorted(range(len(ops)), key=levels.__getitem__))
    assert Operator(dag_to_circuit(write_dag(ordered.substituted(ladder)[0]))) == Operator(circuit)
