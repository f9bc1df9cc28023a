"""Files as people save them, and as accidents leave them."""

import pytest

from qiskit_dacsynth import read_circuit, read_matrix
from qiskit_dacsynth.errors import FormatError

SAMPLES = {
    "c.qc": "# é\n.v a b c\n.i a b\n.o c\n.c 0\nBEGIN\nH c\ntof a b c\nT* a\nZd a c\n"
    "Rz(pi/3) a\nt2 a,b\nmeasure c\nEND\n",
    "c.qasm": 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\nh q[0]; // é\ncx q[0],q[1];\n',
    "c.qasm3": 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nh q[0];\ncx q[0], q[1];\n',
    "c.stim": "# é\nH 0 1\nREPEAT 2 {\nCX 0 2\n}\nMR 1\n",
    "c.real": ".version 1.0\n.numvars 2\n.variables a b\n.constants -0\n"
    ".begin\nt2 -a b\nv a b\n.end\n",
    "c.quipper": 'Inputs: 0:Qbit\nQInit0(1)\nQGate["not"](1) with controls=[-0]\n'
    'QRot["exp(-i%Z)",0.5](0)\nOutputs: 0:Qbit, 1:Qbit\n',
    "m.mtx": "%%MatrixMarket matrix coordinate integer general\n% é\n2 2 2\n1 1 1\n2 2 1\n",
    "m.txt": "1\n3 3\n1 1 0\n0 1 0\n1 0 1\n",
    "m.json": "[[1, 1, 0],\n [0, 1, 0],\n [1, 0, 1]]\n",
}
VARIANTS = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in (
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "utf-32-le",
            "utf-32-be",
            "cp1252",
        )
    },
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "spaces": lambda text: text.replace("\n", " \t\n  ").encode(),
    "title": lambda text: f"Results of run 2, final\n{text}".encode(),
}


def read(path, content):
    path.write_bytes(content)
    return read_circuit(path) if path.stem == "c" else read_matrix(path).tolist()


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", SAMPLES)
def test_a_variant_reads_like_the_clean_file(name, variant, tmp_path):
    path = tmp_path / name
    if (name, variant) == ("c.stim", "title"):  # which nothing tells from a gate that we lack
        with pytest.raises(ValueError, match="line 1"):
            read(path, VARIANTS[variant](SAMPLES[name]))
        return
    assert read(path, VARIANTS[variant](SAMPLES[name])) == read(path, SAMPLES[name].encode())


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"c.qasm3"}))
def test_fuzzing_ends_in_a_result_or_our_own_error(name, tmp_path, rng):
    scraps = [
        b"",
        b"\n",
        b" ",
        b"0",
        b"1",
        b"9" * 5000,
        b"[",
        b"]",
        b",",
        b"#",
        b"\xff",
        b"\0",
        b".",
    ]
    scraps += [
        b".v",
        b"END",
        b"tof",
        b"{",
        b"}",
        b"(",
        b"-",
        "²".encode(),
        b"\n# dacsynth output permutation: 1 0 2\n",
    ]
    results = 0
    for _ in range(700):
        content = bytearray(SAMPLES[name].encode())
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(content) + 1)
            scrap = scraps[rng.integers(len(scraps))] if rng.random() < 0.8 else rng.bytes(2)
            content[at : at + rng.integers(4)] = scrap
        try:
            read(tmp_path / name, content)
            results += 1
        except FormatError as error:
            cause = error.__cause__
            assert isinstance(cause, FormatError) or str(cause).startswith("matrix ")
    assert 0 < results < 700
