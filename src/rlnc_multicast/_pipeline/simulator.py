"""The jobs that decide a shard's counts.

The simulator's fingerprint covers this file and no other of the pipeline, nor the rules. That is
sound because a shard is computed from what its own path says, whatever its caller passes.

Numba is slow to import, so only the jobs that use it import it.
"""

import io
import json
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np

from .._model import Curve
from .._simulation.finite_field import Field, field_tables
from .store import write


def compile_kernel(path: str, kernel: str) -> None:
    from .._simulation import trials

    trials.compile_kernel(kernel)
    write(path, "")


def tabulate_field(path: str, q: int) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, *field_tables(q))
    write(path, buffer.getvalue())


def simulate(path: str, curve: Curve, field: str | None) -> None:
    """Write the shard CURVE/seedSEED_START-STOP.json. `field` is a file from `tabulate_field`."""
    from .._simulation.trials import run_trials

    tables = _read_field(field) if field else None
    if Path(path).parent.name != curve.name or (tables and len(tables.log) != curve.field_size):
        raise ValueError(f"{path} cannot be simulated with {curve.name} and {field}")
    seed, start, stop = map(int, re.findall(r"\d+", Path(path).name))
    write(path, json.dumps(asdict(run_trials(curve, seed, range(start, stop), tables))))


def _read_field(path: str) -> Field:
    with np.load(path) as stored:
        exp, log, plus_one, log_minus_one = stored.values()
    return Field(exp, log, plus_one, int(log_minus_one))
