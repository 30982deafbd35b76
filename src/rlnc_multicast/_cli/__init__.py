"""The `rlnc-multicast` command."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from .._errors import InputError
from . import curves, logs, measure, table, workflow
from .parser import build_parser

_ANSWERS: dict[str, Callable[[Namespace], str]] = {
    "init": lambda _: workflow.init(),
    "bound": curves.bound,
    "simulate": curves.simulate,
    "plan": curves.plan,
    "table": table.table,
    "tolerance": curves.tolerance,
    "measure": measure.measure,
    "replay": logs.replay,
}
# As a shell reports SIGINT and SIGPIPE; Windows has no SIGPIPE.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # a code page cannot hold every user's name
    parser = build_parser()
    arguments, rest = parser.parse_known_args(argv)
    arguments.notes = []  # for standard error; a refusal stands alone
    if rest and arguments.command != "run":
        parser.error(f"unrecognised arguments: {' '.join(rest)}")
    try:
        if arguments.command == "run":
            workflow.run(rest, arguments.cores)
        answer = _ANSWERS[arguments.command](arguments)
        for note in arguments.notes:
            print(note, file=sys.stderr)
        print(answer, flush=True)
    except InputError as error:
        print(f"rlnc-multicast: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # as with `| head`; Python would report it again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    return 0
