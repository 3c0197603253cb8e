"""A trial's plots, as SVG that the page's style sheet colours."""

import html
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from feelway.formats.terminal import printable
from feelway.missions.trials.reports import wording
from feelway.missions.trials.summary import Summary
from feelway.viewer.scales import Scale

WIDTH, HEIGHT, MARGIN = 340, 170, 24
BINS = 30


def text(written: str) -> str:
    """Users' text, as text."""
    return html.escape(printable(written))


def histogram(title: str, samples: Mapping[str, Sequence[float]], low: float, high: float) -> str:
    """The runs' values from `low` to `high`, stacked by status."""
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-9):
        low, high = low - (abs(low) or 1) * 0.49, high + (abs(high) or 1) * 0.52
    edges = np.linspace(low, high, BINS + 1)
    counts = {status: np.histogram(values, edges)[0] for status, values in samples.items()}
    tallest = int(np.sum(list(counts.values()), axis=0).max())
    across, floor = Scale(low, high, MARGIN, WIDTH - MARGIN), HEIGHT - MARGIN
    marks = [*_axis(across, MARGIN, floor, "{:g}".format)]
    tops = np.full(BINS, float(floor))
    for status, column in counts.items():
        for index in np.flatnonzero(column):
            # One failure among thousands of runs must still show.
            tall = max(2.0, column[index] / tallest * (floor - MARGIN - 4))
            tops[index] -= tall
            left, right = edges[index : index + 2]
            span = " to ".join(wording.number(end, 10 * (right - left)) for end in (left, right))
            marks.append(
                f'<rect class="{status}" x="{across(left):.1f}" y="{tops[index]:.1f}" height="{tall:.1f}" '
                f'width="{across(right) - across(left) - 1:.1f}">'
                f"<title>{span}: {column[index]:,} × {status}</title></rect>"
            )
    marks.append(
        f'<text x="{WIDTH - MARGIN}" y="14" text-anchor="end">'
        f"tallest: {wording.counted(tallest, 'run')}</text>"
    )
    return _figure(title, WIDTH, HEIGHT, marks)


def success_rates(trial: Summary) -> str:
    """Each case's rate with its interval, and the rate that is required."""
    width, row, left = 3 * WIDTH, 28, WIDTH - 60
    floor = 12 + row * len(trial.cases)
    low = min(trial.require or 1, *(case.interval[0] for case in trial.cases))
    low = 100 * max(0, low - (1 - low) / 10)
    across = Scale(low, 100, left, width - MARGIN)
    marks = [*_axis(across, 4, floor, "{:g} %".format)]
    if trial.require is not None:
        marks.append(
            f'<path class="required" d="M{across(100 * trial.require):.1f} 4V{floor}">'
            "<title>required</title></path>"
        )
    for index, case in enumerate(trial.cases):
        y, label = 22 + row * index, case.label if len(case.label) < 38 else f"…{case.label[-36:]}"
        start, rate, end = (
            across(100 * each) for each in (case.interval[0], case.success_rate, case.interval[1])
        )
        marks.append(
            f"<g><title>{text(case.label)}: {wording.headline(case)}</title>"
            f'<text class="label" x="{left - 12}" y="{y + 4}" text-anchor="end">{text(label)}</text>'
            f'<path class="interval" d="M{start:.1f} {y}H{end:.1f}"/>'
            f'<circle cx="{rate:.1f}" cy="{y}" r="5"/></g>'
        )
    return _figure("success rate, with its 95 % confidence interval", width, floor + MARGIN, marks)


def _axis(across: Scale, top: float, floor: float, label: Callable[[float], str]) -> Iterator[str]:
    for tick in across.ticks:
        x = across(tick)
        yield f'<path class="grid" d="M{x:.1f} {top}V{floor}"/>'
        yield f'<text x="{x:.1f}" y="{floor + 16}" text-anchor="middle">{label(tick)}</text>'
    yield f'<path class="axis" d="M{across.start:.1f} {floor}H{across.end:.1f}"/>'


def _figure(title: str, width: int, height: float, marks: Sequence[str]) -> str:
    return (
        f"<figure><figcaption>{text(title)}</figcaption>"
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{text(title)}">'
        f"{''.join(marks)}</svg></figure>"
    )
