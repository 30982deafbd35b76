import random
import re
import shlex
from pathlib import Path

import pytest

from rlnc_multicast import InputError
from rlnc_multicast._config.logs import read_options
from rlnc_multicast._logs.reading import read_reception

SAMPLES = Path(__file__).with_name("samples")
TOOLS = SAMPLES / "tools"


def text(name):
    return (TOOLS / name).read_text(encoding="utf-8")


def write(folder, **logs):
    """Each log is text, bytes, or its lines. Returns the folder."""
    Path(folder).mkdir(exist_ok=True)
    for name, log in logs.items():
        data = log if isinstance(log, str | bytes) else "".join(f"{line}\n" for line in log)
        Path(folder, name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return folder


def read(path, as_keys=False, **options):
    return read_reception([str(path)], read_options(options, as_keys))


def packets(path, **options):
    """(sent, packets) for each user."""
    return [(each.sent, each.packets.tolist()) for each in read(path, **options).receivers]


def counts(path, **options):
    return [(each.received, each.sent) for each in read(path, **options).receivers]


def refusal(path, **options):
    with pytest.raises(InputError) as error:
        read(path, **options)
    assert "\n" not in str(error.value)
    return str(error.value)


def arrivals(seed, sent=120, loss=0.2, burst=2):
    """With the first and the last packet, so that a log shows all that was sent."""
    draw, losing, got = random.Random(seed).random, False, [0]
    for packet in range(1, sent - 1):
        losing = draw() >= 1 / burst if losing else draw() < loss / (1 - loss) / burst
        got += [packet] * (not losing)
    return [*got, sent - 1]


def advised(path, **options):
    """Every reading to which the advice leads, from one refusal to the next."""
    try:
        return [(options, packets(path, **options))]
    except InputError as error:
        found = re.findall(r"--(sequence|by|lost) ('[^']*'|[\w.,-]*\w)|--(separate)", str(error))
    offers = {(key, shlex.split(value)[0]) if key else (flag, True) for key, value, flag in found}
    tries = [options | {key: value} for key, value in sorted(offers) if key not in options]
    return [reading for attempt in tries for reading in advised(path, **attempt)]
