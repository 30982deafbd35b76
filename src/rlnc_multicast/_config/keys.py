"""The table of keys. A flag, a key of a scenario and a Python argument share one name and one row.

The flags, the grid, the columns, the figures' labels and the schema all derive from this table.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .._model import FORWARD, MDS, NON_SYSTEMATIC, OVERHEAD_LIMIT, RECODE, SYSTEMATIC, Curve
from . import values
from .values import Type

Group = Literal["code", "users", "relays", "goal", "run", "figure", "study"]
Level = Literal["top", "scenario"]

# A list for a key of these groups is an axis of the grid of curves.
CURVE_GROUPS: tuple[Group, ...] = ("code", "users", "relays")


@dataclass(frozen=True)
class Key:
    """
    Attributes:
        name: As in a config. The flag is `-K` or `--max-overhead`.
        group: What it describes. A command takes the flags of whole groups. A key of a curve or of
            a goal is an axis, so a scenario may give it a list.
        type: How a value is read, with its limits.
        help: For `--help` and the schema.
        default: The value if the key is left out, as it would be written.
        levels: Where it may stand in a config.
        label: A value in a legend or a title, as a format or a function. `$` marks a symbol.
        default_label: The default value in a legend. Alone, the default goes without saying.
        title: Its name on a figure's horizontal axis, if it can be drawn there.
        column: Its value in the tables, if it describes a curve.
        since: The format version of the tables that added its column.
    """

    name: str
    group: Group
    type: Type
    help: str
    default: Any = None
    levels: tuple[Level, ...] = ("scenario",)
    label: str | Callable[[Any], str] = "{}"
    default_label: str | None = None
    title: str | None = None
    column: Callable[[Curve], object] | None = None
    since: int = 1

    @property
    def flag(self) -> str:
        return f"-{self.name}" if len(self.name) == 1 else f"--{self.name.replace('_', '-')}"

    def read(self, value: object) -> Any:
        """One value."""
        return self.type.read(self.name, value)

    def read_all(self, given: Mapping[str, object]) -> tuple[Any, ...]:
        """This key's value, list or range in `given`, or else its default, which may be None."""
        if self.name not in given and self.default is None:
            return (None,)
        value = given.get(self.name, self.default)
        if self.type.numeric:
            value = values.expand_ranges(self.name, value, needs_step=self.type.fractional)
        return values.one_or_more(self.name, value, self.type.read)

    def label_of(self, value: object) -> str:
        if self.default_label is not None and value in (None, self.default):
            return self.default_label
        if value is None:
            return ""
        return self.label(value) if callable(self.label) else self.label.format(value)


def _relays_label(count: int) -> str:
    return f"{count} relay{'s' * (count != 1)}"


_MOST_K = 16_384
_BURST = values.mean_burst(most=10**9)

_CURVE_KEYS = (
    Key(
        "code",
        "code",
        values.enumeration([NON_SYSTEMATIC, SYSTEMATIC, MDS], {"rs": MDS, "reed-solomon": MDS}),
        "a random linear code that is non-systematic or systematic, or mds for an ideal code such "
        "as Reed–Solomon",
        default=NON_SYSTEMATIC,
        label=lambda code: "ideal (MDS)" if code == MDS else code,
        column=lambda curve: curve.code.kind,
    ),
    Key(
        "q",
        "code",
        values.prime_power(most=2**16),
        "the size of the field, a prime power",
        default=2,
        label="$q$ = {}",
        title="Field size, $q$",
        column=lambda curve: curve.q,
    ),
    Key(
        "K",
        "code",
        values.whole(1, _MOST_K),
        "the number of source packets in a generation",
        label="$K$ = {:,}",
        title="Source packets, $K$",
        column=lambda curve: curve.K,
    ),
    Key(
        "L",
        "users",
        values.whole(1, 10**6),
        "the number of users, unless the losses list them",
        label="$L$ = {:,}",
        title="Users, $L$",
        column=lambda curve: curve.L,
    ),
    Key(
        "epsilon",
        "users",
        values.PROBABILITY,  # losses.py reads its other forms
        "the packet erasure rate",
        label="$ε$ = {:.10g}",
        title="Packet erasure rate, $ε$",
        column=lambda curve: curve.users.epsilon,
    ),
    Key(
        "burst",
        "users",
        _BURST,
        "the mean length of a burst of losses, or none for independent losses",
        default="none",
        label="bursts of {:.10g}",
        default_label="independent losses",
        title="Mean burst, in packets",
        column=lambda curve: curve.users.burst,
        since=2,
    ),
    Key(
        "coverage",
        "users",
        values.share(if_zero=("serves no user", "Use a share above 0, such as 95%")),
        "the share of the users that must decode, such as 95%",
        default=1,
        label=lambda share: f"coverage {values.percent(share)}",
        default_label="coverage 100%",
        title="Coverage",
        column=lambda curve: curve.coverage,
        since=2,
    ),
    Key(
        "interleave",
        "users",
        values.whole(1, 65_536),
        "the interleaving depth: a generation's packets are sent this far apart",
        default=1,
        label="interleaving depth {:,}",
        default_label="no interleaving",
        title="Interleaving depth",
        column=lambda curve: curve.interleave,
        since=3,
    ),
    Key(
        "density",
        "code",
        values.share(
            if_zero=(
                "makes every coefficient zero",
                "Use a share above 0, such as 0.1, or none for the uniform code",
            )
        ).or_none(),
        "for a sparse code, the probability that a coefficient is not zero",
        default="none",
        label="density {:.10g}",
        default_label="uniform",
        title="Density",
        column=lambda curve: curve.code.density,
        since=3,
    ),
    Key(
        "matrix",
        "code",
        values.read_elsewhere("FILE"),  # codes.py
        "a fixed code's generator matrix, in place of code and K; or FILE.py:FUNCTION, a function "
        "of your own that draws one",
        default="none",
        column=lambda curve: curve.code.matrix_name,
        since=3,
    ),
    Key(
        "relays",
        "relays",
        values.whole(0, 64),
        "the number of relays in a line between the source and the users' hop",
        default=0,
        label=_relays_label,
        default_label="no relays",
        title="Relays",
        column=lambda curve: curve.relays.count if curve.relays else 0,
        since=3,
    ),
    Key(
        "relay_epsilon",
        "relays",
        values.PROBABILITY,
        "the packet erasure rate of the link into each relay",
        label="relay $ε$ = {:.10g}",
        default_label="",
        title="Packet erasure rate into each relay",
        column=lambda curve: curve.relays and curve.relays.link.epsilon,
        since=3,
    ),
    Key(
        "relay_burst",
        "relays",
        _BURST,
        "the mean length of a burst of losses on the link into each relay",
        default="none",
        label="relay bursts of {:.10g}",
        default_label="independent relay losses",
        title="Mean burst into each relay, in packets",
        column=lambda curve: curve.relays and curve.relays.link.burst,
        since=3,
    ),
    Key(
        "relaying",
        "relays",
        values.enumeration([FORWARD, RECODE], {"forwarding": FORWARD, "recoding": RECODE}),
        "whether relays forward the packets that they receive, or recode them",
        default=FORWARD,
        label=lambda relaying: "forwarding" if relaying == FORWARD else "recoding",
        column=lambda curve: curve.relays and curve.relays.relaying,
        since=3,
    ),
)

_GOAL_KEYS = (
    Key(
        "target",
        "goal",
        values.TARGET,
        "the probability of delivery to reach, such as 0.99 or 1-1e-9",
        label="target {}",
        title="Target probability",
    ),
    Key(
        "residual",
        "goal",
        values.share(
            if_zero=("no number of packets can guarantee", "Use a share above 0, such as 1e-6"),
            if_one=("needs no packets", "Use a share between 0 and 1, such as 1e-6"),
        ),
        "in place of a target, the mean share of source packets that a user may still lack",
        label="residual {:.15g}",
        title="Residual loss allowed",
    ),
    Key(
        "message",
        "goal",
        values.message(most=10**18),
        'the whole message, in source packets or such as "10 MB"; the target then concerns all of '
        "its generations",
        title="Message, in source packets",
    ),
    Key(
        "packet_bytes",
        "goal",
        values.whole(1, 10**9),
        "the payload of a packet, for a message in bytes and for the efficiency",
        label="{:,}-byte packets",
        title="Payload of a packet, in bytes",
    ),
)

_OTHER_KEYS = (
    Key(
        "max_overhead",
        "run",
        values.whole_or_auto(0, OVERHEAD_LIMIT),
        "N runs from K to K plus this; auto goes on until delivery is all but certain",
        default=10,
    ),
    Key(
        "trials",
        "run",
        values.whole(1, 10**12),
        "the number of Monte Carlo trials for each curve",
        default=100_000,
        levels=("top", "scenario"),
    ),
    Key(
        "seed",
        "run",
        values.whole(0, 2**64 - 1),
        "the random seed, from which each curve derives its own streams",
        default=2018,
        levels=("top",),
    ),
    Key(
        "cores",
        "run",
        values.whole(1, 1024),
        "the cores to simulate on, which changes no count",
        default=1,
        levels=(),
    ),
    Key("simulate", "run", values.BOOLEAN, "false computes the bounds alone", default=True),
    # drawing.py reads the keys of a figure.
    Key(
        "plot",
        "figure",
        values.read_elsewhere(),
        "the views to draw, each as a row of panels; false for no figure",
        default="delivery",
    ),
    Key(
        "show",
        "figure",
        values.read_elsewhere(),
        "the bounds to draw beside the simulation, your own among them",
        default="bracket",
    ),
    Key("x", "figure", values.read_elsewhere(), "the horizontal axis: a numeric axis of the grid"),
    Key(
        "N",
        "figure",
        values.whole(1, _MOST_K + OVERHEAD_LIMIT),
        "the number of packets sent: K plus the repair packets",
    ),
    Key(
        "overhead",
        "figure",
        values.whole(0, OVERHEAD_LIMIT),
        "in place of N, the number of repair packets sent",
    ),
    Key(
        "figure",
        "figure",
        values.read_elsewhere(),
        "the figure's text, size and style; at the top level, the defaults of all scenarios",
        levels=("top", "scenario"),
    ),
    Key(
        "formats",
        "study",
        values.enumeration(["pdf", "png", "svg", "csv"]),
        "the file formats of the figures; csv has the numbers behind every mark",
        default=["pdf", "png"],
        levels=("top",),
    ),
    Key(
        "bounds",
        "study",
        values.read_elsewhere(),  # own_bounds.py
        "bounds of your own, by name, for the scenarios whose show names them",
        levels=("top",),
    ),
    Key(
        "scenarios",
        "study",
        values.read_elsewhere(),  # settings.py
        "named grids of curves, each of which gets one figure, figures/NAME.FORMAT",
        levels=("top",),
    ),
)

KEYS = {key.name: key for key in (*_CURVE_KEYS, *_GOAL_KEYS, *_OTHER_KEYS)}
DEFAULTS: dict[str, Any] = {name: k.default for name, k in KEYS.items() if k.default is not None}


def keys_in(*groups: Group) -> list[Key]:
    return [key for key in KEYS.values() if key.group in groups]


def keys_at(level: Level) -> list[str]:
    return [name for name, key in KEYS.items() if level in key.levels]
