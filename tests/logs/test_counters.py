"""Counters that wrap, start again or come out of order, and files of several users."""

import random

import pytest

from .helpers import advised, arrivals, packets, read, refusal, write

CYCLE = 65_536
GOT, OTHER, THIRD = arrivals(1), arrivals(2), arrivals(3)


@pytest.mark.parametrize("order", ["arrival", "sorted", "reversed", "shuffled", "twice"])
@pytest.mark.parametrize(("first", "sent"), [(65_500, 300), (50_000, 25_000), (0, 40_001)])
def test_one_lap_of_a_16_bit_counter_in_any_order(tmp_path, first, sent, order):
    got = [n for n in range(sent) if n % 7 != 1]
    log = [(first + n) % CYCLE for n in got]
    shuffled = random.Random(1).sample(log, len(log))
    orders = {"sorted": sorted(log), "reversed": log[::-1], "shuffled": shuffled, "twice": log * 2}
    assert packets(write(tmp_path, a=orders.get(order, log))) == [(sent, got)]


def test_receivers_on_either_side_of_the_wrap(tmp_path):
    assert packets(write(tmp_path, a=[65_534], b=[1, 2])) == [(5, [0]), (5, [3, 4])]


def test_several_laps_with_an_outage_and_a_late_receiver(tmp_path):
    early = [n for n in range(0, 200_001, 5) if not 60_000 < n < 80_000]
    late = list(range(600, 200_001, 5))
    logs = {"a": early, "b": late}
    write(tmp_path, **{name: [(65_000 + n) % CYCLE for n in logs[name]] for name in logs})
    assert packets(tmp_path) == [(200_001, early), (200_001, late)]


def test_laps_need_the_order_of_arrival(tmp_path):
    wrapped = [n % CYCLE for n in range(55_000, 125_000)]
    write(tmp_path, a=wrapped, b=random.Random(1).sample(wrapped, len(wrapped)))
    assert "b: is out of order" in refusal(tmp_path)


@pytest.mark.parametrize("bits", [8, 12, 16, 24, 32])
@pytest.mark.parametrize("seed", range(2))
def test_a_counter_of_any_common_width(tmp_path, bits, seed):
    got = [arrivals(seed, 1500, 0.3, 3), arrivals(seed + 9, 1500, 0.1)[60:]]
    a, b = ([(n - 40) % 2**bits for n in each] for each in got)
    assert packets(write(tmp_path, a=a, b=b)) == [(1500, each) for each in got]
    assert f"wraps at {bits} bits" in "".join(read(tmp_path).notes)


@pytest.mark.parametrize("resumes", [3_000, 40_000, 70_000])
def test_an_outage_is_no_wrap_and_no_stray(tmp_path, resumes):
    log = [*range(1000), *range(resumes, resumes + 1000)]
    assert packets(write(tmp_path, a=log)) == [(resumes + 1000, log)]
    assert f"{resumes - 1000:,} losses in a row" in read(tmp_path).notes[-1]


@pytest.mark.parametrize("first", [0, 1, 70, 500, 30_000, 60_000, 10**6])
@pytest.mark.parametrize("again", [0, 1])
def test_a_counter_that_starts_again(tmp_path, first, again):
    write(tmp_path, a=[first + n for n in GOT] + [again + n for n in OTHER])
    assert packets(tmp_path) == [(240, GOT + [120 + n for n in OTHER])]
    assert read(tmp_path).notes[-1] == f"a: the counter starts again once, on line {len(GOT) + 1}."


@pytest.mark.parametrize("sent", [12, 100, 250])
def test_runs_of_one_length_are_no_laps(tmp_path, sent):
    runs = [arrivals(seed, sent, 0.1) for seed in range(3)]
    write(tmp_path, a=[n for run in runs for n in run])
    assert packets(tmp_path) == [(3 * sent, [at * sent + n for at in range(3) for n in runs[at]])]


@pytest.mark.parametrize(
    ("sent", "outage"), [(1000, (201, 330)), (1000, (401, 513)), (400, (221, 270))]
)
def test_an_outage_may_hide_a_wrap_of_8_bits(tmp_path, sent, outage):
    write(tmp_path, a=[n % 256 for n in range(sent) if n not in range(*outage)])
    assert f"while {len(range(*outage))} packets were lost" in refusal(tmp_path)


def test_all_receivers_must_see_a_new_start(tmp_path):
    both = packets(write(tmp_path, a=GOT + OTHER, b=OTHER[:-3] + THIRD[2:]))
    assert both[1] == (240, OTHER[:-3] + [120 + n for n in THIRD[2:]])
    assert "cannot be lined up" in refusal(write(tmp_path, b=GOT))


@pytest.mark.parametrize(
    "log",
    [
        [*GOT[:30], *GOT[31:70], GOT[30], *GOT[70:]],
        [*GOT[:30], *GOT[50:60], *GOT[30:50], *GOT[60:]],
        [*GOT[:40], *GOT[34:]],
        [*GOT[:80], *GOT[40:]],
        [*GOT[50:], *GOT[:50]],
        [*GOT[:60], GOT[2], *GOT[60:]],
        [n for n in GOT for _ in range(3)],
        sorted(GOT, key=lambda n: n + random.Random(n).random() * 6),
        sorted(GOT, key=str),
    ],
    ids=["late", "burst", "resent", "overlap", "rotated", "echo", "thrice", "jitter", "as text"],
)
def test_late_packets_and_repeats_are_no_new_start(tmp_path, log):
    assert packets(write(tmp_path, a=log)) == [(120, GOT)]


@pytest.mark.parametrize("garbled", [7, 900])
def test_a_garbled_number(tmp_path, garbled):
    log = [300 + n for n in GOT]
    assert f"line 41: {garbled} is so far" in refusal(
        write(tmp_path, a=[*log[:40], garbled, *log[40:]])
    )


def together(order, firsts):
    rows = [
        (n, user, first + n) for user, first in enumerate(firsts) for n in (GOT, OTHER, THIRD)[user]
    ]
    keys = {
        "turns": lambda row: row[0],
        "any": lambda row: (row[0], random.Random(str(row)).random()),
        "bursts": lambda row: (row[0] // 30, row[1]),
        "blocks": lambda row: row[1],
    }
    return [row[1:] for row in sorted(rows, key=keys[order])]


@pytest.mark.parametrize("order", ["turns", "any", "bursts", "blocks"])
@pytest.mark.parametrize(
    "firsts", [(0, 0), (0, 0, 0), (0, 500), (3000, 40, 65_500), (0, 45)], ids=str
)
@pytest.mark.parametrize(
    ("header", "line"),
    [("x,seq", "{0},{1}"), ("", "{1} node{0}"), ("", '{{"dev": {{"id": "m{0}"}}, "n": {1}}}')],
    ids=["table", "text", "json"],
)
def test_several_users_in_a_file(tmp_path, order, firsts, header, line):
    write(
        tmp_path, a=[header, *(line.format(user, n % CYCLE) for user, n in together(order, firsts))]
    )
    assert "--by" in refusal(tmp_path)
    readings = advised(tmp_path)
    assert readings
    for _, users in readings:
        assert sorted(users) == sorted((120, got) for got in (GOT, OTHER, THIRD)[: len(firsts)])


@pytest.mark.parametrize("order", ["turns", "any", "bursts"])
@pytest.mark.parametrize("firsts", [(0, 500), (3000, 40, 9000), (0, 45), (0, 7)], ids=str)
def test_streams_that_nothing_tells_apart(tmp_path, order, firsts):
    assert advised(write(tmp_path, a=[n for _, n in together(order, firsts)])) == []


def test_a_second_user_far_down_the_file(tmp_path):
    rows = [f"{mac},{n}" for mac in "ab" for n in arrivals(ord(mac), 3000)]
    assert "--by mac" in refusal(write(tmp_path, a=["mac,seq", *rows]))


def test_a_second_device_whose_numbers_follow_on(tmp_path):
    write(tmp_path, a=["device_id,fcnt", *(f"{n // 60},{n}" for n in GOT)])
    assert "--by device_id" in refusal(tmp_path)


def test_fields_that_change_within_one_user(tmp_path):
    draw = random.Random(1).randrange
    rows = [
        f"gw{draw(3)},{draw(8)},{address},{retry},{n}"
        for address, got in (("26011F", GOT), ("2601A0", OTHER))
        for n in got
        for retry in range(1 + (n % 9 == 4))
    ]
    write(tmp_path, a=["gateway,channel,dev_addr,retry,fcnt", *rows])
    assert packets(tmp_path) == [(240, GOT + [120 + n for n in OTHER])]


def test_files_of_separate_transmissions(tmp_path):
    write(tmp_path, a=GOT, b=[700 + n for n in OTHER])
    assert "'a' has 0 to 119 and 'b' has 700 to 819" in refusal(tmp_path)
    assert packets(tmp_path, separate=True) == [(120, GOT), (120, OTHER)]
    assert packets(write(tmp_path, sender=range(820)))[0] == (820, GOT)
    assert "c: has no packet" in refusal(write(tmp_path, c=""), separate=True)
