"""Matrices as people save them."""

import io

import galois
import numpy as np
import pytest

from examples.write_matrices import lorawan, rows_and_columns
from rlnc_multicast import InputError
from rlnc_multicast._config.matrix import read_matrix
from rlnc_multicast._simulation.finite_field import rank
from rlnc_multicast._sources import ROOT

from .helpers import load, scenario

ROWS = [[1, 0, 0], [0, 1, 0], [1, 1, 1], [0, 1, 1]]


def read(tmp_path, content, q=2):
    (tmp_path / "code").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_matrix(str(tmp_path / "code"), q).rows.tolist()


def saved(**options):
    np.savetxt(text := io.StringIO(), ROWS, **options)
    return text.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        saved(),
        saved(header="a code", delimiter=","),
        *(saved(fmt="%d", delimiter=mark) for mark in (",", ", ", ";", "\t", " ", "")),
        saved(fmt="%.1f", delimiter=";").replace(".", ","),
        saved(fmt='"%d"', delimiter=",", newline=",\r\n,,,\r\n"),
        *(saved(fmt="%d", delimiter=",").encode(name) for name in ("utf-8-sig", "utf-16")),
        str(np.array(ROWS)),
        str(np.array(ROWS, float)),
    ],
)
def test_the_same_matrix(tmp_path, content):
    assert read(tmp_path, content) == ROWS


@pytest.mark.parametrize(
    ("content", "q", "expected"),
    [
        ("1,0\n0,1\n1\n", 2, "line 3: has 1 coefficients, where line 1 has 2"),
        ("100\n10\n1\n", 2, "line 2: has 2 coefficients"),
        ("1,0\n0,2\n", 2, "line 2: '2' is outside GF(2)"),
        ("1,0\n0,256\n", 256, "'256' is outside GF(256)"),
        ("1,0\n0,-1\n", 3, "'-1' is no coefficient"),
        ("1,0\n0,0.5\n", 2, "'0.5' is no coefficient"),
        ("1;0\n0;1,000\n", 65536, "'1,000' is no coefficient"),
        ("1,,0\n0,1,0\n1,1,1\n", 2, "'' is no coefficient"),
        ("0001 0010\n0100 1000\n", 65536, "'0001' is no coefficient"),
        ("#N/A,0\n0,1\n1,0\n", 2, "'#N/A' is no coefficient"),
        ("1\t0\n#DIV/0!\t1\n0\t1\n", 2, "'#DIV/0!' is no coefficient"),
        ("a,b\n1,0\n0,1\n", 2, "line 1: 'a' is no coefficient"),
        ("1,1,0\n0,1,1\n1,0,1\n", 2, "rank 2 over GF(2), below K = 3"),
        ("1,2\n2,4\n", 256, "rank 1 over GF(256)"),
        ("1,0,1\n0,1,1\n", 2, "looks transposed"),
        ("0,1,2\n1,0,0\n0,1,0\n0,0,1\n", 256, "first row counts up from 0"),
        ("1,1,0\n2,0,1\n3,1,1\n", 256, "first column counts up from 1"),
        ("10\n11\n", 16, "a row of bits, or one element"),
        ("# nothing\n", 2, "has no rows"),
    ],
)
def test_a_mistake(tmp_path, content, q, expected):
    with pytest.raises(InputError, match="code") as refusal:
        read(tmp_path, content, q)
    assert expected in str(refusal.value)


def test_what_the_messages_advise_works(tmp_path):
    assert read(tmp_path, "# no labels\n0,1,2\n1,0,0\n0,1,0\n", 256)[0] == [0, 1, 2]
    assert read(tmp_path, "0xa\n0xb\n", 16) == [[10], [11]]


@pytest.mark.slow
@pytest.mark.parametrize("q", [2, 3, 9, 256])
def test_the_rank_is_that_of_galois(q):
    GF, rng = galois.GF(q, compile="python-calculate"), np.random.default_rng(q)
    for inner in [1, 2, 3, 4, 5] * 4:
        rows = GF.Random((6, inner), seed=rng) @ GF.Random((inner, 5), seed=rng)
        assert rank(np.array(rows, np.uint16), q) == np.linalg.matrix_rank(rows)


def test_a_curve_has_the_contents_and_not_the_path(tmp_path):
    for name, content in {"a": saved(), "b": saved(fmt="%d"), "c": saved() + "1 1 0"}.items():
        (tmp_path / name).write_text(content)
    a, b, c = (load(tmp_path, scenario(K=None, matrix=name)).requests for name in "abc")
    assert [curve.name for curve in a] == [curve.name for curve in b] != [curve.name for curve in c]
    assert tmp_path / "a" in load(tmp_path, scenario(K=3, matrix="a")).files


def test_none_among_the_matrices_stands_for_the_other_codes(tmp_path):
    (tmp_path / "a").write_text(saved())
    settings = load(tmp_path, scenario(K=[3, 4], matrix="[a, none]", code="mds"))
    assert [(c.code.kind, c.K) for c in settings.requests] == [
        ("matrix", 3),
        ("mds", 3),
        ("mds", 4),
    ]
    for changes, expected in [({"code": "mds"}, "cannot go with"), ({"K": 4}, "the 3 columns")]:
        with pytest.raises(InputError, match=expected):
            load(tmp_path, scenario(**{"K": 3, "matrix": "a"} | changes))


@pytest.mark.parametrize(
    ("name", "made"), [("lorawan_21", lorawan(21, 21)), ("xor_5x4", rows_and_columns(5, 4))]
)
def test_the_examples_matrices_are_those_of_an_independent_script(name, made):
    for folder in ("examples", "tests/data"):
        assert read_matrix(str(ROOT / folder / f"{name}.csv"), 2).rows.tolist() == made.tolist()
