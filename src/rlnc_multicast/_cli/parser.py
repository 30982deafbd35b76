"""The commands and their options. Values stay text here, and are read as a config's are."""

import argparse
from typing import Any, NoReturn

from .. import __version__
from .._config.schema import DEFAULTS

Parser = argparse.ArgumentParser


class _Parser(Parser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today could break when an option is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def build_parser() -> Parser:
    parser = _Parser(
        prog="rlnc-multicast",
        description="How likely is every user to decode under random linear network coding?",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, **settings: Any) -> Parser:
        return commands.add_parser(name, help=summary, description=summary, **settings)

    command("init", "write a commented config.yaml in this folder")
    run = command(
        "run",
        "compute the tables and figures into ./results and ./figures",
        usage="%(prog)s [CONFIG] [--cores N] [Snakemake's arguments]",
        epilog="CONFIG defaults to ./config.yaml, or else to the paper's scenarios.",
    )
    run.add_argument("--cores", "-c", metavar="N", help="default: all, or what --profile sets")

    bound = command("bound", "print the bounds of one curve")
    simulate = command("simulate", "print a Monte Carlo estimate of one curve")
    plan = command("plan", "say how many packets to send")
    tolerance = command("tolerance", "say how much loss a given N survives")
    measure = command("measure", "print a users table from reception logs")
    replay = command("replay", "check a plan on reception logs, or find the N that they need")

    for each in (measure, replay):
        each.add_argument("logs", nargs="+", metavar="LOG", help=_LOGS)
    for each in (bound, simulate, plan, tolerance, replay):
        each.add_argument("-K", required=each in (tolerance, replay), help="source packets")
    tolerance.add_argument("-N", required=True, help=_SENT)
    tolerance.add_argument("-L", required=True, help="users")
    one = replay.add_mutually_exclusive_group(required=True)
    one.add_argument("-N", help=_SENT)
    one.add_argument("--target", help="the share of windows in which to deliver")
    for each in (bound, simulate, plan):
        each.add_argument("-L", help="users; not needed with a PER for each, a table or logs")
        _add_losses(each)
    for each in (bound, simulate, plan, tolerance):
        _optional(each, "--burst", "the mean length of a run of losses")
        _optional(each, "--code", "non-systematic, systematic, or mds for Reed–Solomon")
        _optional(each, "-q", "field size")
    for each in (bound, simulate, plan):
        _optional(each, "--density", "a sparse code: the chance that a coefficient is not zero")
        each.add_argument(
            "--matrix", metavar="FILE", help="a fixed code, in place of --code and -K"
        )
    for each in (bound, simulate, plan, tolerance, replay):
        _optional(each, "--coverage", "the share of users that must decode, such as 95%%")
        _optional(each, "--interleave", "so many generations take turns")
        formats = ("table", "csv", "json")
        each.add_argument("--format", type=str.lower, choices=formats, default="table")
    for each in (bound, simulate):
        _optional(each, "--max-overhead", "the last N is K plus this; or auto", preset=True)
    _optional(simulate, "--trials", "how many trials", preset=True)
    plan.add_argument("--trials", help="simulate, for evidence on what theory leaves open")
    for each in (simulate, plan):
        _optional(each, "--seed", "the random seed", preset=True)
        each.add_argument("--cores", default=1, help="changes speed, never counts (default: 1)")
    for each in (plan, tolerance):
        _add_goal(each)
    for each in (bound, simulate, plan, tolerance):
        _add_relays(each)
    for each in (bound, simulate, plan, measure, replay):
        _add_log_options(each)
    return parser


_LOGS = "a receiver's log, a folder of logs, or - for standard input"
_SENT = "packets sent: K plus the overhead"


def _add_losses(parser: Parser) -> None:
    one = parser.add_mutually_exclusive_group(required=True)
    rates = "the packet erasure rate, or one for each user"
    one.add_argument("--epsilon", nargs="+", action="extend", help=rates)
    chain = "a Gilbert–Elliott link as netem takes it: p [r [loss when bad [loss when good]]]"
    one.add_argument("--gemodel", nargs="+", metavar="PERCENT", help=chain)
    one.add_argument("--epsilon-file", metavar="FILE", help="a users table, as `measure` prints")
    one.add_argument("--logs", nargs="+", action="extend", metavar="LOG", help=_LOGS)


def _add_goal(parser: Parser) -> None:
    group = parser.add_argument_group("the goal")
    one = group.add_mutually_exclusive_group(required=True)
    one.add_argument("--target", help="the probability of delivery to reach")
    one.add_argument("--residual", help="the mean share of source packets that a user may lack")
    group.add_argument("--message", help='the whole message: source packets, or such as "10 MB"')
    group.add_argument("--packet-bytes", metavar="BYTES", help="the payload of a packet")


def _add_relays(parser: Parser) -> None:
    group = parser.add_argument_group("relays")
    _optional(group, "--relays", "how many stand in a line before the users' hop")
    group.add_argument("--relay-epsilon", metavar="EPSILON", help="the PER of the link into each")
    _optional(group, "--relay-burst", "the mean length of a run of losses on that link")
    _optional(group, "--relaying", "forward or recode")


def _add_log_options(parser: Parser) -> None:
    group = parser.add_argument_group("how to read logs")
    field = "the field with the sequence number; a number counts columns from 1"
    group.add_argument("--sequence", metavar="NAME", help=field)
    group.add_argument("--by", metavar="NAME", help="the field that tells a file's users apart")
    own = "each user had a transmission of its own"
    group.add_argument("--separate", action="store_true", default=None, help=own)
    group.add_argument("--lost", metavar="WORDS", help="the words, or the digit, that mark a loss")
    group.add_argument("--pattern", metavar="REGEX", help="each line that matches is a packet")


def _optional(parser: Any, flag: str, meaning: str, preset: bool = False) -> None:
    """A curve's keys are not preset, since their reader must know which were given."""
    default = DEFAULTS[flag.lstrip("-").replace("-", "_")]
    parser.add_argument(
        flag, default=default if preset else None, help=f"{meaning} (default: {default})"
    )
