"""The tables as files: the earlier format, nulls, and long curves."""

import io
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from rlnc_multicast import InputError
from rlnc_multicast._config.columns import MSE_COLUMNS, POINT_COLUMNS, SIMULATION_COLUMNS
from rlnc_multicast._model import Chain
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._tables import frames, rows
from rlnc_multicast._tables.claims import CLAIM_COLUMNS, claim_rows
from rlnc_multicast._tables.delay import DELAY_COLUMNS
from rlnc_multicast._tables.frames import as_parquet, csv_pieces, points_frame, read_parquet
from rlnc_multicast._tables.mse import mse_table
from rlnc_multicast._tables.pages import claims_page, mse_page
from rlnc_multicast._tables.plans import PLAN_COLUMNS
from rlnc_multicast._tables.rows import USER_COLUMNS
from tests.curves import curve_of

DATA = Path(__file__).parents[1] / "data"
RELEASED = DATA / "format1"


def released_text(name, version=1):
    return (DATA / f"format{version}/results" / name).read_text(encoding="utf-8")


def with_new_columns(name, version=1):
    added = {"burst": "", "coverage": "1.0"} if version == 1 else {}
    added |= {"interleave": "1", "density": "", "matrix": "", "relays": "0"}
    added |= {"relay_epsilon": "", "relay_burst": "", "relaying": ""}
    added |= {"residual": ""} if name == "points.csv" else {}
    if version == 3:
        added = {}
    added |= {"contradicted_at": ""} if name == "mse.csv" else {}
    if not added:
        return released_text(name, version)
    header, *lines = released_text(name, version).splitlines()
    names, cells = ",".join(added), ",".join(added.values())
    return "".join([f"{header},{names}\n", *(f"{line},{cells}\n" for line in lines)])


def made_up(curve, points=3):
    bounds = dict.fromkeys([*rows.BOUND_COLUMNS, "residual"]) | {"lower_bound": [0.5] * points}
    return curve, bounds | rows.simulation_columns(Counts(10, (4, 1)), points - 1)


def stored(table, tmp_path):
    (tmp_path / "table.parquet").write_bytes(as_parquet(table, seed=1))
    return tmp_path / "table.parquet"


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("name", ["points", "mse"])
def test_an_earlier_format_opens_whole(name, version, tmp_path):
    path = DATA / f"format{version}/results/{name}.parquet"
    table, seed = read_parquet(path)
    assert seed == 7
    assert "".join(csv_pieces(table)) == with_new_columns(f"{name}.csv", version)
    before = pq.read_table(path)
    assert pq.read_table(stored(table, tmp_path), columns=before.column_names) == before


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("points", POINT_COLUMNS),
        ("mse", MSE_COLUMNS),
        ("plan", PLAN_COLUMNS),
        ("delay", DELAY_COLUMNS),
        ("users", USER_COLUMNS),
    ],
)
def test_released_columns_keep_their_places(name, columns):
    released = tuple(released_text(f"{name}.csv", version=3).partition("\n")[0].split(","))
    assert columns[: len(released)] == released


def test_errors_and_audit_are_the_released_ones_to_the_last_digit():
    points, _ = read_parquet(RELEASED / "results/points.parquet")
    assert "".join(csv_pieces(mse_table(points))) == with_new_columns("mse.csv")
    assert rows.as_csv(claim_rows(points), CLAIM_COLUMNS) == released_text("claims.csv")


def test_a_later_format_is_refused(tmp_path):
    table = pq.read_table(RELEASED / "results/points.parquet")
    pq.write_table(table.replace_schema_metadata({"format_version": "99"}), tmp_path / "later")
    with pytest.raises(InputError, match=r"format_version 99.*Upgrade"):
        read_parquet(tmp_path / "later")


def test_the_audit_ignores_curves_outside_the_papers_model():
    paper, _ = read_parquet(RELEASED / "results/points.parquet")
    paper["trials"] *= 100
    headline = "non-systematic", 2, 5, 10, 0.01
    others = [curve_of(*headline, burst=4), curve_of(*headline, coverage=0.9)]
    both = pd.concat([points_frame(made_up(c, 11) for c in others), paper], ignore_index=True)
    assert claims_page(claim_rows(both), both) == claims_page(claim_rows(paper), paper)


def test_real_links_in_the_key_columns(tmp_path):
    curves = [
        curve_of("mds", 2, 4, 20, 0.1, burst=6, coverage=0.95),
        curve_of("systematic", 256, 4, 1, Chain(0.1, 0.3, 0.8, 0.0)),
    ]
    points = points_frame(map(made_up, curves))
    for table in (points, mse_table(points)):
        file = pq.read_table(stored(table, tmp_path))
        text = pd.read_csv(io.StringIO("".join(csv_pieces(table))), dtype=str, na_filter=False)
        names = ["q", "epsilon", "burst", "coverage"]
        assert file.schema.field("q").type == pa.int64()
        assert [file[name][0].as_py() for name in names] == [None, 0.1, 6.0, 0.95]
        assert [file[name][-1].as_py() for name in names] == [256, 0.2, None, 1.0]
        assert list(text[names].iloc[0]) == ["", "0.1", "6.0", "0.95"]
        assert list(text[names].iloc[-1]) == ["256", "0.2", "", "1.0"]
    assert mse_page(mse_table(points))[-1][1][:7] == ("mds", "", "4", "20", "0.1", "6", "0.95")


def test_without_a_simulation_the_errors_are_an_empty_table(tmp_path):
    curve, columns = made_up(curve_of("mds", 2, 4, 1, 0.1))
    errors = mse_table(points_frame([(curve, columns | dict.fromkeys(SIMULATION_COLUMNS))]))
    assert read_parquet(stored(errors, tmp_path))[0].shape == (0, len(MSE_COLUMNS))
    assert "".join(csv_pieces(errors)) == ",".join(MSE_COLUMNS) + "\n"


def test_pieces_join_to_the_whole_table(tmp_path, monkeypatch):
    monkeypatch.setattr(frames, "_CELLS_AT_ONCE", 50)
    unlike = made_up(curve_of("mds", 2, 4, 3, [0.1, 0.3, 0.2]), points=9)
    table = points_frame([made_up(curve_of("mds", 2, 4, 3, 0.1)), unlike])
    assert pq.ParquetFile(stored(table, tmp_path)).num_row_groups > 3
    pd.testing.assert_frame_equal(read_parquet(stored(table, tmp_path))[0], table)
    assert "".join(csv_pieces(table)).endswith(
        rows.as_csv(rows.point_rows(*unlike), POINT_COLUMNS).partition("\n")[2]
    )


def test_only_a_very_long_curve_stops_repeating_its_pers():
    curve = curve_of("mds", 2, 4, 10_000, [0.1, 0.2] * 5000)
    assert points_frame([made_up(curve, 1000)]).epsilons.notna().all()
    longest = points_frame([made_up(curve, 16_385)])
    assert list(longest.epsilons.dropna().index) == [0]
    assert mse_table(longest).epsilons[0] == [0.1, 0.2] * 5000
