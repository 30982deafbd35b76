"""iperf3, tshark and traces. The samples' README says which packets were dropped."""

import json

import pytest

from .helpers import TOOLS, arrivals, counts, packets, refusal, text, write

GOT = arrivals(1, 30)[1:-1]  # with losses at both ends


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("iperf3_server.txt", [(180, 200)]),
        ("iperf3_R.txt", [(161, 201)]),
        ("iperf3_P.txt", [(360, 400)]),
        ("iperf3_bidir.txt", [(180, 200), (161, 201)]),
        ("iperf3_tail.txt", [(80, 200)]),  # iperf3 itself leaves out the outage at the end
        ("iperf3_J.json", [(180, 200)]),
        ("iperf3_Jbidir.json", [(180, 200), (160, 201)]),
    ],
)
def test_real_iperf3(tmp_path, name, expected):
    assert counts(TOOLS / name) == expected
    assert counts(write(tmp_path, a=text(name) * 2)) == [(2 * r, 2 * s) for r, s in expected]


def test_iperf3_in_other_forms(tmp_path):
    server, client = text("iperf3_server.txt"), text("iperf3_tail.txt")
    assert counts(write(tmp_path, a=server.splitlines()[:7])) == [(90, 100)]
    assert counts(write(tmp_path, a=f"{client}Server output:\n{server}")) == [(80, 200)]
    report = json.loads(text("iperf3_J.json"))
    events = [json.dumps({"event": key, "data": report[key]}) for key in ("start", "end")]
    assert counts(write(tmp_path, a=events)) == [(180, 200)]
    assert counts(
        write(tmp_path, a=json.dumps(report | {"end": {"sum": report["end"]["sum"]}}))
    ) == [(180, 200)]
    assert "not a whole iperf3 report" in refusal(write(tmp_path, a=text("iperf3_J.json")[:-9]))
    assert "without the receiver's" in refusal(write(tmp_path, a=client.splitlines()[:8]))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("iperf3_tcp.txt", "Run iperf with -u"),
        ("iperf3_Jtcp.json", "Run iperf with -u"),
        ("iperf3_R_server.txt", "without the receiver's count"),
        ("iperf3_JR_server.json", "without the receiver's count"),
        ("tshark_list.txt", "`tshark -r CAPTURE"),
        ("tshark_fields.tsv", "--by rtp.ssrc"),
    ],
)
def test_refused(name, expected):
    assert expected in refusal(TOOLS / name)


def test_tsharks_fields():
    lost = [{2, 7, 12, 17}, {1, 6, 11, 16}]  # the fourth and fifth of ten, in two streams
    expected = [(20, [n for n in range(20) if n not in each]) for each in lost]
    assert packets(TOOLS / "tshark_fields.tsv", by="ssrc", separate=True) == expected


@pytest.mark.parametrize(
    ("start", "between"),
    [("", "\n"), ("", ""), ("", ","), ("[", ", "), ("# run 2\n", " "), ("lost\n", "\r\n")],
)
def test_a_trace(tmp_path, start, between):
    write(tmp_path, a=start + between.join("01"[n not in GOT] for n in range(30)))
    assert "--lost 1" in refusal(tmp_path)
    assert packets(tmp_path, lost=1) == [(30, GOT)]
    assert counts(tmp_path, lost=0) == [(30 - len(GOT), 30)]


def test_traces_in_columns(tmp_path):
    assert "one trace or many" in refusal(write(tmp_path, a=["0,1", "0,0", "1,1"]), lost=1)
    assert packets(tmp_path, lost=1, sequence="2") == [(3, [1])]
    write(tmp_path, a=["node,ok", "a,1", "b,0", "a,1", "b,1"])
    assert packets(tmp_path, lost=0, by="node") == [(2, [0, 1]), (2, [1])]
    assert "skips numbers" in refusal(write(tmp_path, a=["seq,ok", "1,1", "2,0", "5,1"]), lost=0)
    assert "no field of only 0 and 1" in refusal(write(tmp_path, a=[0, 1, 2]), lost=0)
