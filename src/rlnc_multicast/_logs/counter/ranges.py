"""What was sent in one transmission, and which of it each receiver got."""

from typing import NamedTuple

import numpy as np

from ..options import Options
from ..reception import Note, Numbers, Reading, Receiver, distinct
from .behaviour import NEAR, falls
from .stretches import stretches
from .track import Track
from .wrapping import lap_shifts, unwrapped

# Numbers are strays if the silence between them and the rest is longer than this many packets,
# and than this many for each of them.
_PLAUSIBLE_SILENCE = 1000
_PLAUSIBLE_SILENCE_EACH = 100


class _Heard(NamedTuple):
    """One receiver's share of one stretch."""

    track: Track
    numbers: Numbers  # unwrapped, in the order of the track
    packets: Numbers  # the same, sorted and distinct

    @property
    def span(self) -> str:
        first, last = self.track.numbers[[self.numbers.argmin(), self.numbers.argmax()]]
        return f"{self.track.name!r} has {first} to {last}"


def read_transmission(tracks: list[Track], options: Options) -> Reading:
    """No track is empty. What was sent runs from the lowest to the highest number of a stretch."""
    tracks = [t.part(slice(None, None, -1)) if falls(t.numbers) else t for t in tracks]
    numbers, lap = unwrapped(tracks)
    parts = [stretches(track, each) for track, each in zip(tracks, numbers, strict=True)]
    _check_same_starts(tracks, parts, options)
    sent, notes = 0, []
    packets: list[list[Numbers]] = [[] for _ in tracks]
    for stretch in zip(*parts, strict=True):
        shares = [each[part] for each, part in zip(numbers, stretch, strict=True)]
        if lap and len(shares) > 1:
            for share, shift in zip(shares, lap_shifts(shares, lap), strict=True):
                share += shift
        heard = [
            _Heard(t.part(p), s, distinct(s))
            for t, p, s in zip(tracks, stretch, shares, strict=True)
        ]
        first, last = min(h.packets[0] for h in heard), max(h.packets[-1] for h in heard)
        notes += _check_overlap(heard, int(first), int(last), options) + _check_no_strays(heard)
        for own, each in zip(packets, heard, strict=True):
            own.append(each.packets + (sent - first))
        sent += int(last - first) + 1
    receivers = []
    for track, own in zip(tracks, packets, strict=True):
        got = own[0] if len(own) == 1 else np.concatenate(own)
        receivers.append(Receiver(track.name, sent, len(got), got))
        facts = {
            f"the counter wraps at {(lap or 1).bit_length() - 1} bits": bool(lap),
            _starts(track, parts[0], len(tracks)): len(own) > 1,
            "packets that appear more than once count once": len(got) < len(track.numbers),
        }
        notes += [Note(track.name, fact) for fact, holds in facts.items() if holds]
    return Reading(receivers, list(dict.fromkeys(notes)))


def _starts(track: Track, parts: list[slice], users: int) -> str:
    times = "once" if len(parts) == 2 else f"{len(parts) - 1:,} times"
    alone = users == 1 and len(parts) > 1
    where = (
        f", {'first ' * (len(parts) > 2)}on line {track.lines[parts[1].start] + 1}" if alone else ""
    )
    return f"the counter starts again {times}{where}"


def _check_same_starts(tracks: list[Track], parts: list[list[slice]], options: Options) -> None:
    most, fewest = (end(range(len(parts)), key=lambda at: len(parts[at])) for end in (max, min))
    if len(parts[most]) > len(parts[fewest]):
        raise tracks[most].refusal(
            f"the counter starts again more often than for {tracks[fewest].name!r}, so their "
            f"packets cannot be lined up. Give {options.spelt('separate')} if each user had a "
            "transmission of its own, or else cut the logs to one run.",
            parts[most][1].start,
        )


def _check_overlap(heard: list[_Heard], first: int, last: int, options: Options) -> list[Note]:
    """A user that is silent at an end, unlike anywhere else, may have had other packets."""
    if len(heard) == 1:
        return []
    partial = [
        each
        for each in heard
        if len(each.packets) >= 10
        and max(each.packets[0] - first, last - each.packets[-1])
        > max(NEAR, 5 * np.diff(each.packets).max())
    ]
    widest = max(heard, key=lambda each: np.ptp(each.packets))
    separate = f"{options.spelt('separate')} if each user had a transmission of its own"
    # One file of many users is more often of many senders than a folder is.
    if partial and np.ptp(widest.packets) < (0.9 if options.by else 0.5) * (last - first):
        one = partial[0]
        other = max(heard, key=lambda each: abs(each.packets[0] - one.packets[0]))
        raise one.track.refusal(
            f"{one.span} and {other.span}, which hardly looks like one transmission. Give "
            f"{separate}, or else add the sender's log."
        )
    text = f"a long silence at the start or the end counts as lost; give {separate}"
    return [Note(each.track.name, text) for each in partial]


def _check_no_strays(heard: list[_Heard]) -> list[Note]:
    by_anyone = heard[0].packets
    if len(heard) > 1:
        by_anyone = distinct(np.concatenate([each.packets for each in heard]))
    long = np.flatnonzero(np.diff(by_anyone) > _PLAUSIBLE_SILENCE + 1)
    silences = by_anyone[long + 1] - by_anyone[long] - 1
    below, above = long + 1, len(by_anyone) - long - 1
    beyond = np.minimum(below, above)
    if not (strays := np.flatnonzero(silences > _PLAUSIBLE_SILENCE_EACH * beyond)).size:
        text = f"a jump of the counter counts as {silences.max(initial=0):,} losses in a row"
        return [Note(each.track.name, text) for each in heard if len(long)]
    at = strays[beyond[strays].argmin()]
    stray = by_anyone[long[at] + (above[at] <= below[at])]
    track, numbers, _ = next(each for each in heard if stray in each.packets)
    index = int((numbers == stray).argmax())
    raise track.refusal(
        f"{track.numbers[index]} is so far from the other numbers that every receiver would have "
        f"lost {silences[at]:,} packets in a row. Delete the line if it is a stray, or else take "
        "the stretches before and after the gap separately.",
        index,
    )
