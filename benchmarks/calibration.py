"""How often a plan from logs falls below the true minimum, on logs drawn from known links."""

from statistics import median

import numpy as np

from rlnc_multicast._logs.fit import fitted_users
from rlnc_multicast._logs.reception import Receiver, Reception
from rlnc_multicast._model import Chain, Curve, Goal, IdealCode, Link, Users
from rlnc_multicast._plans.planner import Findings, Run, drift, plan_for

from .measure import show

CODE, GOAL, SEED, LOGS = IdealCode(K=16), Goal(0.99), 2018, 200

OUTAGES = Link.from_gemodel(Chain(1 / 1500, 1 / 30, 1.0, 0.02))
CASES = {
    "Rare outages of 30 packets, and 2% loss": (OUTAGES, (5_000, 25_000, 100_000)),
    "5% loss in bursts of 4": (Link(0.05, 4.0), (500, 5_000, 25_000)),
    "10% independent loss": (Link(0.1), (100, 5_000, 200_000)),
}


def drawn_log(link: Link, sent: int, rng: np.random.Generator) -> Reception:
    """The chain stays in each state for a geometric number of packets."""
    p, r, loss_bad, loss_good = link.chain
    bad = np.arange(4 * int(sent * min(p, r)) + 100) % 2 == (rng.random() >= p / (p + r))
    states = np.repeat(bad, rng.geometric(np.where(bad, r, p)))[:sent]
    packets = np.flatnonzero(rng.random(sent) >= np.where(states, loss_bad, loss_good))
    return Reception((Receiver("log", sent, len(packets), packets),), (), ())


def planned(users: Users, logs: Reception | None = None) -> Findings:
    return plan_for(Curve(CODE, users), GOAL, logs, Run(None, SEED, 1))


def plans_from_logs(link: Link, sent: int, count: int) -> list[Findings]:
    rng = np.random.default_rng(SEED)
    logs = (drawn_log(link, sent, rng) for _ in range(count))
    return [planned(fitted_users(log), log) for log in logs]


def row(name: str, link: Link, sent: int) -> tuple[str, ...]:
    least, plans = planned(Users.alike(link, 1)).N or 0, plans_from_logs(link, sent, LOGS)
    without, N = [plan.N_without_margin or 0 for plan in plans], [plan.N or 0 for plan in plans]
    return (
        name,
        str(least),
        f"{sent:,}",
        *(f"{np.mean(np.array(sizes) < least):.1%}" for sizes in (without, N)),
        f"{median(N):g}",
        str(max(plan.margin or 0 for plan in plans)),
        f"{np.mean([drift(plan) is not None for plan in plans]):.1%}",
    )


def main() -> None:
    heads = ["Link", "True minimum", "Packets", "Below it without the margin", "With it"]
    heads += ["Median N", "Largest margin", "Drift warnings"]
    rows = [row(name, link, sent) for name, (link, lengths) in CASES.items() for sent in lengths]
    show(f"Plans from {LOGS} logs each: K = {CODE.K}, mds, {GOAL.label}", [heads, *rows])


if __name__ == "__main__":
    main()
