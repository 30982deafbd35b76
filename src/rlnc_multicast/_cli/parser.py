"""The commands and their options. Values stay text here, and are read as a config's are."""

import argparse
from typing import Any, NoReturn

from .. import __version__
from .._config.schema import DEFAULTS


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today could break when an option is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="rlnc-multicast",
        description="How likely is every user to decode under random linear network coding?",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, **settings: Any) -> argparse.ArgumentParser:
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
    replay = command("replay", "check a plan on reception logs")

    for each in (measure, replay):
        each.add_argument("logs", nargs="+", metavar="LOG", help="a receiver's log, or a folder")
        _add_log_options(each)
    for each in (bound, simulate, plan, tolerance, replay):
        each.add_argument("-K", required=True, help="source packets")
    for each in (tolerance, replay):
        each.add_argument("-N", required=True, help="packets sent: K plus the overhead")
    tolerance.add_argument("-L", required=True, help="users")
    for each in (bound, simulate, plan):
        each.add_argument("-L", help="users; not needed with a PER for each, or a table")
        _add_losses(each)
    for each in (bound, simulate, plan, tolerance):
        _optional(each, "--burst", "the mean length of a run of losses")
        _optional(each, "--code", "non-systematic, systematic, or mds for Reed–Solomon")
        _optional(each, "-q", "field size")
    for each in (plan, tolerance):
        each.add_argument("--target", required=True, help="the probability of delivery to reach")
    for each in (bound, simulate):
        _optional(each, "--max-overhead", "the last N is K plus this; or auto")
    _optional(simulate, "--trials", "how many trials")
    plan.add_argument("--trials", help="also simulate, for evidence on what theory leaves open")
    for each in (simulate, plan):
        _optional(each, "--seed", "the random seed")
        each.add_argument("--cores", default=1, help="changes speed, never counts (default: 1)")
    for each in (bound, simulate, plan, tolerance, replay):
        _optional(each, "--coverage", "the share of users that must decode, such as 95%%")
        formats = ("table", "csv", "json")
        each.add_argument("--format", type=str.lower, choices=formats, default="table")
    return parser


def _add_losses(parser: argparse.ArgumentParser) -> None:
    one = parser.add_mutually_exclusive_group(required=True)
    rates = "the packet erasure rate, or one for each user"
    one.add_argument("--epsilon", nargs="+", action="extend", help=rates)
    chain = "a Gilbert–Elliott link as netem takes it: p [r [loss when bad [loss when good]]]"
    one.add_argument("--gemodel", nargs="+", metavar="PERCENT", help=chain)
    one.add_argument("--epsilon-file", metavar="FILE", help="a users table, as `measure` prints")


def _add_log_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to read logs")
    field = "the field with the sequence number; a number counts columns from 1"
    group.add_argument("--sequence", metavar="NAME", help=field)
    group.add_argument("--by", metavar="NAME", help="the field that tells a file's users apart")
    own = "each user had a transmission of its own"
    group.add_argument("--separate", action="store_true", default=None, help=own)
    group.add_argument("--lost", metavar="DIGIT", help="in a trace of 0 and 1, which marks a loss")


def _optional(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    default = DEFAULTS[flag.lstrip("-").replace("-", "_")]
    parser.add_argument(flag, default=default, help=f"{meaning} (default: {default})")
