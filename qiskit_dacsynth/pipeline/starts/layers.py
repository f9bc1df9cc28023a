"""The starts that choose the order of a free layer's gates together with its swaps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit.transpiler import Layout

from ...circuit.equality import difference
from ...circuit.meaning import PAULI_ROTATION, ROTATION_ABOUT
from ...circuit.ops import Op, Ops, gate
from ...circuit.primitives import ladder
from ...device.pairs import qubit_costs
from ...jit.kernels import Array
from ...passes.clifford.draft import Draft
from ...passes.clifford.gate_set import plain_gate_set
from ...passes.clifford.opening import split_rotations
from ...passes.rewriter import Constraints
from ...rewrite.layers.finding import Layer, find_layers
from ...rewrite.layers.laying import ByParities, BySwaps, Method, lay_out
from ...rewrite.rows import NO_SOURCE, SOURCE
from ...runner import count_workers
from ...synthesis.coupled.graph import Graph
from ...synthesis.networks.parities import bricks, chains
from ...synthesis.networks.plans import swap_network, without_swaps
from ...synthesis.networks.swap_layers import SwapSearch
from ...warm_up import SWAP_LAYERS, prepare
from ..candidate import Candidate
from ..run import Run
from .formulas import Terms
from .routing_around import SabreRouter
from .start import Source, Start

# Shares of all pairs: from which a network on a line may win, and up to which swap layers may.
_DENSE, _SPARSE = 0.2, 0.7
_MOST_PLACES = 2000  # the swap search keeps a table of all distances


def free_layers(source: Source) -> Iterator[Start]:
    assert source.terms is not None
    return laid_layers(source.terms, source.run)


def laid_layers(terms: Terms, run: Run) -> Iterator[Start]:
    policy, ops = run.policy, terms.candidate.ops
    is_unsuited = ops.each(
        lambda op: op.width > op.qubits or op.bodies != () or (op.width > 2 and not op.is_barrier)
    )
    if (policy.is_routed and not policy.may_lay_out) or (is_unsuited & ~ops.is_final).any():
        return
    graph = run.live_part(ops.qubits) if policy.is_routed else None
    if policy.is_routed and not (graph and ops.qubits <= len(graph.neighbours) <= _MOST_PLACES):
        return
    terms = terms.reordered(terms.mirrored(_sorted_within_steps(terms, ops.widths)))
    given, ops = terms.candidate, terms.candidate.ops
    head, sources = _head(ops)
    size, steps = graph.size if graph else ops.qubits, _free_steps(terms)[sources]
    gates = replace(plain_gate_set(None), rotations=frozenset(ROTATION_ABOUT.values()))
    draft = Draft(replace(head, qubits=size, width=size), gates, Constraints(range(size)))
    circuit = draft.reading.circuit.without_signs()
    layers = find_layers(circuit, {at: step for at, step in enumerate(steps.tolist()) if step >= 0})
    if not layers or (
        graph and len(graph.distances(min(graph.neighbours))) < len(graph.neighbours)
    ):
        return
    router = SabreRouter(size, graph, int(run.rng.integers(1 << 30)))
    blank = _laid_out(given, run) if graph else given
    for method, suited in _methods(layers, graph, run):
        emitter = lay_out(suited, method, router)
        found, ranks = emitter.circuit(circuit.frames.tolist()), np.zeros(len(ops), dtype=np.int64)
        laid = [source for source in emitter.order if source != NO_SOURCE]
        ranks[sources[laid]] = np.arange(len(laid))
        order = _sorted_within_steps(terms, ranks, only_pairs=True)
        # Other layers may have put a symmetric formula's swaps out of step.
        if (mirrored := terms.mirrored(order)).tolist() != order.tolist() and difference(
            ops.take(order), ops.take(mirrored)
        ):
            continue
        new_order = np.argsort(np.argsort(mirrored)[sources], kind="stable")
        found.rows[:, SOURCE] = np.append(np.argsort(new_order), NO_SOURCE)[found.rows[:, SOURCE]]
        own = replace(draft, ops=replace(draft.ops.take(new_order), blank=blank.ops.blank))
        result = own.finish(found, own.reading.circuit, {})
        result = replace(
            result, ops=result.ops.then(ops.take(ops.is_final).moved(result.final, result.ops))
        )
        yield Start(
            terms.reordered(mirrored).candidate.after(
                "layers", result, own.constraints, blank.layouts
            )
        )


def _methods(
    layers: list[Layer], graph: Graph | None, run: Run
) -> Iterator[tuple[Method, list[Layer]]]:
    """Ways to lay the layers, each with the layers as it takes them."""
    flat = _without_triangles(layers)
    pairs = {pair for layer in flat for pair in layer.pairs}
    qubits = sorted({qubit for pair in pairs for qubit in pair})
    number = {qubit: index for index, qubit in enumerate(qubits)}
    numbered = sorted((number[a], number[b]) for a, b in pairs)
    if graph is None:
        yield from [(BySwaps(without_swaps(qubits, numbered), qubits), flat)] * bool(pairs)
        return
    density = 2 * len(pairs) / max(len(qubits) * (len(qubits) - 1), 1)
    has_triangle = len(flat) < len(layers)
    everyone = {qubit for layer in layers for pair in layer.pairs for qubit in pair}
    path = run.live_path(len(everyone)) if has_triangle or density >= _DENSE else None
    if path:
        if all(layer.leaders or layer.has_one_axis for layer in layers):
            networks = (chains, bricks) if pairs else (chains,)
            yield from ((ByParities(path, network), layers) for network in networks)
        if density >= _DENSE:
            yield BySwaps(swap_network(path[: len(qubits)], numbered), qubits), flat
    if pairs and (density <= _SPARSE or len(qubits) <= 12 or not path):
        device = run.device
        sites = qubit_costs(device.noise, graph.size, 3 * len(qubits) ** 0.5)
        gate_time = 1 if device.has_gates and device.natives.pair_rotations else 2
        search = SwapSearch(graph, sites, len(qubits), numbered, gate_time)
        if (plan := search.without_swaps()) is not None:
            plans = [plan]
        else:
            with run.runner.off_the_clock():
                prepare(SWAP_LAYERS, count_workers(run.policy.options))
            plans = search.plans(run.runner, run.rng, run.policy.options.effort)
        yield from ((BySwaps(plan, qubits), flat) for plan in plans)


def _without_triangles(layers: list[Layer]) -> list[Layer]:
    flat, before = [], []
    for layer in layers:
        before += layer.before
        if layer.leaders:
            before += layer.operations
        else:
            flat.append(Layer(before, layer.pairs))
            before = []
    return flat


def _laid_out(given: Candidate, run: Run) -> Candidate:
    """An empty circuit on the device's qubits, where qubit k lies on the k-th."""
    layout = Layout({qubit: wire for wire, qubit in enumerate(given.ops.blank.qubits)})
    blank = replace(given, form=given.ops.blank)
    return blank.through(run.policy.stock.but(initial_layout=layout).stages("layout"))


def _free_steps(terms: Terms) -> Array:
    """For each term on a pair, the number of the step within which it may move; and else -1."""
    ops, steps = terms.candidate.ops, np.full(len(terms.candidate.ops), -1)
    # A Clifford term is no rotation, and would change the axes of those after it.
    is_clifford = ops.each(
        lambda op: op.name == PAULI_ROTATION and gate("rz", op.params[1:]).is_clifford
    )
    spoiled = {step.leader for step in terms.free_steps if is_clifford[step.span].any()}
    for number, step in enumerate(terms.free_steps):
        steps[step.span] = -1 if step.leader in spoiled else number
    return np.where(ops.is_pair, steps, -1)


def _sorted_within_steps(terms: Terms, keys: Array, only_pairs: bool = False) -> Array:
    order, is_free = np.arange(len(keys)), _free_steps(terms) >= 0
    for step in terms.free_steps:
        own = np.array(step.span, dtype=np.int64)
        own = own[is_free[own]] if only_pairs else own
        order[own] = own[np.argsort(keys[own], kind="stable")]
    return order


def _head(ops: Ops) -> tuple[Ops, Array]:
    """All but the final measurements, with one rotation to a gate; and each one's old index.

    A Clifford rotation between two CNOTs is one ``rzz``, so that it keeps the axes of its layer.
    """

    def as_gate(op: Op) -> Any:
        if op.name != PAULI_ROTATION:
            return split_rotations(op)
        return ladder(op) if op.qubits == 1 or gate("rz", op.params[1:]).is_clifford else None

    indices = np.flatnonzero(~ops.is_final)
    split, sources = ops.take(indices).substituted(as_gate)
    items: list[Any] = list(split) if any(map(_is_quarter_turn, split.counts)) else []
    on_wire: dict[int, list[int]] = {}
    for index, (op, wires) in enumerate(items):
        on_a, on_b = (on_wire.get(wire, []) for wire in wires) if op is gate("cx") else ([], [])
        if (
            on_b[1:]
            and on_a[-1:] == on_b[-2:-1]
            and items[on_b[-2]] == (op, wires)
            and _is_quarter_turn(turn := items[on_b[-1]][0])
        ):
            items[index] = items[on_b.pop()] = None
            items[on_b[-1]] = gate("rzz", turn.params), wires
            split = split.plus_phase(0 if turn.name == "rz" else turn.params[0] / 2)
            continue
        for wire in wires:
            on_wire.setdefault(wire, []).append(index)
    if items:
        split, sources = split.with_items(filter(None, items)), sources[list(map(bool, items))]
    return split, indices[sources]


def _is_quarter_turn(op: Op) -> bool:
    return op.name in ("rz", "p", "u1") and op.is_clifford
