"""What a chart is, and its marks. The page's plots, which zoom and grow, take its `STYLE`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

from feelway.viewer.marks import Group, Mark, Stroke, Text, box
from feelway.viewer.theme import numbered


@dataclass(frozen=True)
class Style:
    """Colours, and lengths in pixels. Ticks are a round step apart, which across is `spacing` or more."""

    series: Sequence[str]
    stroke: float = 1.5
    spacing: float = 64
    grid: str = "grid"
    baseline: str = "idle"
    labels: str = "muted"


STYLE = Style(numbered("series"))
#: That of each chart on a sheet, and the sheet's.
WIDTH, HEIGHT = 320, 360


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20... (or of their tenths) that reaches `least`."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least * (1 - 1e-9))


@dataclass(frozen=True)
class Axis:
    """Its ticks are at round values, which if it `counts` are whole; or at those that have `names`."""

    low: float
    high: float
    unit: str = ""
    counts: bool = False
    names: Mapping[float, str] | None = None

    def place(self, value: float, start: float, end: float) -> float:
        share = (value - self.low) / (self.high - self.low) if self.high != self.low else 0.5
        return start + share * (end - start)

    def ticks(self, most: float) -> Mapping[float, str]:
        if self.names is not None:
            return self.names
        step = max(round_step((self.high - self.low) / most), self.counts)
        steps = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        return {count * step: f"{count * step:g}{self.unit}" for count in steps}


@dataclass(frozen=True)
class Curve:
    """None leaves a gap."""

    name: str
    xs: Sequence[float]
    ys: Sequence[float | None]


@dataclass(frozen=True)
class Bar:
    """It stands on those before it that have the same `left`."""

    left: float
    right: float
    height: float
    colour: str
    tip: str


@dataclass(frozen=True)
class Interval:
    y: float
    low: float
    value: float
    high: float
    tip: str


@dataclass(frozen=True)
class Limit:
    x: float
    tip: str


@dataclass(frozen=True)
class Chart:
    """`label` and `note` stand under it."""

    x: Axis
    y: Axis
    series: Sequence[Curve | Bar | Interval | Limit]
    label: str = ""
    note: str = ""

    def marks(self, left: float, top: float, right: float, bottom: float) -> Iterator[Mark]:
        """With its axes along these edges, and their labels outside."""

        def at(x: float, y: float) -> tuple[float, float]:
            return self.x.place(x, left, right), self.y.place(y, bottom, top)

        for value, name in self.y.ticks(2 * (bottom - top) / STYLE.spacing).items():
            y = at(0, value)[1]
            yield Stroke([(left, y), (right, y)], STYLE.grid, 1)
            yield Text(left - 9, y + 4, name, *(("ink", 13) if self.y.names else (STYLE.labels, 11)), "end")
        free_from = -math.inf
        for value, name in self.x.ticks((right - left) / STYLE.spacing).items():
            if (x := at(value, 0)[0]) - 3 * len(name) >= free_from:
                yield Stroke([(x, top), (x, bottom)], STYLE.grid, 1)
                yield Text(x, bottom + 17, name, STYLE.labels, 11, "middle")
                free_from = x + 3 * len(name) + 6
        yield Stroke([(left, bottom), (right, bottom)], STYLE.baseline, 1)
        if self.label:
            yield Text(left, bottom + 38, self.label, "ink")
            yield Text(left, bottom + 55, self.note, STYLE.labels, 11)
        colours, tops = cycle(STYLE.series), dict[float, float]()
        for each in self.series:
            match each:
                case Curve(_, xs, ys):
                    colour = next(colours)
                    points = [None if y is None else at(x, y) for x, y in zip(xs, ys, strict=True)]
                    for before, point in zip([None, *points], points, strict=False):
                        if point:
                            yield Stroke([before or point, point], colour, STYLE.stroke)
                            yield Stroke([point], colour, 6)
                case Bar():
                    (start, y), foot = at(each.left, each.height), tops.get(each.left, bottom)
                    # One failure among thousands of runs must still show.
                    tops[each.left] = foot - max(2.0, bottom - y)
                    bar = box(start, tops[each.left], at(each.right, 0)[0] - 1, foot, each.colour)
                    yield Group([bar], tip=each.tip)
                case Interval(y, low, value, high, tip):
                    span = Stroke([at(low, y), at(high, y)], STYLE.series[0], STYLE.stroke)
                    yield Group([span, Stroke([at(value, y)], STYLE.series[0], 10)], tip=tip)
                case Limit(value, tip):
                    line = [at(value, self.y.low), at(value, self.y.high)]
                    yield Group([Stroke(line, "failure", 1, (4, 4))], tip=tip)


def sheet(title: str, charts: Sequence[Chart]) -> tuple[int, int, list[Mark]]:
    """The width, the height and the marks of charts side by side, under a title and a key to their curves."""
    marks: list[Mark] = [Text(14, 26, title, "ink", 16)]
    names = (each.name for each in charts[0].series if isinstance(each, Curve))
    for index, (name, colour) in enumerate(zip(names, cycle(STYLE.series))):
        left = 16 + 110 * index
        marks += [Stroke([(left, 45), (left + 16, 45)], colour, 2.5), Text(left + 22, 49, name, STYLE.labels)]
    for index, chart in enumerate(charts):
        marks += chart.marks(index * WIDTH + 46, 72, (index + 1) * WIDTH - 22, HEIGHT - 68)
    return WIDTH * len(charts), HEIGHT, marks
