"""The `rlnc-multicast` command."""

import os
import signal
import sys
from collections.abc import Sequence

from .._errors import InputError
from . import curves, workflow
from .parser import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = build_parser()
    arguments, rest = parser.parse_known_args(argv)
    if rest and arguments.command != "run":
        parser.error(f"unrecognised arguments: {' '.join(rest)}")
    try:
        if arguments.command == "run":
            workflow.run(rest, arguments.cores)
        answer = workflow.init() if arguments.command == "init" else curves.answer(arguments)
        print(answer, flush=True)
    except InputError as error:
        print(f"rlnc-multicast: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:  # as with `| head`; Python would report it again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    return 0
