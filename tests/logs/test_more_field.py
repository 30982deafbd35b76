"""More logs in the shapes of real tools and scripts. None may be misread, whatever is left out."""

import pytest

from rlnc_multicast import InputError
from rlnc_multicast._config.users_table import read_table

from .helpers import SAMPLES, advised, counts, packets, read, refusal

MORE = SAMPLES / "more"
ONE, PING = [(23, 30)], [(13, 20)]
ANSWERS = {
    "omping_no_multicast.txt": ({}, [(0, 30)]),
    "omping_quiet.txt": ({}, ONE),
    "fping_two_hosts.txt": ({}, [(23, 30), (29, 30)]),
    "iperf3_3.1_server.txt": ({}, [(429, 476)]),
    "iperf3_3.9_bidir_server.json": ({}, [(450, 500)]),
    "ping_french.txt": ({}, PING),
    "ping_finnish.txt": ({}, PING),
    "ping_czech.txt": ({}, PING),
    "ping_windows_cp932.txt": ({}, PING),
    "uuid_with_bad.jsonl": ({}, ONE),
    "error_cell_first.csv": ({"sequence": "Index"}, ONE),
    "status_column.csv": ({"sequence": "Attempt", "lost": "Timeout"}, [(21, 30)]),
    "meshtastic_payload.csv": ({"pattern": r'"seq (?P<seq>\d+)"'}, ONE),
    "repeats_on_channels.jsonl": ({"pattern": r'"fcnt": (?P<seq>\d+)'}, ONE),
    "cooja_number_in_words.txt": (
        {"pattern": r"got 'report (?P<seq>\d+)' from (?P<user>\d+)"},
        [(18, 18), (13, 18)],
    ),
    "irtt_document.json": (
        {"pattern": r'"seqno": (?P<seq>\d+), "lost": "(?:false|(?P<lost>true))'},
        ONE,
    ),
    "thread_ping_running_number.txt": ({}, [(14, 20)]),
    "nping_runs.txt": ({"sequence": "Lost", "lost": 1}, [(12, 15)]),
}
REFUSED = {
    "iperf3_3.1_reverse_server.txt": "a sender's report shows no loss",
    "iperf2_multicast_sender.txt": "Give each receiver's report",
    "rejoin_first_lost.csv": "line 37: the counter goes back from 13 to 6",
    "cooja_sender_lines.txt": "--pattern",
    "pdr_floats.csv": "looks like a users table",
}


def test_every_file_has_its_answer():
    assert {path.name for path in MORE.iterdir()} == {*ANSWERS, *REFUSED}


@pytest.mark.parametrize("name", ANSWERS)
def test_with_its_options(name):
    options, expected = ANSWERS[name]
    assert counts(MORE / name, **options) == expected


@pytest.mark.parametrize("name", [name for name in ANSWERS if ANSWERS[name][0]])
def test_without_them_it_is_the_same_or_the_refusal_offers_them(name):
    options, expected = ANSWERS[name]
    try:
        assert counts(MORE / name) == expected
    except InputError:
        assert f"--{list(options)[-1]}" in refusal(MORE / name)


@pytest.mark.parametrize("name", ["status_column.csv", "nping_runs.txt"])
def test_the_advice_works(name):
    readings = [users for _, users in advised(MORE / name)]
    assert ANSWERS[name][1] in [[(len(got), sent) for sent, got in users] for users in readings]


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    assert REFUSED[name] in refusal(MORE / name)


def test_ping_has_the_same_bursts_in_every_language():
    first, *others = (packets(path) for path in MORE.glob("ping_*"))
    assert others == [first] * 3


def test_free_text_shows_a_line_that_was_counted_and_one_that_was_skipped():
    _, counted, skipped = read(MORE / "cooja_sender_lines.txt", by="ID").notes
    assert "counted" in counted
    assert "Sending" in counted
    assert "skipped" in skipped
    assert "Got level" in skipped


def test_a_users_table_names_both_readings_of_a_point():
    with pytest.raises(InputError, match=r"20000 if '\.' marks thousands, or 20 if it marks dec"):
        read_table(str(MORE / "pdr_floats.csv"))
