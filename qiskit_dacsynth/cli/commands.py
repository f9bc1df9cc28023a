"""What each of the commands does."""

from __future__ import annotations

import math
import secrets
import time
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Target, generate_preset_pass_manager

from ..circuit.dag import read_qiskit_circuit
from ..device.gates import Device
from ..device.metrics import Metrics
from ..device.success import outputs_of
from ..formats.circuits import parse_circuit
from ..formats.files import naming
from ..formats.matrices import parse_matrix
from ..formats.notes import Notes
from ..options import CNOT_OPTIONS, Options
from ..passes.clifford.resynthesis import CliffordResynthesis
from ..passes.cnot.resynthesis import CnotResynthesis
from ..passes.functions import synthesize
from ..pipeline.policy import EFFORT_AT_LEVEL, check_t_objective
from ..pipeline.stock import is_clifford_t_basis
from ..plugins.preset import generate_dacsynth_pass_manager
from ..runner import count_workers
from ..synthesis.api import synthesize_parities
from ..warm_up import CLIFFORDS, EVERYTHING, prepare
from .devices import device_arguments
from .inputs import name_of, options_of, read, zero_qubits_of
from .opening import closed_gates, decompose, inline_custom_gates, opaque_gates
from .outputs import Outputs, progress_bar, without_dead_warning
from .reports import compile_text, optimize_text, synth_text

_QC_GATES = ["cx", "h", "s", "sdg", "x", "y", "z", "t", "tdg", "rx", "ry", "rz"]


def compile(arguments: Namespace) -> None:
    options = options_of(arguments)
    given, input_format = read(arguments.input, parse_circuit)
    outputs = Outputs(
        arguments,
        [arguments.input, arguments.device],
        input_format if input_format in ("qpy", "qasm3") else "qasm2",
    )
    circuit = inline_custom_gates(given, keeps_wide=True)
    for name in sorted(opaque_gates(inline_custom_gates(given))):
        raise ValueError(f"{name_of(arguments.input)}: the opaque gate {name!r} cannot be compiled")
    device = device_arguments(arguments.device, arguments.basis, circuit.num_qubits)
    if zeros := zero_qubits_of(arguments, given):
        options["zero_qubits"] = zeros
    seed = options["seed"] = secrets.randbits(31) if arguments.seed is None else arguments.seed
    device["seed_transpiler"], level = abs(seed) % (1 << 63), arguments.level
    if outputs.format == "stim" and level > 1:
        # From level 2, Qiskit's two-qubit resynthesis turns Cliffords into general angles.
        options = {"effort": EFFORT_AT_LEVEL[level], "allow_permutation": True, **options}
        level = 1
    device["qubits_initially_zero"] = False  # only those that are declared
    measures = "measure" in read_qiskit_circuit(circuit).names
    options["borrow_qubits"] = (
        measures if arguments.borrow_qubits is None else arguments.borrow_qubits
    )
    model = Device(device.get("target"))
    model.check_objective(arguments.objective)
    counts_t = is_clifford_t_basis(device.get("basis_gates"), device.get("target"))
    check_t_objective(arguments.objective, counts_t)
    stock, theirs = _compiled(
        generate_preset_pass_manager(level, **device), circuit, model, counts_t
    )
    outputs.encode(stock)  # ours has the same gates, so any lack shows now
    prepare(CLIFFORDS, count_workers(Options(workers=arguments.workers)))
    with progress_bar() as progress, without_dead_warning():
        manager = generate_dacsynth_pass_manager(level, **device, **options, progress=progress)
        result, ours = _compiled(manager, circuit, model, counts_t)
    ran = manager.property_set["dacsynth_report"]
    notes = Notes.of(result).on_top_of(Notes.of(given), result.num_qubits)
    report = {
        "qubits": given.num_qubits,
        "device_qubits": result.num_qubits,
        "stock": theirs,
        "ours": ours,
        "zero_qubits": zeros,
        "borrowed_qubits": ran["borrowed_qubits"],
        "start": ran["start"],
        "input_layout": notes.inputs,
        "permutation": notes.permutation,
    }
    if given.layout is not None:
        result = notes.apply(result)
    outputs.deliver({"stock Qiskit": stock, "dacsynth": result}, report, compile_text, False, model)


def optimize(arguments: Namespace) -> None:
    options, rewrite = options_of(arguments), arguments.rewrite
    for name in CNOT_OPTIONS if rewrite == "clifford" else ():
        if name in options:
            raise ValueError(f"--{name.replace('_', '-')} is for CNOTs, not for --rewrite clifford")
    before, input_format = read(arguments.input, parse_circuit)
    outputs = Outputs(arguments, [arguments.input], input_format)
    zeros = options["zero_qubits"] = zero_qubits_of(arguments, before)
    if arguments.decompose:
        before = decompose(before, rewrite)
    outputs.encode(before)  # the result has the same gates, so any lack shows now
    if rewrite == "clifford" and outputs.format == "qc":
        options["target"] = Target.from_configuration(_QC_GATES)
    with progress_bar() as progress:
        kind = CliffordResynthesis if rewrite == "clifford" else CnotResynthesis
        resynthesis = kind(**options, progress=progress)
        after = resynthesis(before)
    closed = closed_gates(before, rewrite)
    report = {
        "qubits": before.num_qubits,
        **resynthesis.property_set["dacsynth_report"],
        "rewrite": rewrite,
        "closed_gates": closed.total(),
        "closed_by_name": dict(closed.most_common()),
        "decomposed": arguments.decompose,
        "zero_qubits": zeros,
        "permutation": Notes.of(after).permutation,
    }
    outputs.deliver(
        {"before": before, "after": after}, report, optimize_text, counts_all=rewrite == "cnot"
    )


def synth(arguments: Namespace) -> None:
    options = options_of(arguments)
    if arguments.source is not None and arguments.coupling_map is not None:
        raise ValueError("--coupling-map is for a matrix, not for parity tables")
    paths = [path for path in (arguments.source, arguments.input) if path is not None]
    tables = [read(path, parse_matrix) for path in paths]
    outputs = Outputs(arguments, paths, "qasm2")
    started = time.perf_counter()
    solve: Callable[..., Any] = synthesize if arguments.source is None else synthesize_parities
    with progress_bar() as progress, naming(name_of(arguments.input)):
        found = solve(*tables, **options, progress=progress)
    circuit = found.to_circuit()
    report = {
        "qubits": len(found.permutation),
        "depth": found.depth,
        "cx_count": len(found.gates),
        "method": found.method,
        "seconds": time.perf_counter() - started,
        "permutation": Notes.of(circuit).permutation,
    }
    outputs.deliver({found.method: circuit}, report, synth_text, counts_all=True)


def warm_up(arguments: Namespace) -> None:
    started = time.perf_counter()
    count = prepare(EVERYTHING, count_workers(Options(workers=arguments.workers)))
    seconds = time.perf_counter() - started
    print(
        f"compiled {count} kernels in {seconds:.0f} s"
        if count
        else "all kernels are compiled already"
    )


def _compiled(
    manager: Any, circuit: QuantumCircuit, device: Device, counts_t: bool
) -> tuple[QuantumCircuit, dict[str, Any]]:
    """The result and its figures, among them those that a calibrated target allows."""
    started = time.perf_counter()
    try:
        result = manager.run(circuit)
    except QiskitError as error:
        raise ValueError(
            f"Qiskit cannot compile this circuit for the device: {error.message}"
        ) from error
    seconds = time.perf_counter() - started
    ops = read_qiskit_circuit(result)
    metrics = Metrics(ops, device.noise, () if "measure" in ops.names else outputs_of(result))
    try:
        duration = None if device.target is None else result.estimate_duration(device.target)
    except QiskitError:  # control flow, or a gate without one
        duration = None
    budget = metrics.budget
    losses = {
        "error": budget.pair_error,
        "loss": budget.loss,
        "success": math.exp(-budget.loss),
        "gate_loss": budget.gates,
        "readout_loss": budget.readout,
        "idle_loss": budget.idle,
    }
    return result, {
        "cx_depth": metrics.cx_depth,
        "cx_count": metrics.cx_count,
        "depth": metrics.depth,
        "t_count": metrics.t_count if counts_t else None,
        "t_depth": metrics.t_depth if counts_t else None,
        "duration": duration,
        **(losses if device.noise.is_calibrated else dict.fromkeys(losses)),
        "dead": sorted(map(list, budget.dead)),
        "seconds": seconds,
    }
