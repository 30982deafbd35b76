"""The commands and their flags. Values stay text here, and are read as a config's are."""

import argparse
import textwrap
from dataclasses import dataclass
from typing import Any, NoReturn

from .. import __version__
from .._config.keys import CURVE_GROUPS, KEYS, Key, keys_in

Parser = argparse.ArgumentParser

_CURVE = tuple(key.name for key in keys_in(*CURVE_GROUPS))
_GOAL = tuple(key.name for key in keys_in("goal"))
_SIMULATION = ("trials", "seed", "cores")
_HEADINGS = {
    "code": "the code",
    "users": "the users and their losses",
    "relays": "relays",
    "goal": "the goal",
    "figure": "the packets sent",
    "run": "the computation",
}
_LOGS = "a receiver's log, a folder of logs, or - for standard input"


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    usage: str
    examples: tuple[str, ...]
    keys: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    either: tuple[str, ...] = ()  # exactly one of these must be given
    lists: tuple[str, ...] = ()  # these take a list or a range, as axes
    takes_logs: bool = False  # as its arguments


COMMANDS = (
    Command("init", "write a commented config.yaml in this folder", "", ()),
    Command(
        "run",
        "compute the tables and figures into ./results and ./figures",
        "[CONFIG] [--cores N] [Snakemake's arguments]",
        ("", "mine.yaml --config trials=1e6"),
    ),
    Command(
        "bound",
        "print the bounds on the probability of delivery, for each N",
        "-K N -L N --epsilon P [options]",
        ("-K 5 -L 10 --epsilon 1%", "-K 8 -L 1 --code mds --gemodel 1% 10% --format csv"),
        (*_CURVE, "max_overhead"),
    ),
    Command(
        "simulate",
        "print a Monte Carlo estimate of the probability of delivery, for each N",
        "-K N -L N --epsilon P [options]",
        ("-K 5 -L 10 --epsilon 1% --trials 1e6", "-K 20 --epsilon 1% 20% 5% -q 256"),
        (*_CURVE, "max_overhead", *_SIMULATION),
    ),
    Command(
        "plan",
        "say how many packets to send",
        "-K N -L N --epsilon P --target P [options]",
        (
            "-K 16 -L 100 --epsilon 5% --target 0.999",
            "-K 16 --code mds --logs ping.log --target 0.99",
        ),
        (*_CURVE, *_GOAL, *_SIMULATION),
        either=("target", "residual"),
    ),
    Command(
        "table",
        "print the repair packets needed, for each K and each loss rate",
        "-K LIST -L N --epsilon LIST --target P [options]",
        (
            "-K 8 16 32 --epsilon 1% 5% -L 100 --target 0.99",
            '-K 1..32 --epsilon "1%..20% step 1%" -L 1 --code mds --target 0.999',
        ),
        (*_CURVE, *_GOAL, *_SIMULATION),
        either=("target", "residual"),
        lists=("K", "epsilon"),
    ),
    Command(
        "tolerance",
        "say how much loss a given N survives",
        "-K N -N N -L N --target P [options]",
        (
            "-K 20 -N 30 -L 1 --code mds --target 0.999",
            "-K 20 -N 40 -L 10 --burst 4 --residual 1e-4",
        ),
        (*(name for name in _CURVE if name != "epsilon"), "N", *_GOAL),
        required=("N", "L"),
        either=("target", "residual"),
    ),
    Command(
        "measure",
        "print a users table from reception logs",
        "LOG... [options]",
        ("ping.log", r'''app.log --pattern "got (?P<seq>\d+)"'''),
        takes_logs=True,
    ),
    Command(
        "replay",
        "check a plan on reception logs, or find the N that they need",
        "LOG... -K N (-N N | --target P) [options]",
        ("ping.log -K 16 -N 20", "logs/ -K 16 --coverage 90% --target 0.99"),
        ("K", "coverage", "interleave", "target", "N"),
        required=("K",),
        either=("N", "target"),
        takes_logs=True,
    ),
)


class _Parser(Parser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today could break when an option is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def build_parser() -> Parser:
    parser = _Parser(
        prog="rlnc-multicast",
        description="How likely is every user of a multicast to decode, and how much forward error "
        "correction (FEC) is enough?",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for command in COMMANDS:
        name = f"{parser.prog} {command.name}"
        examples = "".join(f"\n  {name} {line}".rstrip() for line in command.examples)
        description = textwrap.fill(f"{command.summary[0].upper()}{command.summary[1:]}.", 78)
        _add_flags(
            command,
            commands.add_parser(
                command.name,
                help=command.summary,
                description=description,
                usage=f"%(prog)s {command.usage}".rstrip(),
                epilog=examples and f"examples:{examples}",
                formatter_class=argparse.RawDescriptionHelpFormatter,
            ),
        )
    return parser


def _add_flags(command: Command, parser: Parser) -> None:
    if command.name == "run":
        parser.description = f"{parser.description}\nCONFIG is ./config.yaml, or else the paper's."
        parser.add_argument("--cores", "-c", metavar="N", help="default: all, or as --profile sets")
    if command.takes_logs:
        parser.add_argument("logs", nargs="+", metavar="LOG", help=_LOGS)
    keys = [KEYS[name] for name in command.keys]
    headings = {key.name: _HEADINGS[key.group] for key in keys}
    headings |= dict.fromkeys(command.either, _HEADINGS["goal"])
    groups = {title: parser.add_argument_group(title) for title in dict.fromkeys(headings.values())}
    either = command.either and groups[_HEADINGS["goal"]].add_mutually_exclusive_group(
        required=True
    )
    for key in keys:
        group = either if key.name in command.either else groups[headings[key.name]]
        (_add_losses if key.name == "epsilon" else _add_key)(command, group, key)
    if command.takes_logs or "epsilon" in command.keys:
        _add_log_options(parser)
    if keys:
        parser.add_argument(
            "--format",
            type=str.lower,
            choices=("table", "csv", "json"),
            default="table",
            help="table is for reading; csv and json give every field at full precision",
        )


def _add_key(command: Command, group: Any, key: Key) -> None:
    """No default is preset, since the readers must know which keys were given."""
    text, settings = key.help, dict[str, Any](metavar=key.type.metavar)
    if key.name in command.lists:
        text += "; a list or a range gives a row to each"
        settings = {"metavar": "LIST", "nargs": "+", "action": "extend"}
    if key.name == "trials" and "target" in command.keys:
        text = "simulate this many trials, for evidence on what the proof leaves open"
    elif key.default not in (None, "none"):
        text += f" (default: {key.default})"
    required = key.name in command.required
    group.add_argument(key.flag, required=required, help=text.replace("%", "%%"), **settings)


def _add_losses(command: Command, group: Any, key: Key) -> None:
    """`epsilon`, and the flags for its other forms."""
    one = group.add_mutually_exclusive_group(required=True)
    several = "a column" if key.name in command.lists else "one user"
    text = f"{key.help}; a list or a range gives {several} to each"
    one.add_argument(key.flag, nargs="+", action="extend", metavar="P", help=text)
    chain = "a Gilbert–Elliott link as netem takes it: p [r [loss when bad [loss when good]]]"
    one.add_argument("--gemodel", nargs="+", metavar="PERCENT", help=chain)
    one.add_argument("--epsilon-file", metavar="FILE", help="a users table, as `measure` prints")
    one.add_argument("--logs", nargs="+", action="extend", metavar="LOG", help=_LOGS)


def _add_log_options(parser: Parser) -> None:
    group = parser.add_argument_group("how to read logs")
    pattern = "each line that matches is a packet, with the groups seq, and perhaps user and lost"
    group.add_argument("--pattern", metavar="REGEX", help=pattern)
    field = "the field with the sequence number; a number counts columns from 1"
    group.add_argument("--sequence", metavar="NAME", help=field)
    group.add_argument("--by", metavar="NAME", help="the field that tells a file's users apart")
    lost = "the words that mark a lost packet, such as Timeout,Error; in a trace, 0 or 1"
    group.add_argument("--lost", metavar="WORDS", help=lost)
    own = "each user had a transmission of its own"
    group.add_argument("--separate", action="store_true", default=None, help=own)
