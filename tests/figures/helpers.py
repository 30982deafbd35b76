import csv
import io

import numpy as np

from rlnc_multicast._figures.render import plot, render
from rlnc_multicast._sources import ROOT
from tests.config.helpers import load, scenario
from tests.points import results_of


def paper(tmp_path):
    return load(tmp_path, (ROOT / "config.yaml").read_bytes()).scenarios


def grid(tmp_path, above="", **keys):
    """`above` is the text of the top-level keys."""
    return load(tmp_path, above + scenario(**{"trials": 200} | keys)).scenarios["mine"]


def drawn(chosen, results=None):
    return plot(chosen, results or results_of(chosen))


def numbers(chosen, results=None):
    """The rows of the figure's CSV file."""
    text = render(chosen, results or results_of(chosen), ["csv"])["csv"].decode()
    return list(csv.DictReader(io.StringIO(text)))


def column(rows, series, name="y"):
    return [float(row[name] or "nan") for row in rows if row["series"] == series]


def marked(axes, marker, face=None):
    lines = [line for line in axes.lines if line.get_marker() == marker]
    lines = [line for line in lines if (line.get_markerfacecolor() == (1, 1, 1)) == bool(face)]
    return [(x, y) for line in lines for x, y in line.get_xydata() if not np.isnan(y)]


def legend_labels(figure):
    legends = [legend for part in figure.subfigs for legend in part.legends]
    return [text.get_text() for legend in legends for text in legend.texts]


def titles(figure):
    return [text.get_text() for part in figure.subfigs for text in part.texts]
