"""`measure`: a users table from reception logs."""

from argparse import Namespace

from .._config.logs import read_options
from .._logs.fit import bad_fit, fitted_users
from .._logs.reading import read_reception
from .._logs.reception import Reception
from .formats import for_programs


def measure(given: Namespace) -> str:
    reception = read_reception(given.logs, read_options(vars(given), as_keys=False))
    given.notes += filter(None, [*reception.notes, bad_fit(reception)])
    return for_programs(user_rows(reception), "csv")


def user_rows(reception: Reception) -> list[dict[str, object]]:
    return [
        {"user": user.name, "sent": user.sent, "received": user.received}
        | {"loss": group.link.epsilon, "burst": group.link.burst}
        for user, group in zip(reception.receivers, fitted_users(reception).groups, strict=True)
    ]
