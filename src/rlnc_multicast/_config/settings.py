"""The whole configuration, merged from files and `--config`."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._bounds import Bound
from .._errors import InputError, located, shown, wrong
from .._model import Curve, CustomCode, UserFunction
from . import limits, values
from .grid import check_own_rates, own_rate_count
from .keys import DEFAULTS, KEYS, keys_at
from .own_bounds import read_own_bounds
from .paths import files_named, from_folder
from .scenario import Scenario, read_scenario

TOP_KEYS, SCENARIO_KEYS = keys_at("top"), keys_at("scenario")
_BELONGS_IN_SCENARIO = dict.fromkeys(SCENARIO_KEYS, "Move it into a scenario, under `scenarios:`")
_BELONGS_AT_TOP = dict.fromkeys(TOP_KEYS, "Move it to the top level of the file")

# A document and where it came from: a file, or else words for the messages.
Layer = tuple[Path | str, object]


@dataclass(frozen=True)
class Request:
    """The most that any scenario asks of a curve."""

    max_overhead: int = 0
    auto: bool = False
    trials: int = 0

    def including(self, scenario: Scenario, curve: Curve) -> "Request":
        asked = scenario.max_overhead or 0, scenario.drawing.least_overhead(curve)
        return Request(
            max(self.max_overhead, *asked),
            self.auto or scenario.max_overhead is None,
            max(self.trials, scenario.trials),
        )


@dataclass(frozen=True)
class Settings:
    seed: int
    formats: tuple[str, ...]
    own_bounds: dict[str, Bound]
    scenarios: dict[str, Scenario]
    requests: dict[Curve, Request]  # in the order of the tables
    document: dict[str, Any] = field(compare=False)  # the layers, merged
    files: tuple[Path, ...] = field(compare=False)  # all that were read


def merge_layers(layers: Iterable[Layer]) -> dict[str, Any]:
    """A later layer overrides the keys that it sets. The values are yet to be checked."""
    top: dict[str, object] = {key: DEFAULTS[key] for key in TOP_KEYS if key in DEFAULTS}
    written: dict[str, dict[str, object]] = {}
    for source, document in layers:
        with located(str(source)):
            entries = values.known_keys("the content", document, TOP_KEYS, _BELONGS_IN_SCENARIO)
            folder = source.parent if isinstance(source, Path) else Path()
            entries = from_folder(folder, entries)
            if "scenarios" in entries:
                for name, keys in _scenario_entries(entries["scenarios"]).items():
                    written[name] = written.get(name, {}) | from_folder(folder, keys)
        for key in {"bounds", "figure"} & top.keys() & entries.keys():
            entries[key] = _merged(top[key], entries[key])
        top |= entries
    return top | {"scenarios": written}


def read_settings(layers: Sequence[Layer]) -> Settings:
    top = merge_layers(layers)
    written = top["scenarios"]
    seed, trials = (KEYS[key].read(top[key]) for key in ("seed", "trials"))
    formats = KEYS["formats"].read_all(top)
    _check_names(list(written))
    own_bounds = read_own_bounds(top.get("bounds", {}))

    scenarios: dict[str, Scenario] = {}
    requests: dict[Curve, Request] = {}
    for name, keys in written.items():
        with located(f"scenario {shown(name)}"):
            scenarios[name] = read_scenario(name, keys | _figure(top, keys), trials, own_bounds)
            _add_requests(requests, scenarios[name])
    requests = dict(sorted(requests.items(), key=lambda item: item[0].sort_key))
    files = [source for source, _ in layers if isinstance(source, Path)]
    files += files_named({key: top[key] for key in ("bounds", "figure") if key in top}, [])
    for name, keys in written.items():
        files += files_named(keys, scenarios[name].cells)
    codes = (curve.code for curve in requests)
    functions = [bound.function for bound in own_bounds.values()]
    functions += [code.function for code in codes if isinstance(code, CustomCode)]
    files += [
        file for f in dict.fromkeys(functions) if isinstance(f, UserFunction) for file in f.files
    ]
    return Settings(
        seed, formats, own_bounds, scenarios, requests, top, tuple(dict.fromkeys(files))
    )


def _figure(top: Mapping[str, object], keys: Mapping[str, object]) -> dict[str, object]:
    """The top-level `figure` gives the defaults of a scenario's."""
    return {"figure": _merged(top["figure"], keys.get("figure", {}))} if "figure" in top else {}


def _merged(below: object, above: object) -> object:
    """What is no mapping stays as it is, for its reader to judge."""
    if not isinstance(below, Mapping) or not isinstance(above, Mapping):
        return below if above == {} else above
    spelt = {values.folded(key): key for key in above}
    below = {spelt.get(values.folded(key), key): value for key, value in below.items()}
    return below | {key: _merged(below.get(key, value), value) for key, value in above.items()}


def _scenario_entries(value: object) -> dict[str, dict[str, object]]:
    if not isinstance(value, Mapping) or not value:
        fix = "Put indented lines such as `mine: {K: 16, L: 10, epsilon: 0.01}` under it"
        raise wrong("scenarios", value, "holds no named scenario", fix)
    entries = {}
    for name, keys in value.items():
        with located(f"scenario {shown(name)}"):
            entries[str(name)] = values.known_keys("it", keys, SCENARIO_KEYS, _BELONGS_AT_TOP)
    return entries


def _check_names(names: list[str]) -> None:
    if not names:
        raise InputError(
            "scenarios is missing. Add `scenarios: {mine: {K: 16, L: 10, epsilon: 0.01}}`."
        )
    if len(names) > (most := limits.SCENARIOS):
        raise InputError(f"there are {len(names)} scenarios, past the limit of {most}. Use fewer.")
    by_file: dict[str, str] = {}
    for name in names:
        other = by_file.setdefault(unicodedata.normalize("NFKC", name).casefold(), name)
        if other != name:
            raise InputError(
                f"scenarios {shown(other)} and {shown(name)} would share a figure on a disk that "
                "ignores letter case. Rename one."
            )


def _add_requests(requests: dict[Curve, Request], scenario: Scenario) -> None:
    for curve in scenario.curves:
        requests[curve] = requests.get(curve, Request()).including(scenario, curve)
    if len(requests) > limits.CURVES:
        raise InputError(
            f"with it there are {len(requests):,} curves, past the limit of {limits.CURVES:,}. "
            "Split the scenarios over several runs."
        )
    check_own_rates(sum(map(own_rate_count, requests)))
