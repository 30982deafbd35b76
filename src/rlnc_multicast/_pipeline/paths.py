"""Where results are cached.

A result's path holds everything that it depends on, the code included. So a file that exists is
up to date, whatever has become of Snakemake's own records. reuse.py finds which simulations by
other code still hold.
"""

import hashlib

from .._sources import ROOT, fingerprint

CACHE = "results/cache/"

_THEORY = f"{CACHE}theory-{fingerprint('_model', '_theory')}"
# All the code between a shard's name and its counts.
SIMULATOR = fingerprint(
    "_model",
    "_simulation",
    *(f"_pipeline/{name}.py" for name in ("jobs", "store", "study")),
    *(str(ROOT / f"workflow/rules/{name}.smk") for name in ("common", "compute")),
)
SIMULATION = f"{CACHE}simulation-{{code}}"

BOUNDS = f"{_THEORY}/{{curve}}/overhead{{overhead}}.json"
MESSAGE = f"{_THEORY}/{{curve}}/generations{{generations}}.json"
KERNEL = f"{SIMULATION.format(code=SIMULATOR)}/{{kernel}}.compiled"
FIELD = f"{SIMULATION.format(code=SIMULATOR)}/GF{{q}}.npz"
SHARD = f"{SIMULATION}/{{curve}}/seed{{seed}}_{{start}}-{{stop}}.json"
STAMP = f"{CACHE}stamps/{{subject}}/{{digest}}.stamp"


def under(cache: str, path: str) -> str:
    """Where the file really is, when a module's `prefix:` has moved the cache."""
    return cache + path.removeprefix(CACHE)


def stamp(subject: str, *settings: object) -> str:
    """An input whose name changes with the settings, for outputs whose own names are fixed."""
    digest = hashlib.sha256(repr(settings).encode()).hexdigest()[:16]
    return STAMP.format(subject=subject, digest=digest)
