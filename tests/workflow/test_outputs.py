"""What a run writes."""

import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._tables.record import as_record
from tests.tables.test_stored import DATA, with_new_columns

from .project import Project, copy_checkout

pytestmark = pytest.mark.slow

VARIED = """\
seed: 5
trials: 150000
formats: [pdf, png, svg]
scenarios:
  données: {K: 3, q: [2, 9], epsilon: {users: [0.3, 0.1]}, target: 0.99, max_overhead: auto}
  huge: {K: 8, L: 1e6, epsilon: [0.1, 1], simulate: false, plot: failure, target: 0.9}
"""


@pytest.fixture(scope="module")
def varied(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("varied"), VARIED)
    project.run()
    return project


def test_format_version_4(varied):
    table = pq.read_table(varied.folder / "results/points.parquet")
    assert ",".join(table.column_names) == (
        "curve,code,q,K,L,N,epsilon,epsilons,product_bound,common_packet_bound,exact,"
        "lower_bound,upper_bound,successes,trials,simulated,ci_low,ci_high,burst,coverage,"
        "interleave,density,matrix,relays,relay_epsilon,relay_burst,relaying,residual"
    )
    assert table.schema.metadata == {
        b"format_version": b"4",
        b"seed": b"5",
        b"package_version": rlnc.__version__.encode(),
    }
    empty_text = {"matrix": "str", "relaying": "str"}
    twin = varied.table("points.csv").drop(columns="epsilons").astype(empty_text)
    pd.testing.assert_frame_equal(twin, table.to_pandas().drop(columns="epsilons"))


def test_shards_add_to_what_the_api_gives(varied):
    curve = {"K": 3, "q": 9, "epsilon": [0.3, 0.1], "max_overhead": "auto"}
    points = varied.table().query("q == 9")
    assert list(points.successes) == list(rlnc.simulate(**curve, trials=150_000, seed=5).successes)
    assert list(points.exact) == list(rlnc.bound(**curve).exact)


def test_without_simulation_there_are_bounds_and_no_errors(varied):
    huge = varied.table().query("L == 1e6")
    assert huge.successes.isna().all()
    assert huge.upper_bound.notna().all()
    assert set(varied.table("mse.parquet").L) == {2}
    assert set(varied.table("claims.csv").verdict) == {"not run"}


def test_plans(varied):
    reachable, unreachable = varied.table("plan.csv").query("scenario == 'huge'").itertuples()
    assert rlnc.plan(K=8, L=10**6, epsilon=0.1, target=0.9).N == reachable.N
    assert pd.isna(unreachable.N)
    assert "epsilon = 1" in unreachable.note
    assert reachable.N_ideal < reachable.N
    assert pd.isna([reachable.N_simulated, reachable.trials_needed]).all()
    # Two users are exact, and the trials are many.
    assert varied.table("plan.csv").query("L == 2").eval("N_simulated - N").isin([0, 1]).all()


def test_the_same_bytes_whatever_the_cores_clock_and_plot_settings(varied, tmp_path):
    settings = tmp_path / "matplotlibrc"
    settings.write_text(
        "text.usetex: True\nsavefig.bbox: tight\nlines.linewidth: 9\npdf.compression: 0"
    )
    environment = {"MATPLOTLIBRC": str(settings), "SOURCE_DATE_EPOCH": "1", "TZ": "Asia/Tokyo"}
    again = Project(tmp_path / "again", VARIED, **environment)
    again.run(cores=1)
    assert {"données.pdf", "huge.svg", "mse.parquet"} < again.outputs().keys()
    assert again.outputs() == varied.outputs()


def test_check_passes_then_names_a_point_that_is_off(built, tmp_path):
    project = Project(built.folder, checkout=copy_checkout(tmp_path / "checkout"))
    record = project.checkout / "workflow/record.csv"
    points = project.table()
    record.write_text(as_record(points))
    assert "All 12 recorded points agree" in project.run("check")
    points.loc[1, "successes"] += 1
    record.write_text(as_record(points))
    assert "non-systematic_q2_K3_L2_eps0.1 N=4: successes" in project.run("check", status=1)


@pytest.fixture(params=[1, 2, 3])
def version(request):
    return request.param


@pytest.fixture
def released(tmp_path, version):
    """A folder in which the release that wrote this format has run."""
    folder = shutil.copytree(DATA / f"format{version}", tmp_path / "released")
    return Project(folder, (folder / "config.yaml").read_text(encoding="utf-8"))


def test_a_run_extends_released_tables_and_keeps_their_counts(released, version):
    released.run()
    for name in ("points.csv", "mse.csv", "plan.csv", "delay.csv"):
        old, new = pd.read_csv(DATA / f"format{version}/results/{name}"), released.table(name)
        assert list(new.columns[: len(old.columns)]) == list(old.columns)
        if name == "mse.csv":  # a curve may have gained a bound
            new = old[["curve", "bound"]].merge(new)
        kept = old.columns.intersection(["curve", "N", "epsilons", "successes", "simulated"])
        pd.testing.assert_frame_equal(new[kept], old[kept])
        pd.testing.assert_series_equal(new.burst, old.reindex(columns=["burst"]).burst)
        assert (new.coverage == old.get("coverage", 1)).all()


def test_a_table_is_made_from_released_points(released, version):
    (released.folder / "results/mse.csv").unlink()
    released.run("results/mse.csv", "--allowed-rules", "mse")
    made = (released.folder / "results/mse.csv").read_text(encoding="utf-8")
    assert made == with_new_columns("mse.csv", version)


@pytest.mark.parametrize("version", [1])
def test_check_and_the_report_work_on_released_results(released, tmp_path):
    released.run("--report", released.folder / "report.html")
    assert "mse.html" in (released.folder / "report.html").read_text(encoding="utf-8")
    checkout = copy_checkout(tmp_path / "checkout")
    config = (released.folder / "config.yaml").read_text(encoding="utf-8")
    fresh = Project(tmp_path / "fresh", config, checkout)
    fresh.run("results/points.parquet")
    (checkout / "workflow/record.csv").write_text(as_record(fresh.table()))
    assert "All 16 recorded points agree" in Project(released.folder, config, checkout).run("check")


def test_the_report_holds_figures_and_tables(built):
    built.run("--report", built.folder / "report.html")
    page = (built.folder / "report.html").read_text(encoding="utf-8")
    assert all(part in page for part in ("one.html", "all users decode", "mse.html", "claims.html"))
