import numpy as np
import pytest

from qiskit_dacsynth import read_matrix

MATRIX = [[1, 1, 0], [0, 1, 0], [1, 0, 1]]


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "m.txt").write_text(text)
        return read_matrix(tmp_path / "m.txt").astype(int).tolist()

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        *(
            "\n".join(map(mark.join, ("110", "010", "101")))
            for mark in ("", " ", ",", ";", "\t", ", ")
        ),
        "1,1,0,\n0,1,0,\n1,0,1",
        "1 1 0;\n0 1 0;\n1 0 1;",
        "1\n3 3\n1 1 0\n0 1 0\n1 0 1\n",
        "3 3\n110\n010\n101",
        "3\n110\n010\n101",
        "# a comment\n110 # another\n010\n101",
        'c0,c1,c2\n"1","1","0"\n"0","1","0"\n"1","0","1"\n,,',
        "TRUE,TRUE,FALSE\nFALSE,TRUE,FALSE\nTRUE,FALSE,TRUE",
        "[[1, 1, 0], [0, 1, 0], [1, 0, 1]]",
        "[[True, True, False],\n [false, true, false], [1.0, 0, 1]]",
        str(np.array(MATRIX)),
    ],
)
def test_every_spelling_gives_the_same_matrix(text, read):
    assert read(text) == MATRIX


def test_what_numpy_saves(tmp_path):
    np.save(tmp_path / "m.npy", np.asfortranarray(MATRIX))
    np.savetxt(tmp_path / "m.txt", MATRIX)
    for name in ("m.npy", "m.txt"):
        assert np.array_equal(read_matrix(tmp_path / name), MATRIX)


def test_pickles_are_refused(tmp_path):
    np.save(tmp_path / "m.npy", np.array(MATRIX, dtype=object))
    with pytest.raises(ValueError, match="pickles"):
        read_matrix(tmp_path / "m.npy")


@pytest.mark.parametrize("size", [1, 2, 10, 11])
def test_a_header_that_looks_like_a_row(size, read):
    rows = np.eye(size, dtype=int).tolist()
    body = "\n".join(" ".join(map(str, row)) for row in rows)
    assert read(f"1\n{size} {size}\n{body}") == read(f"{size} {size}\n{body}") == read(body) == rows


def test_a_row_that_looks_like_a_header(read):
    assert read("1 1\n0 1") == [[1, 1], [0, 1]]
    assert read("1\n1\n0") == [[1], [1], [0]]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("110\n01\n101", "line 2: this row has 2 entries"),
        ("1 1 0\n\n0 2 0\n1 0 1", "line 3: expected only 0 and 1, not '2'"),
        ("1 O 0\n0 1 0\n1 0 1", "line 1: expected only 0 and 1, not 'O'"),
        ("#DIV/0!,1,0\n0,1,0\n1,0,1", "line 1: expected only 0 and 1, not '#DIV/0!'"),
        ("about 1,1,0\n0,1,0\n1,0,1", "line 1: expected only 0 and 1, not 'about'"),
        ("1,,0\n0,1,", "line 1: a cell is empty"),
        ("1 0.5\n0 1", "line 1: expected only 0 and 1"),
        ("1\n3 3\n110\n010", "line 2: the header says 3 x 3, but 2 rows"),
        ("[[1, 0],\n [0 1]]", "line 2: not valid JSON"),
        ("[[1, 0], [0, 1]", "line 1: the brackets do not match"),
        ("[[1, 0], [0, 2]]", "matrix must hold only 0 and 1"),
        ("just words", "there is no row"),
    ],
)
def test_a_broken_file_gets_its_name_line_and_cause(text, complaint, read):
    with pytest.raises(ValueError, match=rf"m\.txt: {complaint}"):
        read(text)
