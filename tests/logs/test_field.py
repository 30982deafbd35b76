"""Logs in the shapes that real tools write, with and without their options."""

import pytest

from .helpers import SAMPLES, advised, counts, packets, refusal

FIELD = SAMPLES / "field"
THREE = [(49, 60), (57, 60), (51, 60)]
ANSWERS = {
    "ping_linux.txt": ({}, [(45, 60)]),
    "ping_macos.txt": ({}, [(45, 60)]),
    "ping_windows.txt": ({}, [(45, 60)]),
    "iperf3.txt": ({}, [(2528, 2589)]),
    "zeros_and_ones.txt": ({"lost": 1}, [(45, 60)]),
    "time_first.csv": ({"sequence": "Index"}, [(49, 60)]),
    "frame_first.csv": ({}, [(49, 60)]),
    "receivers.csv": ({"sequence": "pkctr", "by": "mac"}, THREE),
    "streams.csv": ({"by": "camera", "separate": True}, THREE),
    "uplinks.jsonl": ({}, [(106, 120)]),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_with_its_options(name):
    options, expected = ANSWERS[name]
    assert counts(FIELD / name, **options) == expected


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("time_first.csv", {}),
        ("receivers.csv", {}),
        ("receivers.csv", {"sequence": "pkctr"}),
        ("receivers.csv", {"by": "mac"}),
        ("streams.csv", {}),
        ("streams.csv", {"by": "camera"}),
        ("streams.csv", {"separate": True}),
    ],
)
def test_without_them_the_advice_leads_to_the_same(name, start):
    readings = advised(FIELD / name, **start)
    assert readings
    for _, users in readings:
        assert [(len(got), sent) for sent, got in users] == ANSWERS[name][1]


def test_three_pings_and_a_trace_lost_the_same_packets():
    trace = packets(FIELD / "zeros_and_ones.txt", lost=1)
    for system in ("linux", "macos", "windows"):
        assert packets(FIELD / f"ping_{system}.txt") == trace


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("zeros_and_ones.txt", {}, "give --lost 1 where 1 marks a loss"),
        ("zeros_and_ones.txt", {"as_keys": True}, "give `lost: 1` where"),
        ("zeros_and_ones.txt", {"sequence": "1"}, "--lost 1"),
        ("packet_list.csv", {}, "`tshark -r CAPTURE"),
        ("packet_list.csv", {"sequence": "No."}, "`tshark -r CAPTURE"),
        ("raw_bytes.log", {}, "If so, give --sequence 4."),
        ("raw_bytes.log", {"sequence": "1"}, "only goes round from 2 to 12"),
        ("raw_bytes.log", {"sequence": "2"}, "no sequence number"),
        ("time_first.csv", {"sequence": "Timestamp"}, "is a time"),
        ("time_first.csv", {"sequence": "nope"}, "Choose from 'Timestamp' and 'Index'"),
        ("time_first.csv", {"lost": 1}, "Leave out --lost 1"),
        ("receivers.csv", {"sequence": "rssi"}, "line 2: 'rssi' is '-60'"),
        ("receivers.csv", {"by": "timestamp"}, "is a time or a measurement"),
        ("receivers.csv", {"by": "pkctr", "sequence": "pkctr"}, "'pkctr'"),
    ],
)
def test_refused(name, options, expected):
    assert expected in refusal(FIELD / name, **options)
