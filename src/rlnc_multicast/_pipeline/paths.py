"""Where results are cached.

A result's path holds everything that it depends on, the code included. So a file that exists is
up to date, whatever has become of Snakemake's own records. shards.py finds which simulations by
other code still hold.
"""

import hashlib

from .._sources import fingerprint

CACHE = "results/cache/"

# All the code between a file's path and its content.
_THEORY_PARTS = ("_model", "_theory", "_bounds.py", "_pipeline/jobs.py", "_pipeline/store.py")
SIMULATOR_PARTS = ("_model", "_simulation", "_pipeline/simulator.py")
SIMULATOR = fingerprint(*SIMULATOR_PARTS)

_THEORY = f"{CACHE}theory-{fingerprint(*_THEORY_PARTS)}"
SIMULATION = f"{CACHE}simulation-{{code}}"

BOUNDS = f"{_THEORY}/{{curve}}/overhead{{overhead}}.json"
MESSAGE = f"{_THEORY}/{{curve}}/generations{{generations}}.json"
OWN_BOUND = f"{CACHE}bounds/{{bound}}/{{curve}}/{{digest}}.json"
KERNEL = f"{SIMULATION.format(code=SIMULATOR)}/{{kernel}}.compiled"
FIELD = f"{SIMULATION.format(code=SIMULATOR)}/GF{{q}}.npz"
SHARD = f"{SIMULATION}/{{curve}}/seed{{seed}}_{{start}}-{{stop}}.json"
STAMP = f"{CACHE}stamps/{{subject}}/{{digest}}.stamp"


def under(cache: str, path: str) -> str:
    """Return where the file really is, when a module's `prefix:` has moved the cache."""
    return cache + path.removeprefix(CACHE)


def stamp(subject: str, *settings: object) -> str:
    """Name an input whose path changes with the settings, for outputs whose own names are fixed."""
    digest = hashlib.sha256(repr(settings).encode()).hexdigest()[:16]
    return STAMP.format(subject=subject, digest=digest)
