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
    for each in (bound, simulate, plan):
        each.add_argument("-K", required=True, help="source packets")
        each.add_argument("-L", help="users; not needed with a PER for each")
        rates = "the packet erasure rate, or one for each user"
        each.add_argument("--epsilon", required=True, nargs="+", action="extend", help=rates)
        _optional(each, "-q", "field size")
        _optional(each, "--code", "non-systematic or systematic")
        formats = ("table", "csv", "json")
        each.add_argument("--format", type=str.lower, choices=formats, default="table")
    for each in (bound, simulate):
        _optional(each, "--max-overhead", "the last N is K plus this; or auto")
    _optional(simulate, "--trials", "how many trials")
    _optional(simulate, "--seed", "the random seed")
    simulate.add_argument("--cores", default=1, help="changes speed, never counts (default: 1)")
    plan.add_argument("--target", required=True, help="the probability that all users decode")
    return parser


def _optional(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    default = DEFAULTS[flag.lstrip("-").replace("-", "_")]
    parser.add_argument(flag, default=default, help=f"{meaning} (default: {default})")
