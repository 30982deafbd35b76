"""`table`: the repair packets needed, for each K and each loss rate."""

import itertools
from argparse import Namespace
from typing import NamedTuple

from .._config import limits
from .._config.keys import KEYS
from .._config.values import percent
from .._errors import InputError
from .._plans.planner import Findings
from .._queries import make_plan, read_curve
from .._tables.rows import Row
from .curves import given_losses, split_list
from .formats import for_programs, in_columns
from .sentences import assumptions, describe, outcome

_COLUMNS = ("K", "epsilon", "N", "overhead", "N_at_least", "basis")
_NO_ANSWER = "-"
_MARKS = {
    "simulation": ("*", "Evidence from simulation, not proof."),
    "replay": ("+", "The logs need more than the links that were fitted to them."),
}
_MOST_EXPLAINED = 3


class Entry(NamedTuple):
    """One cell of the table."""

    K: int | None
    epsilon: float | None
    N: int | None = None
    overhead: int | None = None
    N_at_least: int | None = None
    basis: str | None = None
    refusal: str | None = None

    @property
    def row(self) -> Row:
        return {name: getattr(self, name) for name in _COLUMNS}

    @property
    def text(self) -> str:
        if self.overhead is None:
            return _NO_ANSWER
        return f"{self.overhead}{_MARKS[self.basis][0] if self.basis in _MARKS else ''}"

    @property
    def explanation(self) -> str:
        losses = "" if self.epsilon is None else f" at {percent(self.epsilon)}"
        return f"K = {self.K}{losses}: {self.refusal}"


def table(given: Namespace) -> str:
    from tqdm import tqdm  # the other commands start faster without it

    sizes, columns = _axes(given)
    entries, example = [], None
    cells = list(itertools.product(sizes, columns))
    for K, losses in tqdm(cells, unit=" cells", delay=1, leave=False, disable=None):
        arguments = vars(given) | {"K": K, "epsilon": losses}
        try:
            found = make_plan(read_curve(arguments), arguments, quiet=True)
        except InputError as error:
            rate = losses if isinstance(losses, float) else None
            entries.append(Entry(K, rate, refusal=str(error)))
        else:
            entries.append(_entry(example := found))
    if example is None:  # as for a mistake in a flag that all the cells share
        raise InputError(entries[0].refusal)
    if given.format == "table":
        return _in_words(entries, len(columns), example, columns[0])
    given.notes += _explanations(entries)
    return for_programs([entry.row for entry in entries], given.format)


def _axes(given: Namespace) -> tuple[tuple[int | None, ...], tuple[object, ...]]:
    """A matrix implies its K, and losses in any other form than a rate make a single column."""
    sizes = KEYS["K"].read_all({"K": split_list(given.K, fractional=False)} if given.K else {})
    losses = given_losses(given)
    columns = KEYS["epsilon"].read_all({"epsilon": losses}) if given.epsilon else (losses,)
    if (count := len(sizes) * len(columns)) > limits.CURVES:
        raise InputError(
            f"the table has {count:,} cells ({len(sizes):,} K × {len(columns):,} epsilon), past "
            f"the limit of {limits.CURVES:,}. Use fewer values."
        )
    return sizes, columns


def _entry(found: Findings) -> Entry:
    curve, N = found.curve, found.N
    overhead = N and N - curve.K
    return Entry(curve.K, curve.users.epsilon, N, overhead, found.model.N_at_least, found.basis)


def _in_words(entries: list[Entry], width: int, example: Findings, losses: object) -> str:
    rows = [entries[at : at + width] for at in range(0, len(entries), width)]
    header = ["K", *(percent(e.epsilon) if e.epsilon is not None else "repair" for e in rows[0])]
    curve, bases = example.curve, {entry.basis for entry in entries}
    bursts = f"burst = {curve.users.burst:.10g}" if curve.users.burst else ""
    setting = describe(curve, bursts if isinstance(losses, float) else None)
    unproven = sum(e.basis == "proof" and e.N_at_least != e.N for e in entries)
    lines = [
        setting.replace(f", K = {curve.K},", ","),
        f"Repair packets, N − K, with which {outcome(curve, example.goal)}:",
        in_columns([header, *([str(row[0].K), *(e.text for e in row)] for row in rows)]),
        *(f"{mark} {meaning}" for basis, (mark, meaning) in _MARKS.items() if basis in bases),
        *(f"{_NO_ANSWER} {line}" for line in _explanations(entries)),
        f"In {unproven:,} of the cells, fewer may be enough; --format csv gives the proven floor."
        if unproven
        else None,
        assumptions(curve, losses),
    ]
    return "\n".join(filter(None, lines))


def _explanations(entries: list[Entry]) -> list[str]:
    refused = [entry.explanation for entry in entries if entry.refusal]
    if (more := len(refused) - _MOST_EXPLAINED) <= 1:
        return refused
    return [*refused[:_MOST_EXPLAINED], f"{more:,} more have no answer; `plan` explains any one."]
