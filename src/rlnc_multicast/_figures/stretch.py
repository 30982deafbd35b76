"""Which values of N a panel shows. A long message leaves P at 0 or 1 for most of them."""

from statistics import fmean

from .series import Series

# A flat end of up to this many points is drawn, so a short curve is shown whole.
_FLAT_POINTS = 25
_MARGIN = 0.08


def shown_range(curves: list[Series], views: tuple[str, ...]) -> tuple[int, int]:
    first = min(int(series.points["N"][0]) for series in curves)
    stars = [N for series in curves for N in series.marked]
    last = max([*(int(series.points["N"][-1]) for series in curves), *stars])
    if not (stretches := _stretches(curves, views)):
        return first, last
    start, stop = _span(stretches)
    margin = 2 + round(_MARGIN * (stop - start))
    start, stop = start - margin, max([stop + margin, *stars])
    return (
        start if start - first > _FLAT_POINTS else first,
        stop if last - stop > _FLAT_POINTS else last,
    )


def far_apart(curves: list[Series], views: tuple[str, ...]) -> bool:
    """Whether one axis of N would squeeze the curves into steps, as for very different K."""
    if not (stretches := _stretches(curves, views)):
        return False
    start, stop = _span(stretches)
    return stop - start > 10 * max(10, fmean(last - first for first, last in stretches))


def _stretches(curves: list[Series], views: tuple[str, ...]) -> list[tuple[int, int]]:
    return [stretch for series in curves if (stretch := series.stretch(views))]


def _span(stretches: list[tuple[int, int]]) -> tuple[int, int]:
    return min(first for first, _ in stretches), max(last for _, last in stretches)
