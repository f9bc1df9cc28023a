"""The table of starts, and its one rule."""

import json

import pytest
from chips import chip
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import efficient_su2
from qiskit.transpiler import CouplingMap

from qiskit_dacsynth import generate_dacsynth_pass_manager
from qiskit_dacsynth.cli import main
from qiskit_dacsynth.pipeline import optimization, starts

GRID = chip("cz", 16, CouplingMap.from_grid(4, 4).get_edges(), seed=1)


@pytest.fixture
def built(monkeypatch):
    """The names of the families that are asked for starts."""
    names = []

    def noting(family):
        return family._replace(
            build=lambda source: names.append(family.name) or family.build(source)
        )

    monkeypatch.setattr(starts, "FAMILIES", tuple(map(noting, starts.FAMILIES)))
    return names


def report_on(circuit):
    manager = generate_dacsynth_pass_manager(2, target=GRID, seed_transpiler=1, effort="low")
    manager.run(circuit.measure_all(inplace=False))
    return manager.property_set["dacsynth_report"]


def test_the_others_give_way_to_a_start_that_is_far_ahead(built):
    circuit = QuantumCircuit(9)
    circuit.mcx(list(range(8)), 8)
    assert report_on(circuit)["start"] == "library"
    assert not {"line", "rewrite"} & set(built)


def test_a_circuit_that_fits_and_has_no_slack_is_only_placed(monkeypatch):
    monkeypatch.delattr(optimization, "search")
    report = report_on(efficient_su2(6, entanglement="pairwise", reps=4))
    assert report["start"] == "stock"
    assert report["after"]["loss"] <= report["before"]["loss"]


def test_a_circuit_that_fits_is_still_searched_if_gates_can_go():
    circuit = QuantumCircuit(6)
    for layer in range(40):
        circuit.cx(range(layer % 2, 5, 2), range(layer % 2 + 1, 6, 2))
        circuit.h(layer % 6)
    report = report_on(circuit)
    assert report["after"]["cx_depth"] < report["before"]["cx_depth"] / 2


def test_the_command_names_the_start(tmp_path, capsys):
    circuit = QuantumCircuit(8)
    for a in range(8):
        circuit.rzz(0.3, a, range(a)) if a else circuit.h(range(8))
    qasm2.dump(circuit, path := tmp_path / "dense.qasm")
    assert not main(["compile", str(path), "--device", "line", "--level", "1", "--json"])
    assert json.loads(capsys.readouterr().out)["start"] == "layers"
