"""`python -m benchmarks.rare_failures`: a proven plan at a failure of 1e-9, beside an easy plan."""

from rlnc_multicast._sources import ROOT

from .commands import COMMAND, cells, measure
from .measure import show

_EASY = "-K 16 -L 100 --epsilon 1% --target 0.99"
_SPARSE = "-K 20 -L 10 --epsilon 10% --density 0.2"
_RARE = {
    "A sparse code, K=20, L=10": _SPARSE,
    "With burst 4, systematic": f"{_SPARSE} --burst 4 --code systematic",
    "A sparse code, K=200, L=1,000, q=256": "-K 200 -L 1000 -q 256 --epsilon 10% --density 0.1",
    "SRT's filter of 50 + 15 packets": "--matrix {}/srt_10x5.csv -L 1 --epsilon 0.01%",
    "LoRaWAN's code, K=21": "--matrix {}/lorawan_21.csv -L 1 --epsilon 1%",
    "Two relays that recode, K=32": "-K 32 -L 10 -q 256 --epsilon 10% --relays 2 "
    "--relay-epsilon 10% --relaying recode",
}


def _plan(question: str) -> tuple[float, float]:
    arguments = [word.format(ROOT / "tests/data") for word in question.split()]
    return min(measure([COMMAND, "plan", *arguments]) for _ in range(5))


def main() -> None:
    easy = _plan(_EASY)
    rows = [("`plan`", "Time", "Memory", "Ratio"), (f"`{_EASY}`", *cells(*easy), "1.0×")]
    for name, question in _RARE.items():
        cost = _plan(f"{question} --target 1-1e-9")
        rows.append((name, *cells(*cost), f"{cost[0] / easy[0]:.1f}×"))
    show("Plans for a failure of 10⁻⁹", rows)


if __name__ == "__main__":
    main()
