"""What a field's name says about it."""

import re

_SEQUENCE = re.compile(
    r"(?:^| )(?:(?:icmp|rtp|pkt|packet|msg|rx|tx)?seq(?:uence)?(?:n|no|nr|num|number|id)?|sqn"
    r"|f ?cnt(?: ?up)?)(?: (?:no|nr|num|number|id|cnt|count|counter|raw|\d+))*$"
)
_TIME = re.compile(
    r"time|stamp|zeit|\b(?:t|ts|tmst|date|at|epoch|millis|micros|ticks?|clock|elapsed|[mun]?s"
    r"|[mun]?secs?|(?:milli|micro)?seconds?|min|minutes?|hours?|days?)\b"
)
_MEASURED = re.compile(
    r"rssi|snr|\b(?:lqi|dbm?|rtt|ttl|delay|delta|jitter|latency|len|length|size|bytes|temp"
    r"|temperature|humidity|battery|batt?|voltage|lat|lon|latitude|longitude|lost|loss|errors?)\b"
)
# The receiver or its tools count these, so they skip nothing that was lost.
_LOCAL = re.compile(
    r"frame number|no|line(?: no| number)?|row(?: ?id)?|unnamed 0|ip id"
    r"|(?:rx|recv|received) (?:count|cnt|total)|(?:total |packets )?received"
)
_USER = re.compile(
    r"(?:^| )(?:user|node|device|dev|receiver|sender|gateway|gw|camera|sensor|station|host|stream"
    r"|rx|tx|mac|ssrc|src|source|dst|addr|address|ip|from)(?: ?(?:id|eui|name|addr|address))?$"
)
# These change when one user starts again, or sends a packet twice.
_SAME_USER = re.compile(r"dev ?addr|session|boot|retry|\bdup")
_OUTCOME = re.compile(
    r"\b(?:lost|loss|missed|dropped|timeout|failed|error|received|recv|rx|arrived|delivered"
    r"|success|ok|ack|acked|valid|crc|status|result)\b"
)


def _words(name: str) -> str:
    """
    >>> [_words(name) for name in ("uplink_message.fCnt", "Delta (ms)", "RTPSeq")]
    ['uplink message f cnt', 'delta ms', 'rtpseq']
    """
    return " ".join(re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name))).casefold()


def says_sequence(name: str) -> bool:
    """
    >>> all(map(says_sequence, ["rtp.seq", "icmp_seq", "Sequence Number", "fCnt", "seqNo"]))
    True
    >>> any(map(says_sequence, ["frequency", "seq_gap", "expected_seq", "count"]))
    False
    """
    words = _words(name)
    return bool(_SEQUENCE.search(words)) and not re.search("expected|last|prev|next", words)


def says_time(name: str) -> bool:
    return bool(_TIME.search(_words(name.rpartition(".")[2] or name)))


def says_measurement(name: str) -> bool:
    return says_time(name) or bool(_MEASURED.search(_words(name.rpartition(".")[2] or name)))


def says_user(name: str) -> bool:
    return bool(_USER.search(_words(name)))


def says_sender(name: str) -> bool:
    return says_user(name) and bool(re.search("dev|ssrc|sender|node", name, re.IGNORECASE))


def says_no_counter(name: str) -> bool:
    local = _LOCAL.fullmatch(_words(name))
    return not says_sequence(name) and bool(local or says_measurement(name) or says_user(name))


def says_no_user(name: str) -> bool:
    return says_measurement(name) or bool(_SAME_USER.search(_words(name)))


def says_outcome(name: str) -> bool:
    return bool(_OUTCOME.search(_words(name)))
