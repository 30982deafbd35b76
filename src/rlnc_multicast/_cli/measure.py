"""`measure`: a users table from reception logs."""

from argparse import Namespace

from .._config.logs import read_options
from .._logs.fit import bad_fit, user_rows
from .._logs.reading import read_reception
from .formats import for_programs


def measure(given: Namespace) -> str:
    reception = read_reception(given.logs, read_options(vars(given), as_keys=False))
    given.notes += filter(None, [*reception.notes, bad_fit(reception)])
    return for_programs(user_rows(reception), "csv")
