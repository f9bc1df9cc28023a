"""Each kind of step is spoiled on purpose, and its check must say so."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from chips import chip
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate, TGate
from qiskit.quantum_info import SparsePauliOp, random_clifford, random_statevector
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager
from reference import random_circuit

from qiskit_dacsynth import generate_dacsynth_pass_manager
from qiskit_dacsynth.circuit.ops import gate
from qiskit_dacsynth.pipeline.candidate import Candidate

FAULTS = ("gate", "sign", "outputs", "empty")
STEPS_OF = {
    "gates": ("search", "rewrite", "merge", "place"),
    "clifford": ("line",),
    "state": ("state",),
    "layer": ("layers",),
    "formula": ("formula", "order", "ladders", "groups", "network"),
    "diagonal": ("terms",),
    "controls": ("library",),
    "run": ("recognise",),
    "block": ("dense",),
    "vector": ("arrays",),
    "toffolis": ("t_layers",),
}


def motif(kind, rng):
    circuit = QuantumCircuit(5)
    if kind == "gates":
        for _ in range(4):
            circuit.ccx(*rng.permutation(5)[:3].tolist())
        for target in [1, 2, 3, 4] * 5:  # rotations that merge
            circuit.rz(0.1, 0)
            circuit.cx(0, target)
        return circuit.compose(random_circuit(5, 60, rng, ("h", "t", "rz")))
    if kind in ("clifford", "state"):
        return circuit.compose(random_clifford(5, seed=2).to_circuit()).compose(
            random_circuit(5, 60, rng, ("h", "s"))
        )
    if kind == "layer":
        for a, b in list(combinations(range(5), 2)) * 8:
            circuit.rzz(rng.random(), a, b)
    elif kind == "controls":
        circuit.mcx([0, 1, 2, 3], 4)
    elif kind == "toffolis":
        circuit.ccx([0, 1, 2], [1, 2, 3], [4, 4, 4])
    elif kind == "vector":
        circuit.prepare_state(random_statevector(32, seed=1))
    elif kind == "run":
        circuit.mcry(0.3, [0, 1, 2, 3], 4)
        circuit.mcrx(0.2, [4, 1, 2, 3], 0)
    elif kind == "block":
        circuit.compose(random_circuit(3, 200, rng, ("ry", "rz"), 0.5), range(3), inplace=True)
    else:
        letters = ["Z", "Z", "I"] if kind == "diagonal" else list("XYZ")
        labels = sorted({"".join(rng.choice(letters, 5)) for _ in range(60)})[-24:]
        formula = LieTrotter() if kind == "diagonal" else SuzukiTrotter(preserve_order=False)
        circuit.append(
            PauliEvolutionGate(
                SparsePauliOp(labels, rng.random(len(labels))), 0.3, synthesis=formula
            ),
            range(5),
        )
    return circuit


@cache
def steps_taken(kind, size, measures_early):
    """The arguments of each step, as the preset takes it."""
    rng, circuit = np.random.default_rng(size), QuantumCircuit(size, size + 1)
    circuit.compose(motif(kind, rng), range(5), inplace=True)
    circuit.ry(0.7, 0)
    for qubit in range(5, size):
        circuit.ry(0.2, qubit - 1)
        circuit.cx(qubit - 1, qubit)
    if measures_early:
        circuit.measure(2, size)
    for qubit in range(size):
        circuit.ry(0.1 + rng.random(), qubit)
    circuit.cx(1, 3)
    circuit.measure(range(size), range(size))
    taken, changed = {}, Candidate.changed

    def noted(candidate, name, ops, *others, **named):
        taken.setdefault(name, (candidate, ops, others, named))
        return changed(candidate, name, ops, *others, **named)

    target = chip("cz", 2 * size, CouplingMap.from_line(2 * size).get_edges(), seed=1)
    zeros = "all" if kind == "state" else ()
    options = {"target": target, "zero_qubits": zeros}
    if kind == "toffolis":
        turns = [
            each.replace(operation=TGate(), params=[]) if each.name == "ry" else each
            for each in circuit.data
        ]
        circuit.data, options = (
            turns,
            {"basis_gates": ["cx", "h", "s", "sdg", "t", "tdg", "x"], "objective": "t_depth"},
        )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Candidate, "changed", noted)
        generate_dacsynth_pass_manager(1, **options).run(circuit)
    return taken


def spoiled(ops, fault):
    items = list(ops)
    if fault == "empty":
        return ops.with_items(item for item in items if item[0].is_measurement)
    if fault == "gate":
        del items[np.flatnonzero(ops.each(lambda op: op.qubits > 1))[-1]]
    elif fault == "outputs":
        wires = [on[0] for op, on in items if op.is_measurement][-2:]
        items.append((gate("swap"), wires))
    elif "t" in ops.names:
        at = np.flatnonzero(ops.each(lambda op: op.name == "t"))[0]
        items[at] = gate("tdg"), items[at][1]
    else:
        at = np.flatnonzero(
            ops.each(lambda op: op.name in ("rz", "ry", "pauli_rotation") and not op.is_clifford)
        )[-1]
        items[at] = (
            gate(items[at][0].name, (*items[at][0].params[:-1], -items[at][0].params[-1])),
            items[at][1],
        )
    return ops.with_items(items)


@pytest.mark.parametrize("measures_early", [False, True])
@pytest.mark.parametrize("size", [5, 12, 60])
@pytest.mark.parametrize("kind", STEPS_OF)
def test_each_fault_in_each_step_is_found(kind, size, measures_early):
    taken = steps_taken(kind, size, measures_early)
    if kind == "layer" and measures_early:
        assert "layers" not in taken  # it needs a circuit without
        return
    for name in STEPS_OF[kind]:
        candidate, ops, others, named = taken[name]
        assert candidate.changed(name, ops, *others, **named).steps[-1].fault() is None
        for fault in FAULTS:
            assert (
                candidate.changed(name, spoiled(ops, fault), *others, **named).steps[-1].fault()
            ), (name, fault)


@pytest.mark.parametrize("size", [5, 60])
def test_a_wrong_layout_is_found(size):
    candidate, ops, (layouts, check), _ = steps_taken("gates", size, True)["search"]
    first, second = layouts.places(ops.blank)[1][:2]
    moves = [{first: second, second: first}.get(wire, wire) for wire in range(ops.qubits)]
    wrong = layouts.moved(ops.blank.qubits, (), moves)
    assert candidate.changed("search", ops, wrong, check).steps[-1].fault()


def test_a_symmetric_formula_that_is_not_mirrored_is_found():
    candidate, ops, _, named = steps_taken("formula", 5, False)["order"]
    order = np.arange(len(ops))
    order[:24] = order[:24][::-1]
    assert "mirrored" in candidate.changed("order", ops.take(order), **named).steps[-1].fault()


@pytest.mark.parametrize("fault", ["gate", "sign", "outputs", "empty"])
@pytest.mark.parametrize(
    ("kind", "name"),
    [("controls", "library"), ("run", "recognise"), ("block", "dense"), ("vector", "arrays")],
)
def test_a_fault_inside_a_construction_is_found(kind, name, fault):
    candidate, ops, others, named = steps_taken(kind, 12, False)[name]
    made = next(op for op in ops.counts if op.name.startswith("dacsynth"))
    wrong = made.operation.copy()
    body = wrong.definition = made.operation.definition.copy()
    if fault == "gate":
        del body.data[len(body.data) // 2]
    elif fault == "empty":
        body.clear()
    else:
        body.z(0) if fault == "sign" else body.swap(0, body.num_qubits - 1)
    table = [replace(op, operation=wrong) if op is made else op for op in ops.table]
    assert candidate.changed(name, replace(ops, table=table), *others, **named).steps[-1].fault()


@pytest.mark.rejects
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("size", [5, 11])
def test_a_faulty_result_is_counted_and_dropped(size, fault, rng, monkeypatch, caplog):
    changed = Candidate.changed
    monkeypatch.setattr(
        Candidate,
        "changed",
        lambda self, name, ops, *others: changed(self, name, spoiled(ops, fault), *others),
    )
    circuit = random_circuit(size, 80, rng, ("h", "t", "ry")).measure_all(inplace=False)
    device = {"target": chip("cz", size, CouplingMap.from_line(size)), "seed_transpiler": 1}
    manager = generate_preset_pass_manager(1, **device, optimization_method="dacsynth")
    assert manager.run(circuit) == generate_preset_pass_manager(1, **device).run(circuit)
    assert manager.property_set["dacsynth_report"]["rejected"] > 0
    assert "which is a bug" in caplog.text
