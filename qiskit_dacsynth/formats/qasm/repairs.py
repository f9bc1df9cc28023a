"""OpenQASM that Qiskit or Stim writes, but Qiskit cannot import. Lines keep their numbers."""

from __future__ import annotations

import re
from functools import partial

from ..limits import check_bytes

_PHASE_GATE = re.compile(r"\bgate\s+(global_phase\w*)\s*\(\s*\w+\s*\)\s*\{\s*\}")
_DELAY = re.compile(r"\bopaque\s+(delay(?:_[0-9]{6,})?)\s*\(\s*\w+\s*\)\s*\w+\s*;")
_SUBROUTINE = re.compile(
    r"\bdef (?P<name>\w+)\((?P<qubits>qubit \w+(?:, qubit \w+)*)\) "
    r"(?:-> bit \{ bit b; (?P<measuring>[^{}\n]{1,300})return b;|\{ (?P<plain>[^{}\n]{1,300})) ?\}"
)


def with_one_delay(code: str, declaration: str) -> str:
    """In OpenQASM 2, Qiskit declares another opaque gate for each length of delay.

    Here they are all called ``delay``, and the first has this declaration.
    """
    names = {match[1] for match in _DELAY.finditer(code)}
    if not names:
        return code
    first = iter([declaration])
    code = _DELAY.sub(lambda match: next(first, "") + "\n" * match[0].count("\n"), code)
    return re.sub(r"\bdelay_\w+", lambda word: "delay" if word[0] in names else word[0], code)


def importable(code: str) -> str:
    # Qiskit writes a GlobalPhaseGate as an empty gate on no qubits.
    for match in _PHASE_GATE.finditer(code):
        code = code.replace(match[0], "\n" * match[0].count("\n"))
        code = re.sub(rf"\b{match[1]}(?=\s*\()", "gphase", code)
    # Stim writes measurements and resets in other bases as subroutines of one line.
    for match in _SUBROUTINE.finditer(code):
        call = rf"^(?:(\w+\[[0-9]+\]) = )?{match['name']}\((\w+\[[^()\n]*\])\);"
        code = re.sub(call, partial(_inlined, match), code.replace(match[0], ""), flags=re.M)
        check_bytes(len(code))
    if not re.search(r"\bgate\s+sxdg\b", code):  # Stim takes it for one of stdgates.inc
        code = re.sub(r"^sxdg (\w+\[[0-9]+\]);", r"sx \1; x \1;", code, flags=re.M)
    return code


def _inlined(definition: re.Match[str], call: re.Match[str]) -> str:
    formal, actual = re.findall(r"qubit (\w+)", definition["qubits"]), call[2].split(",")
    if len(formal) != len(actual) or bool(call[1]) != bool(definition["measuring"]):
        return call[0]  # for the importer to refuse
    names = {**dict(zip(formal, actual, strict=True)), "b": call[1] or "b"}
    body = definition["measuring"] or definition["plain"]
    return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), body)
