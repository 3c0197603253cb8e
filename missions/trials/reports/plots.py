"""A trial's charts, as SVG that takes the page's colours."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from feelway.missions.trials.reports import wording
from feelway.missions.trials.summary import Summary
from feelway.viewer.charts import Axis, Bar, Chart, Interval, Limit
from feelway.viewer.marks import Mark, svg_element, xml_text

WIDTH, HEIGHT, MARGIN = 390, 180, 24
BINS = 30


def histogram(title: str, samples: Mapping[str, Sequence[float]], low: float, high: float) -> str:
    """How many runs had each value from `low` to `high`, stacked by status."""
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-9):
        low, high = low - (abs(low) or 1) * 0.49, high + (abs(high) or 1) * 0.52
    edges, bars = np.linspace(low, high, BINS + 1), []
    counts = {status: np.histogram(values, edges)[0] for status, values in samples.items()}
    for status, column in counts.items():
        for index in np.flatnonzero(column):
            left, right = edges[index : index + 2]
            span = " to ".join(wording.number(end, 10 * (right - left)) for end in (left, right))
            bars.append(Bar(left, right, column[index], status, f"{span}: {column[index]:,} × {status}"))
    tallest = max(1, np.sum(list(counts.values()), axis=0).max())
    chart = Chart(Axis(low, high), Axis(0, tallest, counts=True), bars)
    return _figure(f"runs, by {title}", WIDTH, HEIGHT, chart.marks(46, 10, WIDTH - MARGIN, HEIGHT - MARGIN))


def success_rates(trial: Summary) -> str:
    """Each case's rate with its interval, and the rate that is required."""
    low = min(trial.require or 1, *(case.interval[0] for case in trial.cases))
    series: list[Interval | Limit] = [] if trial.require is None else [Limit(100 * trial.require, "required")]
    names: dict[float, str] = {}
    for row, case in enumerate(trial.cases):
        names[row] = case.label if len(case.label) < 38 else f"…{case.label[-36:]}"
        start, rate, end = (100 * each for each in (case.interval[0], case.success_rate, case.interval[1]))
        series.append(Interval(row, start, rate, end, f"{case.label}: {wording.headline(case)}"))
    rates, rows = (
        Axis(100 * max(0, low - (1 - low) / 10), 100, " %"),
        Axis(len(names) - 0.5, -0.5, names=names),
    )
    width, bottom = 1020, 4 + 28 * len(names)
    marks = Chart(rates, rows, series).marks(280, 4, width - MARGIN, bottom)
    return _figure("success rate, with its 95 % confidence interval", width, bottom + MARGIN, marks)


def _figure(title: str, width: int, height: int, marks: Iterable[Mark]) -> str:
    drawn = "".join(svg_element(mark, "var(--{})".format) for mark in marks)
    return (
        f"<figure><figcaption>{xml_text(title)}</figcaption>"
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{xml_text(title)}">'
        f"{drawn}</svg></figure>"
    )
