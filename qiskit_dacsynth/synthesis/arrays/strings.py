"""States on few strings, or on an affine subspace: a small state, and then a linear map."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations

import numpy as np

from ..clifford.local import PAULI_MATRIX, Y, Z
from .parts import Gate, Part, Plan, cnot, flips, ones, rank_of, rotation

_ORDERS = 60  # of the strings along a ladder
_MOST_MERGED = 200  # strings

Amplitudes = dict[int, complex]


def by_strings(part: Part) -> Iterator[Plan]:
    vector, wires = part.columns[:, 0], part.wires
    order = np.argsort(-np.abs(vector), kind="stable")
    strings = np.sort(order[: rank_of(np.abs(vector[order]))]).tolist()
    amplitudes = dict(zip(strings, vector[strings].tolist(), strict=True))
    basis = _basis([string ^ strings[0] for string in strings])
    if len(basis) < len(wires):
        yield _on_subspace(amplitudes, basis, wires)
    if 2 < len(strings) <= min(_MOST_MERGED, len(vector) / 2):
        yield _by_merging(amplitudes, wires)


def _on_subspace(amplitudes: Amplitudes, basis: list[int], wires: Sequence[int]) -> Plan:
    leads, offset = [each.bit_length() - 1 for each in basis], min(amplitudes)
    homes, spreading = _linear_map(basis, wires)
    order, vector = np.argsort(homes).tolist(), np.zeros((1 << len(basis), 1), dtype=complex)
    for string, amplitude in amplitudes.items():
        place = sum(((string ^ offset) >> leads[k] & 1) << bit for bit, k in enumerate(order))
        vector[place] = amplitude
    core = Part([wires[homes[k]] for k in order], vector / np.linalg.norm(vector))
    return [*[core] * bool(basis), *spreading, *flips(offset, wires)]


def _by_merging(amplitudes: Amplitudes, wires: Sequence[int]) -> Plan:
    """Backwards, two strings become one until the rest are independent."""
    undoing: list[Gate] = []
    while not _are_independent(list(amplitudes)):
        group, controls = list(amplitudes), {}
        while len(group) > 2:
            choices = (
                ([each for each in group if each >> qubit & 1 == value], qubit, value)
                for qubit in range(len(wires))
                for value in (0, 1)
            )
            proper = (each for each in choices if 2 <= len(each[0]) < len(group))
            group, qubit, controls[qubit] = min(proper, key=lambda each: len(each[0]))
        target, *others = ones(group[0] ^ group[1])
        low, spread = (
            min(group, key=lambda each: each >> target & 1),
            group[0] ^ group[1] ^ 1 << target,
        )
        amplitudes = {s ^ spread * (s >> target & 1): a for s, a in amplitudes.items()}
        both = np.array([amplitudes[low], amplitudes.pop(low | 1 << target)])
        amplitudes[low] = both[0] / abs(both[0]) * np.linalg.norm(both)
        # The reflection that merges them is a Z in another basis.
        axis = both + np.array([amplitudes[low], 0])
        turn = np.array([axis, [-axis[1].conjugate(), axis[0].conjugate()]]).T / np.linalg.norm(
            axis
        )
        undoing += [cnot(target, other) for other in others]
        undoing += [Gate({}, target, turn.conj().T), Gate(controls, target, PAULI_MATRIX[Z])]
        undoing.append(Gate({}, target, turn))
    merges = (each._replace(matrix=each.matrix.conj().T).moved(wires) for each in undoing[::-1])
    return [*_best_ladder(amplitudes, wires), *merges]


def _best_ladder(amplitudes: Amplitudes, wires: Sequence[int]) -> Plan:
    strings, rng = sorted(amplitudes), np.random.default_rng(0)
    commonest = sum(
        (2 * sum(s >> bit & 1 for s in strings) > len(strings)) << bit for bit in range(len(wires))
    )
    orders = [(root, [each for each in strings if each != root]) for root in strings]
    if _are_independent([*strings, commonest]):  # as for a W state, whose strings are near zero
        orders.append((commonest, strings))
    picks = (orders[pick] for pick in rng.integers(len(orders), size=_ORDERS).tolist())
    orders += [(root, rng.permutation(others).tolist()) for root, others in picks]
    return min((_ladder(amplitudes, root, others, wires) for root, others in orders), key=_volume)


def _ladder(amplitudes: Amplitudes, root: int, others: list[int], wires: Sequence[int]) -> Plan:
    """Two arms of rungs, of which the first k are 1 for the arm's k-th string."""
    arms = others[: len(others) // 2][::-1], others[len(others) // 2 :]
    homes, spreading = _linear_map(
        [a ^ b for arm in arms for a, b in pairwise([root, *arm])], wires
    )
    places = [wires[home] for home in homes]
    rungs, plan = (places[: len(arms[0])], places[len(arms[0]) :]), Plan()
    rests = [np.hypot.accumulate([abs(amplitudes[s]) for s in arm[::-1]])[::-1] for arm in arms]
    first = np.array([[abs(amplitudes.get(root, 0))], [rests[0][0]], [rests[1][0]], [0j]])
    plan.append(Part([rungs[0][0], rungs[1][0]], first / np.linalg.norm(first)))
    for arm, own, rest in zip(arms, rungs, rests, strict=True):
        for at, (here, there) in enumerate(pairwise(own)):
            angle = math.atan2(abs(amplitudes[arm[at]]), rest[at + 1])
            plan += [rotation(Y, angle, there), cnot(here, there), rotation(Y, -angle, there)]
        phases = np.diff(np.angle([amplitudes.get(each, 1) for each in (root, *arm)])).tolist()
        plan += [rotation(Z, phase, wire) for phase, wire in zip(phases, own, strict=True) if phase]
    return [*plan, *spreading, *flips(root, wires)]


def _volume(plan: Plan) -> float:
    """Depth times gates. Each pair that is used counts too, since routing pays for it."""
    clock: dict[int, int] = {}
    pairs = [
        (*each.controls, each.target) for each in plan if isinstance(each, Gate) and each.controls
    ]
    for a, b in pairs:
        clock[a] = clock[b] = max(clock.get(a, 0), clock.get(b, 0)) + 1
    return (max(clock.values(), default=0) + 8) * (len(pairs) + 2 * len({*map(frozenset, pairs)}))


def _linear_map(images: list[int], wires: Sequence[int]) -> tuple[list[int], list[Gate]]:
    """The qubit on which each input should start, and CNOTs that take it to its image.

    The other qubits start in zero. The greedy search runs backwards, from the ends of the path
    inwards, and Gaussian elimination finishes what it leaves.
    """
    qubits, steps = range(len(wires)), list[Gate]()
    rows = [sum((image >> qubit & 1) << k for k, image in enumerate(images)) for qubit in qubits]

    def merit(pair: tuple[int, ...]) -> tuple[int, ...]:
        control, target = pair
        gain = rows[target].bit_count() - (rows[target] ^ rows[control]).bit_count()
        return gain, -abs(target - control), abs(2 * target - len(wires) + 1)

    def add(control: int, target: int) -> None:
        rows[target] ^= rows[control]
        steps.append(cnot(wires[control], wires[target]))

    while len(wires) > 1 and merit(best := max(permutations(qubits, 2), key=merit))[0] > 0:
        add(*best)
    homes: list[int] = []
    for k in range(len(images)):
        holders = [qubit for qubit in qubits if rows[qubit] >> k & 1]
        homes.append(min({*holders} - {*homes}, key=lambda qubit: rows[qubit].bit_count()))
        for qubit in (each for each in holders if each != homes[k]):
            add(homes[k], qubit)
    return homes, steps[::-1]


def _are_independent(strings: list[int]) -> bool:
    return len(_basis([each ^ strings[0] for each in strings])) == len(strings) - 1


def _basis(strings: list[int]) -> list[int]:
    """Of their span. The highest bit of each is in no other."""
    basis: list[int] = []
    for string in strings:
        for each in basis:
            string = min(string, string ^ each)
        if string:
            basis = [*(min(each, each ^ string) for each in basis), string]
    return basis
