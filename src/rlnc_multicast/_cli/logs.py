"""`replay`: an ideal code tried on reception logs."""

from argparse import Namespace

from .._config import values
from .._config.logs import Logs, read_logs
from .._errors import InputError, shown, wrong
from .._model import MDS, Goal
from .._plans.replay import Replay
from .._queries import read_curve, read_N
from .formats import for_programs
from .sentences import about_the_logs, enough_users, percent_down


def open_logs(given: Namespace) -> Logs:
    logs = read_logs(vars(given), as_keys=False)
    given.notes += logs.reception.notes
    return logs


def replay(given: Namespace) -> str:
    goal = None if given.target is None else Goal(values.target("target", given.target))
    logs = open_logs(given)
    for receiver in logs.reception.receivers:
        if receiver.packets is None:
            raise InputError(
                f"{shown(receiver.name)} has counters only, which cannot be replayed. Use a log of "
                "each packet, such as ping's."
            )
    curve = read_curve(vars(given) | {"epsilon": logs, "code": MDS}).curve
    if goal:
        tried = Replay(logs.reception, curve)
        N = _fewest(tried, goal)
    else:
        N = read_N(given.N, curve)
        tried = Replay(logs.reception, curve, N)
        if tried.longest < N:
            raise wrong("N", N, f"is more than {_room(tried)}", "Use a smaller N, or longer logs")

    windows, delivered, residual = int(tried.windows[N]), int(tried.delivered[N]), tried.residual[N]
    if given.format != "table":
        row = {"K": curve.K, "L": curve.L, "N": N, "coverage": curve.coverage}
        row |= {"windows": windows, "delivered": delivered}
        more = {"residual": float(residual), "interleave": curve.interleave}
        return for_programs(row | more | {"target": goal and goal.target}, given.format)
    apart = f", {curve.interleave:,} apart" if curve.interleave > 1 else ""
    lines = [
        f"N = {N} is the fewest that reach {goal.target} on the logs." if goal else None,
        f"In {delivered:,} of {windows:,} windows of N = {N} packets{apart} "
        f"({percent_down(tried, N)}), {enough_users(curve)} got K = {curve.K}.",
        "That is enough for an ideal code; a random code may need more.",
        f"The residual loss is {residual:.3g}.",
        *about_the_logs(tried, goal, N),
    ]
    return "\n".join(filter(None, lines))


def _fewest(tried: Replay, goal: Goal) -> int:
    if N := tried.first_N(goal):
        return N
    raise InputError(
        f"{goal.label} is not reached by any N up to {tried.longest:,}, with {_room(tried)}. Use "
        "longer logs, a smaller K or a lower coverage."
    )


def _room(tried: Replay) -> str:
    depth = tried.curve.interleave
    turns = f" hold at an interleave of {depth:,}" if depth > 1 else ""
    return f"the {tried.sent:,} packets in the logs{turns}"
