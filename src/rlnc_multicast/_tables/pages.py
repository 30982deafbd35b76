"""The audit and the MSE table as pages for a reader: Markdown, and HTML for the report."""

import base64
import html
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd

from .._model import CUSTOM
from .._theory.paper.examples import term_counts, three_matrices
from .claims import RULE, fewer_trials_than_the_paper
from .rows import Row

Table = Sequence[Sequence[str]]  # the first row is the header
# A string is a paragraph, or a heading if it starts with '#'.
Page = Sequence[str | Table]

_STYLE = (
    "body{font:14px/1.4 sans-serif;margin:1.5em}p{max-width:50em}table{border-collapse:collapse}"
    "td,th{padding:.2em .7em;border-bottom:1px solid #ccc;text-align:left;white-space:nowrap}"
    "img{max-width:100%;max-height:80vh}"
)


def claims_page(claims: list[Row], points: pd.DataFrame) -> Page:
    tally = Counter(claim["verdict"] for claim in claims)
    verdicts = ", ".join(f"{tally[v]} {v}" for v in ("reproduced", "not reproduced", "not run"))
    header = "Fig.", "Statistic", "Code", "q", "K", "L", "ε", "Printed", "Measured"
    caution = "Some curves had fewer trials than the paper's, which makes the rule more lenient."
    exact, lemma_1, lemma_2 = three_matrices()
    all_terms, fewer_terms = term_counts()
    return [
        "# The paper's numbers, checked",
        f"Of the {len(claims)} numbers that the paper's results print: {verdicts}.",
        RULE,
        *([caution] if fewer_trials_than_the_paper(points) else []),
        [(*header, "Sampling allows", "Verdict"), *map(_claim_cells, claims)],
        "## Worked examples",
        [
            ("Example", "Quantity", "Printed", "Computed"),
            ("III.2", "All three matrices have full rank", "0.33", f"{exact:.6f}"),
            ("III.2", "Lemma III.1, (14)", "0.20", f"{lemma_1:.6f}"),
            ("III.2", "Lemma III.2, (15)", "0.27", f"{lemma_2:.6f}"),
            ("III.3", "Terms in (17)", "14641", f"{all_terms}"),
            ("III.3", "Terms in (32)", "1001", f"{fewer_terms}"),
            ("III.3", "Their ratio", "14.6", f"{all_terms / fewer_terms:.3f}"),
        ],
    ]


def _claim_cells(claim: Row) -> Sequence[str]:
    product = "(28)" if claim["code"] == "systematic" else "(5)"
    bound = product if claim["of"] == "product_bound" else "(17)"
    statistic = {
        "mse": f"MSE of {bound}",
        "gap": f"gap to {bound} at N = {claim['N']}",
        "difference": f"(17) − (5) at N = {claim['N']}",
    }[claim["statistic"]]
    measured = allowed = ""
    if claim["measured"] is not None:
        measured = f"{claim['measured']:.2e}"
        allowed = f"{claim['range_low']:.2e} to {claim['range_high']:.2e}"
    described = (claim[name] for name in ("code", "q", "K", "L", "epsilon", "printed"))
    return claim["figure"], statistic, *described, measured, allowed, claim["verdict"]


def mse_page(errors: pd.DataFrame) -> Page:
    described = "Code", "q", "K", "L", "ε", "Burst", "Coverage"
    measures = "MSE", "Noise floor", "Largest gap", "at N", "Contradicted at N"
    header = *described, "Bound", *measures, "Curve"
    return [
        "# Mean square error of each bound",
        "The mean over N of (simulated − bound)². The noise floor is the MSE that sampling alone "
        "gives, so a bound near it is as good as these trials can tell. A bound with a side is "
        "contradicted where it is on the wrong side of the proven bracket, or of the simulation by "
        "more than chance allows.",
        [header, *map(_mse_cells, errors.to_dict("records"))],
    ]


def _mse_cells(row: Mapping[Hashable, Any]) -> Sequence[str]:
    def cell(name: str, form: str = ".10g") -> str:
        return "" if pd.isna(row[name]) else format(row[name], form)

    rates = row["epsilons"]
    return (
        row["matrix"] if row["code"] == CUSTOM else row["code"],
        *map(cell, ("q", "K", "L")),
        f"{min(rates):g} to {max(rates):g}" if rates else cell("epsilon"),
        *map(cell, ("burst", "coverage")),
        row["bound"],
        *(cell(name, ".2e") for name in ("mse", "noise_floor", "max_gap")),
        *map(cell, ("max_gap_N", "contradicted_at")),
        row["curve"],
    )


def as_markdown(page: Page) -> str:
    def table(rows: Table) -> str:
        lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)

    return "\n\n".join(part if isinstance(part, str) else table(part) for part in page) + "\n"


def as_html(page: Page, png: bytes = b"") -> str:
    """With `png`, the page is that picture's caption."""

    def element(tag: str, text: str) -> str:
        return f"<{tag}>{html.escape(text)}</{tag}>"

    lines = [f'<!doctype html><meta charset="utf-8"><style>{_STYLE}</style>']
    if png:
        lines.append(f'<img alt="" src="data:image/png;base64,{base64.b64encode(png).decode()}">')
    for part in page:
        if isinstance(part, str):
            level = len(part) - len(part.lstrip("#"))
            lines.append(element(f"h{level}" if level else "p", part.lstrip("# ")))
            continue
        lines.append("<table>")
        for number, row in enumerate(part):
            lines.append(f"<tr>{''.join(element('td' if number else 'th', c) for c in row)}</tr>")
        lines.append("</table>")
    return "\n".join(lines) + "\n"
