"""The starts that choose the order of a free layer's gates together with its swaps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from qiskit.transpiler import Layout

from ....rewrite.layers.emitter import Emitter
from ....rewrite.layers.finding import Layer, find_layers
from ....rewrite.layers.laying import ByParities, BySwaps, Method, lay_out
from ....runner import count_workers
from ....synthesis.coupled.graph import Graph
from ....synthesis.networks.parities import bricks, chains
from ....synthesis.networks.plans import swap_network, without_swaps
from ....synthesis.networks.swap_layers import SwapSearch
from ....warm_up import SWAP_LAYERS, prepare
from ...device.pairs import qubit_prices
from ...forms import is_barrier
from ...meaning import ROTATION_ABOUT, quarter_turns
from ...pauli_rows.draft import Draft
from ...pauli_rows.gate_set import plain_gate_set
from ...pauli_rows.opening import split_rotations
from ...rewriter import Terms
from ...steps import Listing, Step, moved, renumbered
from ..candidate import Candidate
from ..run import Run
from .formulas import Opened
from .routing_around import SabreRouter
from .start import Start

# Shares of all pairs: from which a network on a line may win, and up to which swap layers may.
_DENSE, _SPARSE = 0.2, 0.7
_MOST_PLACES = 2000  # the swap search keeps a table of all distances


def free_layers(opened: Opened, run: Run) -> Iterator[Start]:
    policy, given = run.policy, opened.candidate
    if policy.is_routed and not policy.may_lay_out:
        return
    qubits, tags = given.dag.num_qubits(), _term_tags(opened)
    head, tail = given.head_and_tail
    if any(
        len(s.wires) > len(s.qubits)
        or (len(s.wires) > 2 and not is_barrier(s))
        or (not s.name and s.operation.is_control_flow())
        for s in head
    ):
        return
    head, phase = _with_quarter_turns_whole(split_rotations(head))
    tag_of = {place: tags[step.source] for place, step in enumerate(head) if step.source in tags}
    parts = run.healthy_parts(qubits, 3 * qubits**0.5) if policy.is_routed else [None]
    if not parts or ((graph := parts[0]) and not qubits <= len(graph.neighbours) <= _MOST_PLACES):
        return
    size = graph.size if graph else qubits
    gates = replace(plain_gate_set(None), rotations=frozenset(ROTATION_ABOUT.values()))
    draft = Draft(given.dag, renumbered(head), size, gates, Terms(range(size)), phase)
    circuit = draft.reading.circuit.without_signs()
    layers = find_layers(circuit, {place: tag[0] for place, tag in tag_of.items()})
    if not layers or (
        graph and len(graph.distances(min(graph.neighbours))) < len(graph.neighbours)
    ):
        return
    router = SabreRouter(size, graph, int(run.rng.integers(1 << 30)))
    blank = _laid_out(given, run) if graph else given
    for method, suited in _methods(layers, graph, run):
        emitter = lay_out(suited, method, router)
        ordered = _in_order_of(emitter, draft.steps, tag_of)
        own = replace(draft, dag=blank.dag, order=ordered if tag_of else None)
        result = own.finish(emitter.circuit(circuit.frames.tolist()), own.reading.circuit, {})
        assert result.listing is not None
        bits = range(size, size + given.listing.wires - qubits)
        ending = moved(tail, [*result.ends[:qubits], *bits])
        for step in ending:
            result.dag.apply_operation_back(
                step.operation.op, [result.dag.qubits[w] for w in step.qubits], step.operation.cargs
            )
        origin = given.origin or given
        if tag_of:
            origin = replace(given, listed=Listing([*ordered, *tail], given.listing.wires))
        yield Start(replace(blank, origin=origin).replaced(result.dag, result.starts, result.ends))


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
    path = run.healthy_path(len(everyone)) if has_triangle or density >= _DENSE else None
    if path and any(pair not in graph.prices for pair in pairwise(path)):
        path = None  # it needs a dead pair, and other starts do not
    if path:
        if all(layer.leaders or layer.has_one_axis for layer in layers):
            networks = (chains, bricks) if pairs else (chains,)
            yield from ((ByParities(path, network), layers) for network in networks)
        if density >= _DENSE:
            yield BySwaps(swap_network(path[: len(qubits)], numbered), qubits), flat
    if pairs and (density <= _SPARSE or len(qubits) <= 12 or not path):
        device = run.policy.device
        sites = qubit_prices(device.noise, graph.size, 3 * len(qubits) ** 0.5)
        gate_time = 1 if device.has_gates and device.natives.rotors else 2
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
    layout = Layout({qubit: wire for wire, qubit in enumerate(given.dag.qubits)})
    blank = replace(given, dag=given.dag.copy_empty_like(), listed=None)
    return blank.through(run.policy.stock.but(initial_layout=layout).stages("layout"))


def _term_tags(opened: Opened) -> dict[int, tuple[int, int]]:
    """For each step of a free term, the number of its formula's step, and its own."""
    steps = enumerate(opened.free_steps)
    return {at: (number, term.start) for number, terms in steps for term in terms for at in term}


def _in_order_of(
    emitter: Emitter, steps: Sequence[Step], tags: dict[int, tuple[int, int]]
) -> list[Step]:
    """The steps, with the terms of each formula's step in the order in which they were laid."""
    rank = {tags[source]: place for place, source in enumerate(emitter.order) if source in tags}
    first: dict[int, int] = {}
    for source, (number, _) in tags.items():
        first.setdefault(number, source)

    def key(step: Step) -> tuple[int, int]:
        tag = tags.get(step.source)
        return (step.source, 0) if tag is None else (first[tag[0]], rank.get(tag, -1))

    return sorted(steps, key=key)


def _with_quarter_turns_whole(steps: Sequence[Step]) -> tuple[list[Step], float]:
    """A Clifford rotation between two CNOTs is one ``rzz``, so that it keeps the axes of its
    layer. Returns the phase that the steps lack, too."""
    kept: list[Step | None] = []
    on_wire: dict[int, list[int]] = {}
    phase = 0.0
    for step in steps:
        if step.name == "cx" and step.node is None:
            on_a, on_b = (on_wire.get(wire, []) for wire in step.wires)
            if len(on_b) > 1 and on_a[-1:] == on_b[-2:-1]:
                first, turn = kept[on_b[-2]], kept[on_b[-1]]
                is_turn = turn and turn.node is None and turn.name in ("rz", "p", "u1")
                if (
                    first
                    and turn
                    and is_turn
                    and first[:3] == step[:3]
                    and first.node is None
                    and quarter_turns(turn.params[0]) is not None
                ):
                    kept[on_b.pop()] = None
                    kept[on_b[-1]] = first._replace(name="rzz", params=turn.params)
                    phase += 0 if turn.name == "rz" else turn.params[0] / 2
                    continue
        for wire in step.wires:
            on_wire.setdefault(wire, []).append(len(kept))
        kept.append(step)
    return [step for step in kept if step], phase
