import json

import numpy as np
import pytest
from chips import operations
from qiskit.circuit.library import LinearFunction
from qiskit.transpiler import CouplingMap
from reference import (
    CLIFFORD_T,
    assert_same_operator,
    figures,
    pair_figures,
    random_circuit,
    random_invertible,
    run_gates,
    used_pairs,
    with_outputs_home,
)
from simulation import Simulation, behave_alike

from qiskit_dacsynth import __version__, read_circuit, write_circuit
from qiskit_dacsynth.cli import main


@pytest.fixture
def circuit(rng, tmp_path):
    made = random_circuit(5, 80, rng, CLIFFORD_T, cnot_share=0.8)
    write_circuit(made, tmp_path / "in.qc")
    return made


def test_version(dacsynth):
    assert dacsynth("--version") == (0, f"dacsynth {__version__}\n", "")


def test_without_an_output_only_the_figures_are_printed(dacsynth, circuit, tmp_path):
    status, out, _ = dacsynth("optimize in.qc")
    assert status == 0
    assert out.splitlines()[1].split()[:2] == ["depth", str(circuit.depth())]
    assert all(name in out for name in ("CNOT count", "T-count", "T-depth"))
    assert [path.name for path in tmp_path.iterdir()] == ["in.qc"]


@pytest.mark.parametrize("output", ["out.qasm", "out.qasm3", "out.qpy", "in.qc"])
def test_the_output_is_equal_and_is_what_the_report_says(output, dacsynth, circuit):
    status, out, _ = dacsynth(f"optimize in.qc -o {output} --json --effort low --seed 3")
    result, report = read_circuit(output), json.loads(out)
    assert (status, report["permutation"], report["after"]) == (0, None, figures(result))
    assert result.depth() < circuit.depth()
    assert_same_operator(circuit, result)


def test_permutations_accumulate_over_runs(dacsynth, circuit):
    for flags in ("--allow-permutation --method gauss", "--allow-permutation", ""):
        _, out, _ = dacsynth(f"optimize in.qc -o in.qc {flags}")
        result = read_circuit("in.qc")
        assert out.split(": ")[-1].split() == list(map(str, result.layout.final_index_layout()))
        assert_same_operator(circuit, result)


def test_standard_input_and_output(dacsynth, circuit, tmp_path):
    status, out, err = dacsynth(
        "optimize - -o - --to qasm2 --json", (tmp_path / "in.qc").read_bytes()
    )
    (tmp_path / "piped").write_text(out)
    assert (status, out[:12]) == (0, "OPENQASM 2.0")
    assert json.loads(err)["before"] == figures(circuit)
    assert_same_operator(circuit, read_circuit("piped"))


def test_zeros_are_used_only_when_asked_for(dacsynth):
    text = b".v a b z\n.i a b\nBEGIN\ntof z a\ntof a b\nEND"
    for flag, count in (
        ("", 2),
        ("--use-ancillas", 1),
        ("--zero-qubits 2", 1),
        ("--zero-qubits all", 0),
    ):
        assert (
            json.loads(dacsynth(f"optimize - --json {flag}", text)[1])["after"]["cx_count"] == count
        )


def test_a_coupling_map(dacsynth):
    text = b".v a b c\nBEGIN\ntof a b\ntof b c\ntof a b\ntof b c\ntof a b\ntof a b\nEND"
    assert dacsynth("optimize - -o out.qc --coupling-map 0-1,1-2", text)[0] == 0
    assert used_pairs(read_circuit("out.qc")) == {(0, 1), (1, 2)}


@pytest.mark.parametrize("flag", ["", "--allow-permutation"])
def test_synth(flag, dacsynth, rng):
    np.savetxt("m.csv", matrix := random_invertible(8, rng), fmt="%d", delimiter=",")
    status, out, _ = dacsynth(f"synth m.csv -o out.qasm --json {flag}")
    result = read_circuit("out.qasm")
    assert (status, json.loads(out)["depth"]) == (0, result.depth())
    assert np.array_equal(LinearFunction(with_outputs_home(result)).linear, matrix)


def test_synth_between_parity_tables(dacsynth, tmp_path):
    (tmp_path / "source").write_text("10\n01\n00")
    assert dacsynth("synth - --source source -o out.qc", b"11\n01\n10")[0] == 0
    result = read_circuit("out.qc")
    gates = [[result.find_bit(qubit).index for qubit in gate.qubits] for gate in result.data]
    assert run_gates(gates, np.eye(3, 2)).tolist() == [[1, 1], [0, 1], [1, 0]]


def test_a_plot_shows_wire_names_as_text(dacsynth, tmp_path):
    text = b".v $\\bad$ 007\nBEGIN\ntof 007 $\\bad$\nEND"
    assert dacsynth("optimize - --plot p.svg", text)[0] == 0
    assert "007" in (tmp_path / "p.svg").read_text()
    assert dacsynth("synth - --plot p.png", b"1")[0] == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "stdin", "cause"),
    [
        ("", b"", "required"),
        ("optimize missing.qc", b"", "missing.qc: No such file"),
        ("optimize .", b"", "directory"),
        ("optimize - -o out.qc", b".v a\nBEGIN\nH\nEND", "standard input: line 3"),
        ("optimize in.qc --effort most", b"", "--effort"),
        ("optimize in.qc --workers 0", b"", "workers"),
        ("optimize in.qc --zero-qubits 9", b"", "index 9"),
        ("optimize in.qc --coupling-map 0-1-2", b"", "coupling_map"),
        ("optimize in.qc -o out.txt", b"", "names no circuit format"),
        ("optimize in.qc -o nowhere/out.qc", b"", "folder does not exist"),
        ("optimize in.qc --plot in.qc", b"", "would overwrite"),
        ("optimize in.qc --plot p.bmp", b"", "extension"),
        ("optimize - -o out.stim", b"qreg q[1]; U(1,0,0) q[0];", "no gate 'u'"),
        ("optimize - --use-ancillas", b"qreg q[1];", "declares no ancillas"),
        ("optimize in.qc --rewrite clifford --method dac", b"", "--method is for CNOTs"),
        ("compile in.qc", b"", "--device"),
        ("compile in.qc --device torus", b"", "heavy-hex"),
        ("compile in.qc --device 0-1", b"", "5 qubits, but the device has only 2"),
        ("compile in.qc --device 0-1,2-3,3-4", b"", "Qiskit cannot compile"),
        ("compile in.qc --device no.json", b"", "no.json: No such file"),
        ("compile in.qc --device line --basis cz hh", b"", "'hh'"),
        ("compile in.qc --device line -o out.stim", b"", "Stim has no gate"),
        ("synth - -o out.qc", b"11\n11", "singular"),
    ],
)
def test_bad_input_gets_one_line_and_changes_no_file(
    line, stdin, cause, dacsynth, circuit, tmp_path
):
    status, out, err = dacsynth(line, stdin)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert [read_circuit(path) for path in tmp_path.iterdir()] == [circuit]


@pytest.mark.parametrize(
    "device", ["all", "line", "grid", "heavy-hex", "0-1,1-2,2-3,3-4", "d.json", "FakeLimaV2"]
)
def test_compile(device, dacsynth, circuit, tmp_path):
    (tmp_path / "d.json").write_text("[[0, 1], [1, 2], [1, 3], [3, 4]]")
    status, out, _ = dacsynth(f"compile in.qc --device {device} --level 1 -o out.qasm --json")
    result, report = read_circuit("out.qasm"), json.loads(out)
    assert status == 0
    assert (report["ours"]["cx_depth"], report["ours"]["cx_count"]) == pair_figures(result)
    assert report["ours"]["cx_depth"] < report["stock"]["cx_depth"]
    assert set(result.count_ops()) <= {"cx" if device == "FakeLimaV2" else "cz", "rz", "sx", "x"}
    assert (report["ours"]["duration"] is not None) == (device == "FakeLimaV2")
    if result.num_qubits < 10:
        assert_same_operator(circuit, result)


def test_compile_prints_a_table_and_draws_both_circuits(dacsynth, circuit, tmp_path):
    status, out, _ = dacsynth("compile in.qc --device fake_manila --level 1 --plot p.svg")
    assert status == 0
    assert all(label in out for label in ("two-qubit depth", "duration", "summed error", "time"))
    assert "stock Qiskit" in (tmp_path / "p.svg").read_text()
    assert dacsynth("compile in.qc --device line --basis ecr,u --level 1 -o out.qpy")[0] == 0
    assert set(read_circuit("out.qpy").count_ops()) == {"ecr", "u"}


@pytest.mark.parametrize("output", ["out.qc", "out.qasm"])
def test_optimize_all_cliffords(output, dacsynth, circuit):
    status, out, _ = dacsynth(f"optimize in.qc --rewrite clifford --effort low -o {output} --json")
    assert (status, json.loads(out)["after"]) == (0, figures(read_circuit(output)))
    assert pair_figures(read_circuit(output)) < pair_figures(circuit)
    assert_same_operator(circuit, read_circuit(output))


def test_closed_gates_are_counted_or_opened(dacsynth, tmp_path):
    (tmp_path / "in.qc").write_text(".v a b c\nBEGIN\ntof a b c\nZ c b a\ntof a b\nEND")
    assert "2 gates left closed" in dacsynth("optimize in.qc")[1]
    report = json.loads(dacsynth("optimize in.qc --decompose --json -o out.qc")[1])
    assert (report["closed_gates"], report["after"]["t_count"]) == (0, 14)
    assert_same_operator(read_circuit("in.qc"), read_circuit("out.qc"))


def test_warm_up(dacsynth):
    status, out, _ = dacsynth("warm-up")
    assert (status, "compiled" in out) == (0, True)


QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[4]; creg c[2]; h q; measure q[0] -> c[0];'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\ninput angle a; qubit[4] q; bit[2] c; h q;'
QASM3 += "c[0] = measure q[0];"


@pytest.mark.parametrize(
    "text",
    [
        QASM2 + "if (c == 1) h q[1]; if (c == 1) ccx q[1], q[2], q[3]; if (c == 1) id q[0];",
        QASM2 + "if (c == 1) measure q[1] -> c[1]; if (c == 3) reset q[2];",
        QASM2
        + "opaque delay(t) a; opaque delay_1406011(t) a; delay(16.0) q; delay_1406011(32.0) q;",
        QASM3 + "p(a) q[1]; u3(a, 2 * a, 1) q[2]; cx q[1], q[3];",
        QASM3
        + "if (c[0]) { p(a) q[1]; ccx q[1], q[2], q[3]; } else { h q[2]; } delay[100dt] q[3];",
    ],
)
@pytest.mark.parametrize("command", [["compile", "--device", "line"], ["optimize", "--decompose"]])
def test_what_is_read_from_openqasm_is_written_in_the_same_version(command, text, tmp_path):
    (source := tmp_path / "in.qasm").write_text(text)
    out = tmp_path / "out.qasm"
    assert main([*command, str(source), "--effort", "low", "-o", str(out)]) == 0
    assert out.read_text()[:10] == text[:10]
    given, written = (read_circuit(path) for path in (source, out))
    names = {op.name for op, _ in operations(written)} - {"measure", "reset", "delay", "if_else"}
    assert command[0] == "optimize" or names <= {"cz", "rz", "sx", "x"}
    runs = (
        Simulation(each.assign_parameters([0.7] * each.num_parameters), 4)
        for each in (given, written)
    )
    assert behave_alike(*runs)


@pytest.mark.parametrize(
    ("name", "text", "flags", "borrows"),
    [
        ("x.qc", ".v a b c d e f\nBEGIN\ntof a b' c d e f\nmeasure f\nEND", [], True),
        (
            "x.qc",
            ".v a b c d e f\nBEGIN\ntof a b' c d e f\nmeasure f\nEND",
            ["--no-borrow-qubits"],
            False,
        ),
        ("z.qc", ".v a b c d e f\nBEGIN\nZ a b c d e f\nEND", [], False),
        ("z.qc", ".v a b c d e f\nBEGIN\nZ a b c d e f\nEND", ["--borrow-qubits"], True),
        (
            "f.real",
            ".numvars 6\n.variables a b c d e f\n.begin\nf6 a b c d e f\n.end",
            ["--borrow-qubits"],
            True,
        ),
    ],
)
def test_compile_borrows_for_gates_with_many_controls(name, text, flags, borrows, tmp_path, capsys):
    (source := tmp_path / name).write_text(text)
    device = ",".join(f"{a}-{b}" for a, b in CouplingMap.from_grid(2, 5).get_edges())
    flags = [*flags, "--device", device, "--level", "1", "--json", "-o", str(tmp_path / "out.qasm")]
    assert main(["compile", str(source), *flags]) == 0
    assert bool(json.loads(capsys.readouterr().out)["borrowed_qubits"]) == borrows
    assert behave_alike(
        *(Simulation(read_circuit(path), 6) for path in (source, tmp_path / "out.qasm"))
    )
