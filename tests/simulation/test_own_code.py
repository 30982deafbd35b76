"""A user's function as the code: against galois and the theory, and as users call it."""

import time
import tracemalloc

import galois
import numpy as np
import pytest
from scipy.stats import binomtest

import rlnc_multicast as rlnc
from rlnc_multicast._config.codes import read_codes
from rlnc_multicast._model import FORWARD, NON_SYSTEMATIC, RECODE, Chain, Link, Relays
from rlnc_multicast._simulation import parallel, trials
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._simulation.trials import run_trials
from tests.oracles import twin
from tests.simulation import own_codes
from tests.simulation.against_twin import check_against_the_twin, own_curve
from tests.simulation.own_codes import banded, uniform

slow = pytest.mark.slow  # each kernel takes seconds to compile

UNLIKE = (0.05, Link(0.2, burst=3.0), Chain(0.05, 0.3, 0.7, 0.01))


def simulate(matrix, **more):
    given = {"K": 6, "L": 3, "epsilon": 0.1, "trials": 300, "max_overhead": 99} | more
    return rlnc.simulate(matrix=matrix, **given).successes.tolist()


@slow
@pytest.mark.parametrize("q", [2, 3, 9, 256, 65536])
def test_each_trial_ends_when_galois_says(q):
    check_against_the_twin(own_curve(banded, q, 6, 2, 0.2, width=3), 18, range(10**9, 10**9 + 8))


@slow
@pytest.mark.parametrize("q", [2, 256])
@pytest.mark.parametrize(
    "links",
    [
        {"epsilon": UNLIKE},
        {"epsilon": 0.3, "coverage": 0.6},
        {"epsilon": 0.1, "relays": Relays(2, Link(0.1, burst=3.0), FORWARD)},
        {"epsilon": 0.1, "relays": Relays(2, Link(0.1), RECODE)},
    ],
)
def test_with_every_kind_of_link(q, links):
    check_against_the_twin(own_curve(banded, q, 5, 3, **links), 17, range(8))


@slow
@pytest.mark.parametrize("q", [2, 256])
def test_a_wider_try_sees_the_same_matrix(q):
    curve = own_curve(uniform, q, 3, 2, 0.2, repair=600, silent=640)
    check_against_the_twin(curve, 603, range(12))


@slow
def test_a_uniform_function_has_the_papers_exact_probability():
    exact = rlnc.bound(K=6, L=2, epsilon=0.1, max_overhead=12).exact
    counts = run_trials(own_curve(uniform, 2, 6, 2, 0.1), 1, range(20_000))
    for successes, p in zip(counts.successes(12), exact, strict=True):
        assert binomtest(successes, 20_000, p).pvalue > 1e-6


@slow
def test_counts_depend_on_no_shard_batch_or_thread(monkeypatch):
    curve = own_curve(uniform, 2, 6, 3, 0.1, repair=90, silent=90)
    whole = run_trials(curve, 5, range(700))
    assert whole != run_trials(curve, 6, range(700))
    monkeypatch.setattr(trials, "_COEFFICIENTS_AT_ONCE", 20_000)
    pieces = [range(301, 700), range(1), range(1, 301)]
    assert sum((run_trials(curve, 5, piece) for piece in pieces), Counts()) == whole
    assert parallel.run_in_threads(curve, 5, 700, cores=3) == whole


@slow
def test_one_call_for_each_trial_and_one_at_a_time():
    shared, calls = np.zeros((96, 6), int), []

    def reusing(K, q, rng):
        shared[:] = uniform(K, q, rng, repair=90, silent=90)
        calls.append(time.sleep(1e-5))  # lets another thread in
        return shared

    curve = own_curve(reusing, 2, 6, 3, 0.1)
    calls.clear()
    expected = run_trials(own_curve(uniform, 2, 6, 3, 0.1, repair=90, silent=90), 1, range(200))
    assert parallel.run_in_threads(curve, 1, 200, cores=4) == expected
    assert len(calls) == 200


@slow
def test_memory_does_not_grow_with_the_trials():
    rows = np.eye(200, 100, dtype=np.uint8)
    curve, peaks = own_curve(lambda: rows, 2, 100, 1, 0.0), []
    for count in (1, 300, 1500):  # the first loads the kernels
        tracemalloc.start()
        assert run_trials(curve, 1, range(count)) == Counts(count)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@slow
@pytest.mark.parametrize("q", [2, 256])
def test_a_draw_of_low_rank_is_a_failed_trial(q):
    def sometimes(rng):
        return np.eye(8, 6) * (np.arange(6) < rng.choice([5, 6]))

    successes = simulate(sometimes, q=q, epsilon=0, trials=2000)
    assert successes == successes[:1] * 3  # and N ends at the last row
    assert binomtest(successes[0], 2000, 0.5).pvalue > 1e-6


@slow
@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda G: G == 1,
        lambda G: G.astype(float),
        lambda G: G.astype(object),
        lambda G: twin.field(2)(G),
        lambda G: list(twin.field(2)(G)),
    ],
)
def test_any_kind_of_array(convert):
    assert simulate(lambda K, q, rng: convert(banded(K, q, rng))) == simulate(banded)


@slow
def test_a_file_gives_the_counts_of_its_function():
    named = f"{own_codes.__file__}:banded"
    assert simulate(named) == simulate(banded)
    narrow = simulate({"function": named, "params": {"width": "2"}})
    assert narrow == simulate(lambda K, q, rng: banded(K, q, rng, 2)) != simulate(banded)


@slow
@pytest.mark.parametrize("kind", [list, np.array, lambda rows: twin.field(2)(rows)])
def test_an_array_gives_the_counts_of_its_file(kind, tmp_path):
    (file := tmp_path / "run:1.csv").write_text("1,0\n0,1\n1,1\n")
    assert simulate(kind([[1, 0], [0, 1], [1, 1]]), K=None) == simulate(file, K=None)


def with_entry(value):
    return [[1, 0], [0, 1], [1, value]]


@pytest.mark.parametrize(
    ("returned", "said"),
    [
        (None, "None. Give a two-dimensional array"),
        ([], "an array of shape (0,)"),
        (np.ones((3, 2, 2)), "an array of shape (3, 2, 2)"),
        ([[1, 0], [1]], "rows of different lengths"),
        (np.ones((2, 5)), "2 rows of 5 coefficients, which looks transposed"),
        (np.ones((5, 3)), "5 rows of 3 coefficients. Give K to"),
        (np.ones((1, 2)), "1 rows of 2 coefficients"),
        (np.ones((16_387, 2)), "16,387 rows"),
        (with_entry(0.5), "0.5 at [2, 1], which is not a whole number"),
        (with_entry(np.nan), "nan at [2, 1], which is not a whole number"),
        (with_entry(np.inf), "inf at [2, 1], which is outside GF(256)"),
        (with_entry(256), "256 at [2, 1], which is outside GF(256)"),
        (np.array(with_entry(-1), np.int8), "-1 at [2, 1], which is outside GF(256)"),
        (with_entry("1"), "coefficients of type str"),
        (with_entry(None), "coefficients of type object"),
        (with_entry(1j), "coefficients of type complex"),
    ],
)
def test_what_is_no_generator_matrix_is_refused(returned, said):
    def mine(K, q, rng):
        return returned

    with pytest.raises(rlnc.InputError) as refusal:
        read_codes({"matrix": mine, "K": 2, "q": 256})
    assert f"test_own_code.py: mine(K=2, q=256, rng=…) returned {said}" in str(refusal.value)


@slow
def test_the_elements_of_another_field_are_refused():
    def read(field, q):
        return read_codes({"matrix": lambda: field(with_entry(1)), "K": 2, "q": q})

    other = galois.GF(8, irreducible_poly="x^3 + x^2 + 1", compile="python-calculate")
    assert read(twin.field(8), 8)
    assert read(twin.field(2), 8)
    with pytest.raises(rlnc.InputError, match=r"elements of GF\(8\), but q is 16"):
        read(twin.field(8), 16)
    with pytest.raises(rlnc.InputError, match="not the Conway polynomial"):
        read(other, 8)


@slow
@pytest.mark.parametrize(
    ("rare", "said"),
    [
        (lambda: np.eye(9, 6), "8 rows in one call and 9 in another"),
        (lambda: np.eye(8, 6) * 257, r"257.0 at \[0, 0\]"),
        (lambda: 1 // 0, r"line \d+: mine\(rng=…\) raised ZeroDivisionError"),
    ],
)
def test_a_fault_in_a_later_trial_is_refused_too(rare, said):
    def mine(rng):
        return rare() if rng.random() > 0.98 else np.eye(8, 6)

    assert read_codes({"matrix": mine, "K": 6})
    with pytest.raises(rlnc.InputError, match=said):
        simulate(mine, trials=2000, cores=2)


def test_other_sources_of_randomness_are_refused():
    with pytest.raises(rlnc.InputError, match="two different matrices for the same random"):
        read_codes({"matrix": lambda K, q: uniform(K, q, np.random.default_rng()), "K": 9})
    with pytest.raises(rlnc.InputError, match="spawn"):  # children would depend on the batch
        read_codes({"matrix": lambda K, q, rng: uniform(K, q, rng.spawn(1)[0]), "K": 9})


def typed(K, any=None, share=0.5, flag=False, word="a", *, named: str = None):  # noqa: RUF013
    return np.eye(K)


def params_of(function, **params):
    codes = read_codes({"matrix": {"function": function, "params": params}, "K": 4})
    return [code.matrix_name for code in codes]


@pytest.mark.parametrize(
    ("name", "written", "read"),
    [
        ("any", ["4", "-1e3", "2^4", "4.5", "1e-3", "25%"], [4, -1000, 16, 4.5, 0.001, 0.25]),
        ("any", ["True", "false", "none", "wide"], [True, False, None, "wide"]),
        ("any", ["2..4", "1e2..1e3 times 10"], [2, 3, 4, 100, 1000]),
        ("any", [["1", "0.5"]], [(1, 0.5)]),
        ("any", np.arange(2), [0, 1]),
        ("share", "0..1 step 0.5", [0.0, 0.5, 1.0]),
        ("flag", ["no", "on"], [False, True]),
        ("word", ["no", "010", "1..2"], ["no", "010", "1..2"]),
        ("named", "4", ["4"]),
    ],
)
def test_parameters_get_their_types(name, written, read):
    assert params_of(typed, **{name: written}) == [f"typed({name}={value!r})" for value in read]


def test_parameters_are_axes_in_the_order_of_the_signature():
    names = [f"banded(width={width}, repair={repair})" for width in (2, 3) for repair in (1, 5)]
    assert params_of(banded, repair=[1, 5], width="2..3") == names
    assert params_of(lambda K, **rest: np.eye(K), b=1, a=2) == ["<lambda>(a=2, b=1)"]


@pytest.mark.parametrize(
    ("function", "params", "said"),
    [
        (banded, {"widht": 2}, "'widht', which banded does not take. Use one of: width, repair"),
        (banded, {"K": 2}, "the scenario supplies K, q, rng"),
        (banded, {"width": []}, "is empty"),
        (banded, {"width": "wide"}, "is not a single number"),
        (banded, {"width": "1..9999", "repair": "1..9999"}, "past the limit of 5,000"),
        (lambda K, q, random: 0, {}, "needs random, but is given only K, q, rng"),
        (typed, {"any": "no"}, "could be text or a boolean"),
        (typed, {"any": "010"}, "could be text or a number"),
        (typed, {"any": "0,5"}, "has a comma"),
        (typed, {"any": {"a": 1}}, "cannot be a parameter"),
    ],
)
def test_wrong_parameters_are_refused(function, params, said):
    with pytest.raises(rlnc.InputError, match=said):
        params_of(function, **params)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"matrix": banded}, "K is missing"),
        ({"matrix": banded, "K": 5000}, "past the limit of 4,096"),
        ({"matrix": banded, "K": 5, "code": "mds"}, "cannot go with a matrix"),
        ({"matrix": banded, "K": 5, "density": 0.5}, "only a built-in random code"),
        ({"matrix": {"params": {}}, "K": 5}, "function is missing"),
        ({"matrix": {"function": banded, "width": 2}, "K": 5}, "'width'.*is not known here"),
        ({"matrix": {"function": banded, "params": [2]}, "K": 5}, "not a set of keys"),
        ({"matrix": own_codes.__file__, "K": 5}, "names no function"),
        ({"matrix": np.ones((3, 2))}, "matrix: has rank 1"),
        ({"matrix": with_entry(2)}, r"matrix: has 2 at \[2, 1\]"),
        ({"matrix": with_entry(1), "K": 3}, "contradicts the 2 columns"),
        ({"matrix": [["1", "0"], ["0", "1"]]}, "Save the rows in a file"),
    ],
)
def test_a_wrong_matrix_key_is_refused(given, said):
    with pytest.raises(rlnc.InputError, match=said):
        read_codes(given)


def test_a_list_of_anything_but_rows_is_an_axis():
    matrices = [np.eye(2), with_entry(1), uniform, None]
    kinds = [code.kind for code in read_codes({"matrix": matrices, "K": 2})]
    assert kinds == [NON_SYSTEMATIC, "matrix", "matrix", "function"]
