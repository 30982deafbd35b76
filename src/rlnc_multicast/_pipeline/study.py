"""The files that a configuration calls for."""

import hashlib
import itertools
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from .. import __version__
from .._config import limits
from .._config.scenario import Scenario
from .._config.settings import Request, Settings
from .._config.users_table import UsersTable
from .._errors import wrong
from .._model import Curve, Group, Users
from .._simulation.methods import kernel_name, needs_field, seconds_per_trial
from .._sources import fingerprint
from .checks import check_scenarios
from .paths import BOUNDS, CACHE, FIELD, KERNEL, MESSAGE, OWN_BOUND, SHARD, SIMULATOR, stamp, under
from .shards import most_trials, remaining, rough_shard_count, stored_shards


@dataclass(frozen=True)
class CurveFiles:
    curve: Curve
    bounds: str
    shards: tuple[str, ...]
    messages: tuple[tuple[int, str], ...] = ()  # a scenario's, each with its generations
    own_bounds: tuple[tuple[str, str], ...] = ()  # each with its name

    @property
    def paths(self) -> list[str]:
        named = (*self.messages, *self.own_bounds)
        return [self.bounds, *self.shards, *(path for _, path in named)]

    def under(self, cache: str) -> "CurveFiles":
        return CurveFiles(
            self.curve,
            under(cache, self.bounds),
            tuple(under(cache, path) for path in self.shards),
            tuple((generations, under(cache, path)) for generations, path in self.messages),
            tuple((name, under(cache, path)) for name, path in self.own_bounds),
        )


class Study:
    """Inputs are named as a rule names them, to which Snakemake adds any module's prefix. Jobs
    get CurveFiles that open as they are: under `cache`, which has that prefix."""

    def __init__(self, settings: Settings, cache: str = CACHE) -> None:
        _check_job_count(settings)
        check_scenarios(settings.scenarios.values())
        self.settings, self.cache = settings, cache
        self.scenarios = settings.scenarios
        self.plotted = [name for name, scenario in self.scenarios.items() if scenario.drawing.plot]
        self.planned = [name for name, scenario in self.scenarios.items() if scenario.goals]
        self.logged = [n for n, s in self.scenarios.items() if any(cell.logs for cell in s.cells)]
        self.curves = {curve.name: curve for curve in settings.requests}
        self._files: dict[Curve, CurveFiles] = {}
        self.shard_seconds: dict[str, float] = {}
        self.stored: list[str] = []  # the shards in use, and any that could stand in for them
        for curve, request in settings.requests.items():
            self._add(curve, request)
        self._own_requests: dict[tuple[str, Curve], Request] = {}
        self._add_own_bounds()

    def _add(self, curve: Curve, request: Request) -> None:
        seed, pace = self.settings.seed, seconds_per_trial(curve) if request.trials else 0
        stored = stored_shards(self.cache, curve, seed, request.trials)
        self.stored += [path for _, path in stored]
        newest = dict(stored)
        kept = most_trials(list(newest))
        shards = {part: newest[part] for part in kept}
        for part in remaining(curve, request.trials, kept):
            place = {"seed": seed, "start": part.start, "stop": part.stop}
            shards[part] = SHARD.format(code=SIMULATOR, curve=curve.name, **place)
        for part, path in shards.items():
            self.shard_seconds[under(self.cache, path)] = pace * len(part)
        overhead = f"{request.max_overhead}{'auto' if request.auto else ''}"
        bounds = BOUNDS.format(curve=curve.name, overhead=overhead)
        self._files[curve] = CurveFiles(curve, bounds, tuple(sorted(shards.values())))

    def _add_own_bounds(self) -> None:
        """Each is computed for the points of the scenarios that show it, and for no others."""
        for scenario in self.scenarios.values():
            for bound, curve in itertools.product(scenario.own_bounds, scenario.curves):
                before = self._own_requests.get((bound.name, curve), Request())
                self._own_requests[bound.name, curve] = before.including(scenario, curve)
        for (name, curve), request in self._own_requests.items():
            inputs = self.own_bound_inputs(name, curve.name)
            function, code = (
                self.settings.own_bounds[name].function,
                fingerprint("_config", "_model"),
            )
            digest = _digest((function, request.max_overhead, inputs, code))
            path = OWN_BOUND.format(bound=name, curve=curve.name, digest=digest)
            files = self._files[curve]
            self._files[curve] = replace(files, own_bounds=(*files.own_bounds, (name, path)))

    def own_bound_inputs(self, bound: str, name: str) -> list[str]:
        """With `max_overhead: auto`, the theory and the trials say where the points end."""
        files = self._files[self.curves[name]]
        return [files.bounds, *files.shards] if self._own_requests[bound, files.curve].auto else []

    def own_bound_job(self, bound: str, name: str) -> dict[str, object]:
        curve = self.curves[name]
        return {
            "bound": self.settings.own_bounds[bound],
            "request": self._own_requests[bound, curve],
            "files": replace(self._files[curve], curve=self.nameless_curve(name)).under(self.cache),
        }

    def points_job(self) -> dict[str, object]:
        seed, own = self.settings.seed, list(self.settings.own_bounds)
        return {"curves": self.curve_files(), "seed": seed, "own": own}

    def nameless_curve(self, name: str) -> Curve:
        """For the jobs that fill the cache, which a million names would only weigh down."""
        return replace(self.curves[name], users=_nameless(self.curves[name].users))

    def prerequisites(self, name: str) -> dict[str, str]:
        """What a curve's simulation jobs share: a compiled kernel, and the field's tables."""
        curve = self.curves[name]
        shared = {"kernel": KERNEL.format(kernel=kernel_name(curve))}
        return shared | {"field": FIELD.format(q=curve.q)} if needs_field(curve) else shared

    def curve_files(self, scenario: str | None = None) -> list[CurveFiles]:
        """Those of one scenario, or of all."""
        return [files.under(self.cache) for files in self._named(scenario)]

    def with_files(self, names: list[str]) -> list[tuple[Scenario, list[CurveFiles]]]:
        return [(self.scenarios[name], self.curve_files(name)) for name in names]

    def table_inputs(self) -> list[str]:
        paths = _paths(self._named())
        settings = self.settings.seed, {b.name: b.side for b in self.settings.own_bounds.values()}
        return [*paths, stamp("tables", paths, settings, _table_code(), __version__)]

    def plan_inputs(self) -> list[str]:
        return self._goal_inputs("plan", self.planned)

    def replay_inputs(self) -> list[str]:
        return self._goal_inputs("replay", self.logged)

    def _goal_inputs(self, table: str, names: list[str]) -> list[str]:
        asked, paths = [], set()
        for name in names:
            scenario = self.scenarios[name]
            files = [replace(named, own_bounds=()) for named in self._named(name)]
            logs = [
                (cell.losses, scenario.max_overhead)
                for cell in scenario.cells
                if cell.logs or cell.counters_only
            ]
            asked.append((name, scenario.goals, logs, _paths(files), _groups(files)))
            paths.update(_paths(files))
        return [*sorted(paths), stamp(table, asked, _table_code())]

    def users_inputs(self) -> list[str]:
        return [stamp("users", _groups(self._named()), _table_code())]

    def figure_inputs(self, name: str) -> list[str]:
        paths, code = (
            _paths(self._named(name)),
            (fingerprint("_figures", "_views.py"), _table_code()),
        )
        return [*paths, stamp(f"figure-{name}", paths, _as_drawn(self.scenarios[name]), code)]

    def all_inputs(self) -> list[str]:
        """Snakemake rebuilds a missing input only when something asks for it by name."""
        figures = (path for name in self.plotted for path in self.figure_inputs(name))
        tables = [*self.table_inputs(), *self.plan_inputs(), *self.replay_inputs()]
        tables += self.users_inputs()
        return list(dict.fromkeys([*tables, *figures]))

    def _named(self, scenario: str | None = None) -> list[CurveFiles]:
        if scenario is None:
            return list(self._files.values())
        # Equal curves share their files, but each scenario has its own names for the users.
        asked = self.scenarios[scenario]
        return [_as_asked(self._files[curve], curve, asked) for curve in asked.curves]


def _as_asked(files: CurveFiles, curve: Curve, scenario: Scenario) -> CurveFiles:
    """The files of a curve that one scenario uses."""
    lengths = scenario.message_lengths(curve)
    return CurveFiles(
        curve,
        files.bounds,
        files.shards if scenario.trials else (),
        tuple((g, MESSAGE.format(curve=curve.name, generations=g)) for g in lengths),
        tuple(named for named in files.own_bounds if named[0] in scenario.drawing.show),
    )


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


@lru_cache(maxsize=16)
def _nameless(users: Users) -> Users:
    shared = cache(Group)  # pickled once each
    return Users(tuple(shared(link, count) for link, count in users.runs))


def _paths(files: list[CurveFiles]) -> list[str]:
    return [path for entry in files for path in entry.paths]


def _table_code() -> str:
    return fingerprint(
        "_bounds.py", "_cells.py", "_config", "_model", "_pipeline", "_plans", "_tables", "_theory"
    )


def _groups(files: list[CurveFiles]) -> list[tuple[str, str]]:
    """Each curve's identifier, and a digest of what that leaves out of its users."""

    def digest(users: Users) -> str:
        listed = [(group.count, group.name, group.sent) for group in users.groups]
        return _digest(listed)

    # The curves of a grid share their users, who may be a million.
    shared = {id(entry.curve.users): entry.curve.users for entry in files}
    digests = {key: digest(users) for key, users in shared.items()}
    return [(entry.curve.name, digests[id(entry.curve.users)]) for entry in files]


def _as_drawn(scenario: Scenario) -> object:
    """A figure shows a table's name but not its users', and identifiers stand for the links."""

    def brief(value: object) -> object:
        if isinstance(value, UsersTable):
            return value.name
        return len(value) if isinstance(value, tuple) else value

    cells = [(cell.curve.name, *map(brief, cell.axes.values())) for cell in scenario.cells]
    return replace(scenario, cells=()), cells


def _check_job_count(settings: Settings) -> None:
    jobs = {c: rough_shard_count(c, request.trials) for c, request in settings.requests.items()}
    if sum(jobs.values()) > (most := limits.SIMULATION_JOBS):
        curve = max(jobs, key=jobs.__getitem__)
        trials = settings.requests[curve].trials
        name = next(
            n for n, s in settings.scenarios.items() if s.trials == trials and curve in s.curves
        )
        problem = f"brings the run to {sum(jobs.values()):,} jobs, past the limit of {most:,}"
        raise wrong(f"scenario {name!r}: trials", trials, problem, "Use fewer trials or curves")
