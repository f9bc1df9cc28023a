"""Each property of ``accept``, over entry points, levels, bases, graphs and features together.

``DACSYNTH_CASES=3000 pytest`` draws more cases than the usual few.
"""

import os

import numpy as np
import pytest
from cases import draw_case
from chips import dead_parts, operations, plain_loss, read_out, runs_on
from qiskit.exceptions import QiskitError
from qiskit.transpiler import generate_preset_pass_manager
from reference import is_pair
from simulation import Simulation, behave_alike

from qiskit_dacsynth import generate_dacsynth_pass_manager

PLUGINS = {
    "init": {"init_method": "dacsynth"},
    "stage": {"optimization_method": "dacsynth"},
    "both": {"init_method": "dacsynth", "optimization_method": "dacsynth"},
}


def final_bits(circuit):
    busy, bits = set(), set()
    for each in reversed(circuit.data):
        if each.name == "measure" and busy.isdisjoint([*each.qubits, *each.clbits]):
            bits.add(each.clbits[0])
        elif each.name != "barrier":
            busy.update(each.qubits, each.clbits)
    return bits


def boxes(circuit):
    found = (op for op, _ in operations(circuit) if op.name == "box")
    return sorted(repr(sorted(box.body.count_ops().items())) for box in found)


def depths(circuit):
    return circuit.depth(
        lambda each: is_pair(each) and not each.is_control_flow() and not each.is_directive()
    ), circuit.depth()


def gate_count(circuit):
    return sum(len(q) == 2 and hasattr(op, "to_matrix") for op, q in operations(circuit))


@pytest.mark.parametrize("seed", range(int(os.environ.get("DACSYNTH_CASES", "160"))))
def test_ours_has_each_good_property_of_stocks_result(seed):
    circuit, way, level, arguments, options, words = draw_case(seed)
    print(way, level, options, words)
    try:
        stock = generate_preset_pass_manager(level, **arguments).run(circuit)
    except QiskitError:
        pytest.skip("Qiskit cannot compile it")
    if way == "preset":
        manager = generate_dacsynth_pass_manager(level, **arguments, **options)
    else:
        manager = generate_preset_pass_manager(level, **arguments, **PLUGINS[way])
    ours, target = manager.run(circuit), arguments.get("target")
    assert manager.property_set["dacsynth_report"]["rejected"] == 0

    assert target is None or runs_on(ours, target) or not runs_on(stock, target)

    size = circuit.num_qubits
    zeros = range(size) if "zero_qubits" in options else range(size - circuit.num_ancillas, size)
    values = {each: 0.2 + 0.15 * place for place, each in enumerate(circuit.parameters)}
    given, theirs, found = (
        Simulation(each.assign_parameters(values, strict=False), size, zeros)
        for each in (circuit, stock, ours)
    )
    assert behave_alike(found, given) or not behave_alike(theirs, given)
    is_unitary = not {"measure", "reset"} & {op.name for op, _ in operations(circuit)}
    if is_unitary and np.allclose(theirs.amplitudes(), given.amplitudes(), atol=1e-5):
        assert np.allclose(found.amplitudes(), given.amplitudes(), atol=1e-5)

    assert final_bits(ours) >= final_bits(stock)
    assert boxes(ours) == boxes(stock)
    for (wires, state), (own_wires, own) in zip(theirs.snapshots, found.snapshots, strict=True):
        assert own_wires == wires
        assert np.allclose(own, state, atol=1e-5)
    if "initial_layout" in arguments:
        assert ours.layout.initial_index_layout()[:size] == arguments["initial_layout"]

    if target is not None and target.qubit_properties:
        ours, stock = read_out(ours), read_out(stock)
        assert len(dead_parts(ours, target)) <= len(dead_parts(stock, target))
        if dead_parts(stock, target) and not dead_parts(ours, target):
            return
        assert plain_loss(ours, target) <= plain_loss(stock, target) + 1e-9
    if options.get("objective") != "depth" and not ours.has_control_flow_op():
        assert depths(ours)[0] * gate_count(ours) <= depths(stock)[0] * gate_count(stock)
    if options.get("objective") == "cx_count":
        assert gate_count(ours) <= gate_count(stock)
    elif options.get("objective") != "error":
        assert all(own <= other for own, other in zip(depths(ours), depths(stock), strict=True))
