"""`measure`: a users table from reception logs."""

import sys
from argparse import Namespace

from .._config.logs import read_options
from .._logs.measure import user_rows
from .._logs.reading import read_reception
from .formats import for_programs


def measure(given: Namespace) -> str:
    reception = read_reception(given.logs, read_options(vars(given), as_keys=False))
    for note in reception.notes:
        print(note, file=sys.stderr)
    return for_programs(user_rows(reception), "csv")
