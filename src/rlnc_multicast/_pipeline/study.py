"""The files that a configuration calls for.

A result's path holds everything that it depends on, the code included. So a file that exists is
up to date, whatever has become of Snakemake's own records.
"""

import hashlib
from dataclasses import dataclass, replace

from .. import __version__
from .._config.scenario import Scenario
from .._config.schema import LIMITS
from .._config.settings import Request, Settings
from .._errors import wrong
from .._model import Curve
from .._sources import fingerprint
from .shards import rough_shard_count, shards

_THEORY = f"results/cache/theory-{fingerprint('_model', '_theory')}"
_SIMULATION = f"results/cache/simulation-{fingerprint('_model', '_simulation')}"

BOUNDS = f"{_THEORY}/{{curve}}/overhead{{overhead}}.json"
KERNEL = f"{_SIMULATION}/{{kernel}}.compiled"
FIELD = f"{_SIMULATION}/GF{{q}}.npz"
SHARD = f"{_SIMULATION}/{{curve}}/seed{{seed}}_{{start}}-{{stop}}.json"
STAMP = "results/cache/stamps/{subject}/{digest}.stamp"


@dataclass(frozen=True)
class CurveFiles:
    curve: Curve
    bounds: str
    shards: tuple[str, ...]


class Study:
    def __init__(self, settings: Settings) -> None:
        _check_job_count(settings)
        self.settings = settings
        self.scenarios = settings.scenarios
        self.plotted = [name for name, scenario in self.scenarios.items() if scenario.plot]
        self.curves = {curve.name: curve for curve in settings.requests}
        self.files = {
            curve: _files(curve, request, settings.seed)
            for curve, request in settings.requests.items()
        }

    def prerequisites(self, name: str) -> dict[str, str]:
        """What a curve's simulation jobs share: a compiled kernel, and the field's tables."""
        q = self.curves[name].field_size
        if q == 2:
            return {"kernel": KERNEL.format(kernel="binary")}
        return {"kernel": KERNEL.format(kernel="nonbinary"), "field": FIELD.format(q=q)}

    def curve_files(self, scenario: str | None = None) -> list[CurveFiles]:
        """Those of one scenario, or of all."""
        if scenario is None:
            return list(self.files.values())
        # Equal curves share their files, but each scenario has its own names for the users.
        files = [replace(self.files[c], curve=c) for c in self.scenarios[scenario].curves]
        return files if self.scenarios[scenario].trials else [replace(f, shards=()) for f in files]

    def table_inputs(self) -> list[str]:
        paths = _paths(self.curve_files())
        code = fingerprint("_tables", "_pipeline")
        return [*paths, _stamp("tables", paths, self.settings.seed, code, __version__)]

    def planned(self) -> list[tuple[Scenario, list[CurveFiles]]]:
        return [(s, self.curve_files(name)) for name, s in self.scenarios.items() if s.targets]

    def plan_inputs(self) -> list[str]:
        asked = [(s.name, s.targets, _paths(files), _groups(files)) for s, files in self.planned()]
        paths = sorted({path for _, _, paths, _ in asked for path in paths})
        return [*paths, _stamp("plan", asked, fingerprint("_tables", "_pipeline"))]

    def users_inputs(self) -> list[str]:
        return [_stamp("users", _groups(self.curve_files()), fingerprint("_tables", "_pipeline"))]

    def figure_inputs(self, name: str) -> list[str]:
        paths = _paths(self.curve_files(name))
        code = fingerprint("_figures", "_tables", "_pipeline")
        return [*paths, _stamp(f"figure-{name}", paths, self.scenarios[name], code)]

    def all_inputs(self) -> list[str]:
        """Snakemake rebuilds a missing input only when something asks for it by name."""
        figures = (path for name in self.plotted for path in self.figure_inputs(name))
        tables = [*self.table_inputs(), *self.plan_inputs(), *self.users_inputs()]
        return list(dict.fromkeys([*tables, *figures]))


def _files(curve: Curve, request: Request, seed: int) -> CurveFiles:
    overhead = f"{request.max_overhead}{'auto' if request.auto else ''}"
    counts = (
        SHARD.format(curve=curve.name, seed=seed, start=shard.start, stop=shard.stop)
        for shard in shards(curve, request.trials)
    )
    return CurveFiles(curve, BOUNDS.format(curve=curve.name, overhead=overhead), tuple(counts))


def _paths(files: list[CurveFiles]) -> list[str]:
    return [path for entry in files for path in (entry.bounds, *entry.shards)]


def _groups(files: list[CurveFiles]) -> list[object]:
    """What a curve's identifier leaves out."""
    return [
        (entry.curve.name, [(g.count, g.name, g.sent) for g in entry.curve.users.groups])
        for entry in files
    ]


def _stamp(subject: str, *settings: object) -> str:
    """An input whose name changes with the settings, for outputs whose own names are fixed."""
    digest = hashlib.sha256(repr(settings).encode()).hexdigest()[:16]
    return STAMP.format(subject=subject, digest=digest)


def _check_job_count(settings: Settings) -> None:
    jobs = {c: rough_shard_count(c, request.trials) for c, request in settings.requests.items()}
    if sum(jobs.values()) > (most := LIMITS["simulation_jobs"]):
        curve = max(jobs, key=jobs.__getitem__)
        trials = settings.requests[curve].trials
        name = next(
            n for n, s in settings.scenarios.items() if s.trials == trials and curve in s.curves
        )
        problem = f"brings the run to {sum(jobs.values()):,} jobs, past the limit of {most:,}"
        raise wrong(f"scenario {name!r}: trials", trials, problem, "Use fewer trials or curves")
