"""Where results are cached.

A result's path holds everything that it depends on, the code included. So a file that exists is
up to date, whatever has become of Snakemake's own records.
"""

import hashlib

from .._sources import fingerprint

CACHE = "results/cache/"

_THEORY = f"{CACHE}theory-{fingerprint('_model', '_theory')}"
_SIMULATION = f"{CACHE}simulation-{fingerprint('_model', '_simulation')}"

BOUNDS = f"{_THEORY}/{{curve}}/overhead{{overhead}}.json"
KERNEL = f"{_SIMULATION}/{{kernel}}.compiled"
FIELD = f"{_SIMULATION}/GF{{q}}.npz"
SHARD = f"{_SIMULATION}/{{curve}}/seed{{seed}}_{{start}}-{{stop}}.json"
STAMP = f"{CACHE}stamps/{{subject}}/{{digest}}.stamp"


def stamp(subject: str, *settings: object) -> str:
    """An input whose name changes with the settings, for outputs whose own names are fixed."""
    digest = hashlib.sha256(repr(settings).encode()).hexdigest()[:16]
    return STAMP.format(subject=subject, digest=digest)
