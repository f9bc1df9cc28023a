"""What a user's editor, ``help()`` and manual show."""

import doctest
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

import qiskit_dacsynth
from qiskit_dacsynth import keywords, options
from qiskit_dacsynth.cli import main

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("name", qiskit_dacsynth.__all__)
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(qiskit_dacsynth, name))
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    )
    assert outcome.attempted
    assert not outcome.failed
    assert "docs/" not in text


def test_the_typed_options_are_those_that_are_accepted():
    hints = get_type_hints(keywords.PresetKeywords)
    assert set(keywords.MatrixKeywords.__annotations__) == set(options.Options.names())
    assert set(keywords.CnotPassKeywords.__annotations__) == set(options.PassOptions.names())
    for name, choices in options.PresetOptions.choices.items():
        assert get_args(hints[name]) == choices
    for name in options.PresetOptions.names():
        assert (
            f"{name}: "
            in qiskit_dacsynth.generate_dacsynth_pass_manager.__doc__
            + qiskit_dacsynth.CnotResynthesis.__doc__
        )


def test_mypy_finds_a_misspelled_option_and_a_bad_value(tmp_path):
    calls = [
        "CnotResynthesis(",
        "CliffordResynthesis(",
        "generate_dacsynth_pass_manager(2, ",
        "synthesize([[1]], ",
        "synthesize_parities([[1]], [[1]], ",
        "synth_cnot_depth_full_dac([[1]], ",
        "synth_clifford_depth_dac(None, ",
    ]
    lines = [
        f"q.{call}{option})"
        for call in calls
        for option in ('effort="low"', 'efort="low"', 'effort="lo"')
    ]
    (tmp_path / "user.py").write_text("\n".join(["import qiskit_dacsynth as q", *lines]))
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--follow-imports=silent",
        "--ignore-missing-imports",
        "user.py",
    ]
    found = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(ROOT)},
        capture_output=True,
        text=True,
    ).stdout
    wrong = {int(number) - 2 for number in re.findall(r"user.py:(\d+): error", found)}
    assert wrong == {number for number in range(len(lines)) if number % 3}, found


@pytest.mark.parametrize("page", ["README.md", "DESCRIPTION.md", "docs/tutorial.md"])
def test_the_snippets_of_a_page_run(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    blocks, names = (
        re.findall(r"```(python|sh)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL),
        {},
    )
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        for command in re.findall(r"\bdacsynth (compile .*)", code) if language == "sh" else ():
            assert main(shlex.split(command)) == 0
    assert names["compiled"].layout is not None


def test_the_description_needs_no_file_beside_it_and_the_citation_has_the_version():
    assert all(
        link.startswith("https://")
        for link in re.findall(r"\]\((.*?)\)", (ROOT / "DESCRIPTION.md").read_text())
    )
    assert f"version: {qiskit_dacsynth.__version__}\n" in (ROOT / "CITATION.cff").read_text()
