"""ping, on each system. The samples' README says which packets were dropped."""

import pytest

from .helpers import TOOLS, arrivals, counts, packets, read, refusal, text, write

FROM_ONE = [1, 2, 3, 6, 8, 9]
GOT = arrivals(1, 30)[1:-1]  # with losses at both ends


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ping_D_O.txt", [(12, FROM_ONE)]),
        ("ping_6.txt", [(12, FROM_ONE)]),
        ("ping_s8.txt", [(12, FROM_ONE)]),
        ("ping_busybox.txt", [(12, [0, 2, 3, 4, 7, 9, 10])]),
        ("ping_nobody.txt", [(3, [])]),
        ("ping_broadcast.txt", [(12, list(range(12))), (12, FROM_ONE)]),
    ],
)
def test_real_pings(name, expected):
    assert packets(TOOLS / name) == expected


def test_a_quiet_ping_has_counters_only():
    (user,) = read(TOOLS / "ping_q.txt").receivers
    assert (user.received, user.sent, user.packets) == (6, 12, None)


# The first lines, a reply, a loss, the summary, and the first packet's number.
PINGS = {
    "German Linux": (
        "PING example.org (192.0.2.1) 56(84) Bytes an Daten.",
        "64 Bytes von example.org (192.0.2.1): icmp_seq={} ttl=57 Zeit=17,3 ms",
        "Von 192.0.2.9 icmp_seq={} Zielhost nicht erreichbar",
        "\n--- example.org ping-Statistik ---\n{} Pakete übertragen, {} empfangen, 9% Paketverlust",
        1,
    ),
    "macOS with duplicates": (
        "PING 192.0.2.1 (192.0.2.1): 56 data bytes",
        "64 bytes from 192.0.2.1: icmp_seq={0} ttl=57 time=1.3 ms\n"
        "64 bytes from 192.0.2.1: icmp_seq={0} ttl=57 time=2.3 ms (DUP!)",
        "ping: sendto: No route to host\nRequest timeout for icmp_seq {}",
        "\n--- 192.0.2.1 ping statistics ---\n{} packets transmitted, {} packets received, +9 dup",
        0,
    ),
    "macOS ping6": (
        "PING6(56=40+8+8 bytes) 2001:db8::2 --> 2001:db8::1",
        "16 bytes from 2001:db8::1, icmp_seq={} hlim=57 time=1.3 ms",
        None,
        "\n--- 2001:db8::1 ping6 statistics ---\n{} packets transmitted, {} packets received",
        0,
    ),
    "Windows": (
        "\nPinging example.org [192.0.2.1] with 32 bytes of data:",
        "Reply from 192.0.2.1: bytes=32 time<1ms TTL=57",
        "Reply from 192.0.2.9: Destination host unreachable.",
        "\nPing statistics for 192.0.2.1:\n    Packets: Sent = {0}, Received = {0}, Lost = 0 (0% "
        "loss),\nApproximate round trip times in milli-seconds:\n    Minimum = 0ms, Maximum = 1ms, "
        "Average = 0ms\nControl-C\n^C",
        0,
    ),
    "Windows IPv6": (
        "Pinging 2001:db8::1 with 32 bytes of data:",
        "Reply from 2001:db8::1: time=12ms ",
        "General failure.",
        "\nPing statistics for 2001:db8::1:\n    Packets: Sent = {}, Received = {}, Lost = 9 (9% ",
        0,
    ),
    "German Windows": (
        "Ping wird ausgeführt für 192.0.2.1 mit 32 Bytes Daten:",
        "Antwort von 192.0.2.1: Bytes=32 Zeit=17ms TTL=57",
        "Zeitüberschreitung der Anforderung.",
        "\nPing-Statistik für 192.0.2.1:\n    Pakete: Gesendet = {}, Empfangen = {}, Verloren = 9\n"
        "    (9% Verlust),",
        0,
    ),
    "French Windows": (
        "Envoi d'une requête 'Ping'  192.0.2.1 avec 32 octets de données\xa0:",
        "Réponse de 192.0.2.1\xa0: octets=32 temps=17 ms TTL=57",
        "Délai d'attente de la demande dépassé.",
        "\nStatistiques Ping pour 192.0.2.1:\n    Paquets\xa0: envoyés = {}, reçus = {}, "
        "perdus = 9 (perte 9%),",
        0,
    ),
    "Chinese Windows": (
        "正在 Ping 192.0.2.1 具有 32 字节的数据:",
        "来自 192.0.2.1 的回复: 字节=32 时间=17ms TTL=57",
        "请求超时。",
        "\n192.0.2.1 的 Ping 统计信息:\n    数据包: 已发送 = {}，已接收 = {}，丢失 = 9 (9% 丢失)，",  # noqa: RUF001
        0,
    ),
}


def ping(system, got=GOT, sent=30, whole=True):
    start, reply, loss, summary, first = PINGS[system]
    heard = set(got)
    forms = ((reply if n in heard else loss, (first + n) % 65_536) for n in range(sent))
    lines = [form.format(number) for form, number in forms if form]
    return "\n".join([start, *lines, *[summary.format(sent, len(got))] * whole, ""])


@pytest.mark.parametrize("system", PINGS)
def test_ping_whole_twice_and_cut_short(tmp_path, system):
    assert packets(write(tmp_path, a=ping(system))) == [(30, GOT)]
    assert packets(write(tmp_path, a=ping(system) * 2)) == [(60, GOT + [30 + n for n in GOT])]
    shown = 30 if PINGS[system][2] else GOT[-1] + 1
    assert packets(write(tmp_path, a=ping(system, whole=False))) == [(shown, GOT)]
    assert "cut short" in read(tmp_path).notes[0]
    stamped = "".join(f"2024-05-01 12:00:07 {line}\n" for line in ping(system).splitlines())
    assert packets(write(tmp_path, a=stamped)) == [(30, GOT)]


@pytest.mark.parametrize(
    ("system", "encoding"),
    [("German Windows", "cp850"), ("Chinese Windows", "gbk"), ("French Windows", "utf-16")],
)
def test_ping_in_a_consoles_encoding(tmp_path, system, encoding):
    log = ping(system).replace("\n", "\r\n").encode(encoding)
    assert packets(write(tmp_path, a=log)) == [(30, GOT)]


@pytest.mark.parametrize("system", ["German Linux", "Windows"])
def test_ping_with_lines_missing_or_to_two_hosts(tmp_path, system):
    lines = ping(system).splitlines()
    assert "ping's summary has" in refusal(write(tmp_path, a=lines[:8] + lines[20:]))
    ((sent, got),) = packets(write(tmp_path, a=lines[lines.index(PINGS[system][0].strip()) + 11 :]))
    assert (sent, got) == (20, [n - 10 for n in GOT if n >= 10])
    other = ping(system, got=[]).replace("192.0.2.1", "192.0.2.7")
    assert packets(write(tmp_path, a=ping(system) + other)) == [(30, GOT), (30, [])]


def test_ping_pasted_from_a_windows_console(tmp_path):
    banner = "(c) Microsoft Corporation. All rights reserved.\n\nC:\\>ping -t example.org\n"
    assert packets(write(tmp_path, a=f"{banner}{ping('Windows')}That is all.\n")) == [(30, GOT)]


def test_ping_cut_in_a_number(tmp_path):
    log = text("ping_6.txt")
    assert packets(write(tmp_path, a=log[: log.index("=10 ") + 2])) == [(9, FROM_ONE[:-1])]


def test_only_the_replies_of_two_pings(tmp_path):
    replies = [line for line in text("ping_6.txt").splitlines() if "bytes from" in line]
    assert counts(write(tmp_path, a=replies * 2)) == [(12, 18)]


def test_a_ping_of_more_than_a_lap(tmp_path):
    got = [*range(0, 70_000, 50)]
    assert packets(write(tmp_path, a=ping("macOS ping6", got, 70_000))) == [(70_000, got)]
