from rlnc_multicast._figures.render import compose
from rlnc_multicast._figures.style import journal_style
from rlnc_multicast._sources import ROOT
from tests.config.helpers import load, scenario
from tests.points import results_of


def paper(tmp_path):
    return load(tmp_path, (ROOT / "config.yaml").read_bytes()).scenarios


def grid(tmp_path, **keys):
    return load(tmp_path, scenario(**{"trials": 200} | keys)).scenarios["mine"]


def drawn(chosen, results=None):
    with journal_style():
        figure = compose(chosen, results or results_of(chosen))
        figure.draw_without_rendering()
    return figure


def panels(figure):
    return [axes for axes in figure.axes if axes.get_visible()]


def legend_labels(figure):
    legends = [legend for part in figure.subfigs for legend in part.legends]
    return [text.get_text() for legend in legends for text in legend.texts]
