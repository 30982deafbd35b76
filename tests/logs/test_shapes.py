"""A log of any shape is read rightly or refused, and no advice leads to a misread."""

import pytest

from rlnc_multicast._logs import layouts

from .helpers import advised, arrivals, counts, packets, read, refusal, write
from .shapes import ADVISED, HOPELESS, IN_DOUBT, READ, log

GOT = arrivals(1)
RIGHT = [(120, GOT)]


def short(shape):
    return str(shape)[:40]


@pytest.mark.parametrize("shape", READ, ids=short)
@pytest.mark.parametrize(("got", "first"), [(GOT, 0), (list(range(120)), 4000)], ids=["", "all"])
def test_read_with_no_option(tmp_path, shape, got, first):
    assert packets(write(tmp_path, a=log(shape, got, first=first))) == [(120, got)]


@pytest.mark.parametrize("shape", ADVISED, ids=short)
def test_refused_with_advice_that_works(tmp_path, shape):
    assert "--sequence" in refusal(write(tmp_path, a=log(shape, GOT)))
    assert [users for _, users in advised(tmp_path)] == [RIGHT]


@pytest.mark.parametrize("shape", IN_DOUBT, ids=short)
def test_two_counters_are_both_named(tmp_path, shape):
    assert "could each be" in refusal(write(tmp_path, a=log(shape, GOT)))
    assert RIGHT in [users for _, users in advised(tmp_path)]


@pytest.mark.parametrize("shape", HOPELESS, ids=short)
def test_no_counter(tmp_path, shape):
    assert advised(write(tmp_path, a=log(shape, GOT))) == []


@pytest.mark.parametrize(
    "shape", [("n,time", "{line},{clock}"), "{line} {ms} {rssi}", "{s};{line}"], ids=short
)
def test_the_times_betray_a_receivers_own_count(tmp_path, shape):
    assert "receiver's own count" in refusal(write(tmp_path, a=log(shape, GOT)))


@pytest.mark.parametrize(
    "shape", ["{n}", "{n} {rssi}", "t={ms} seq={n}", ("ms,seq", "{ms},{n}"), '{{"seq": {n}}}']
)
def test_a_log_cut_anywhere(tmp_path, shape):
    text = log(shape, GOT, first=1000)
    for cut in range(1, 15):
        ((sent, got),) = packets(write(tmp_path, a=text[:-cut]))
        assert got == GOT[: len(got)]
        assert sent == got[-1] + 1
        assert len(got) >= len(GOT) - 3


def test_a_lone_number_may_never_step_by_1(tmp_path):
    assert counts(write(tmp_path, a=range(0, 99, 2))) == [(50, 99)]
    assert "never steps by 1" in read(tmp_path).notes[0]


def test_a_first_line_cut_in_its_number(tmp_path):
    assert "line 1: 4 may be the end" in refusal(write(tmp_path, a=[4, *range(135, 160)]))


@pytest.mark.parametrize(
    ("header", "arrived", "lost", "expected"),
    [
        ("", "seq={} rtt=3", "seq={} timeout", "may report a loss"),
        ("", "got {}", "Lost {}", "may report a loss"),
        ("", "{} ok", "{} CRC error", "may report a loss"),
        ("", "[{}], 64 bytes (3% loss)", "[{}], timed out (5% loss)", "may report a loss"),
        ("", "seq={} da", "seq={} weg", "One may be a loss"),
        ("seq,status", "{},OK", "{},MISSED", "may report a loss"),
        ("seq,rtt", "{},3.5", "{},", "'rtt' may say which packets arrived"),
        ("seq,rssi", "{},-70", "{},NaN", "'rssi' may say"),
        ("seq,rssi", "{},-70", "{},0", "'rssi' may say"),
        ("seq,rtt", "{},3", "{},-1", "'rtt' may say"),
        ("seq,status", "{},200", "{},504", "'status' may say"),
        ("", "Sending packet {}\nACK received", "Sending packet {}\nTimeout", "may report a loss"),
        ("seq,crc", "{},true", "{},false", "'crc' may say"),
        ("", '{{"seq": {}, "ok": true}}', '{{"seq": {}, "ok": false}}', "'ok' may say"),
        ("seq,received", "{},1", "{},0", "--lost 0 or --lost 1"),
        ("", "{} 1", "{} 0", "--lost 0 or --lost 1"),
    ],
)
def test_a_log_that_lists_its_losses(tmp_path, header, arrived, lost, expected):
    lines = [header, *((arrived if n in GOT else lost).format(n) for n in range(120))]
    assert expected in refusal(write(tmp_path, a=lines))
    if "--lost" in expected:
        assert packets(tmp_path, lost=0) == RIGHT


@pytest.mark.parametrize("got", [GOT, GOT[:-1], [7, 50, 119]], ids=["all", "last lost", "few"])
def test_lines_for_what_was_sent_and_what_arrived(tmp_path, got):
    write(
        tmp_path, a=[f"{way} seq={n}" for n in range(120) for way in ("TX", "RX")[: 1 + (n in got)]]
    )
    assert "'# '" not in refusal(tmp_path)
    assert packets(tmp_path, by="1") == [(120, list(range(120))), (120, got)]


def test_words_about_a_gap_are_no_loss(tmp_path):
    lines = [f"seq={n}" + " (some lost)" * (n > 0 and n - 1 not in GOT) for n in GOT]
    assert packets(write(tmp_path, a=lines)) == RIGHT


@pytest.mark.parametrize(
    ("at", "message"), [(0, "LoRa receiver 7"), (30, "Battery 87%"), (999, "Received 95 packets")]
)
def test_a_message_among_the_packets(tmp_path, at, message):
    def with_message(form):
        lines = [form.format(200 + n) for n in GOT]
        return write(tmp_path, a=[*lines[:at], message, *lines[at:]])

    assert "is unlike the other lines" in refusal(with_message("Packet {}"))
    assert packets(with_message("seq={}")) == RIGHT


def test_a_table_with_messages_and_its_header_again(tmp_path):
    rows = [f"{7 * n},{n},-70" for n in GOT]
    lines = ["ms,seq,rssi2", *rows[:40], "E (12) wifi: retry, code 3", "ms,seq,rssi2", *rows[40:]]
    assert packets(write(tmp_path, a=lines)) == RIGHT


def test_an_empty_log_with_the_others_title(tmp_path):
    write(tmp_path, a=["Receiver 1", *GOT], b=["Receiver 2"])
    assert counts(tmp_path) == [(len(GOT), 120), (0, 120)]


def test_the_weak_receivers_of_a_folder_follow_the_others(tmp_path):
    shape = ("ms,n,adc", "{ms},{n},{adc}")
    logs = {
        "a": log(shape, GOT),
        "b": log(shape, [3, 50, 90]),
        "c": log(shape, []),
        "d": range(120),
    }
    assert counts(write(tmp_path, **logs)) == [(len(GOT), 120), (3, 120), (0, 120), (120, 120)]


@pytest.mark.parametrize(
    "row", ['{},"a, b",{}', "{}, x ,{}", '"{}",,"{}"', "{},x,{}\n", "{},x,{},", '{}, "a,b",{}']
)
def test_pyarrow_reads_a_table_as_the_csv_module_does(tmp_path, monkeypatch, row):
    monkeypatch.setattr(layouts, "_WORTH_ARROW", 0)
    assert (
        packets(write(tmp_path, a=["ms,note,seq", *(row.format(9 * n, n) for n in GOT)])) == RIGHT
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('[{"seq": 1}, {"seq": 2}]', "jq -c"),
        ('{\n "seq": 1\n}\n', "jq -c"),
        ('{"seq": 1}\n{"seq": 2, "r\n{"seq": 3}\n{"seq": 4}\n', "line 2: is not valid JSON"),
        ("seq=1\nseq=2 seq=3\nseq=4\n", "line 2: 'seq' is '2 3'"),
        ("0 1 2 3 5 6 7 9 10\n", "no field plainly counts"),
        ("".join(f"{n:02X}\n" for n in GOT), "start each with 0x"),
        ("traceroute to 192.0.2.9\n 1  192.0.2.1  0.3 ms\n", "hops of a route"),
        ("id,loss\n1,0.1\n2,0.1\n3,0.2\n", "users table"),
        ("".join(f"12{n // 60:02}{n % 60:02}\n" for n in range(200)), "no field plainly counts"),
        ("".join(f"{5 * n} -70\n" for n in range(200)), "give --pattern"),
        ("Packet,Sequence\n1,61.000\n2,61.001\n3,61.003\n", "no mark for thousands"),
        ("node,seq\n" + "".join(f"a,{n}\n" for n in range(20)) + "Total,190\n", "unlike the other"),
        (b"\xd4\xc3\xb2\xa1\x02\x00", "is a packet capture"),
    ],
)
def test_other_refusals(tmp_path, text, expected):
    assert expected in refusal(write(tmp_path, a=text))
