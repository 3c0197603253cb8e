"""Line charts side by side, which share their vertical axis."""

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from feelway.viewer import appearance
from feelway.viewer.marks import OVERSAMPLING, Mark, Stroke, Text, blank, paint, svg_document, svg_element
from feelway.viewer.scales import Scale, round_step

PANEL_WIDTH, HEIGHT = 320, 360
_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 22, 72, 68
_COLOURS = ("#0072b2", "#d55e00", "#009e73")
_INK, _FAINT, _GRID = map(appearance.colour, ("ink", "muted", "line"))


@dataclass(frozen=True)
class Panel:
    """One chart: its horizontal axis's label and values, a note, and named curves. None leaves a gap."""

    label: str
    note: str
    xs: Sequence[float]
    curves: Mapping[str, Sequence[float | None]]


def curves_svg(title: str, panels: Sequence[Panel]) -> str:
    return svg_document(title, PANEL_WIDTH * len(panels), HEIGHT, map(svg_element, _marks(title, panels)))


def curves_png(title: str, panels: Sequence[Panel]) -> bytes:
    canvas, file = blank(PANEL_WIDTH * len(panels), HEIGHT), io.BytesIO()
    paint(canvas, _marks(title, panels))
    canvas.reduce(OVERSAMPLING).save(file, "PNG")
    return file.getvalue()


def _marks(title: str, panels: Sequence[Panel]) -> Iterator[Mark]:
    yield Text(14, 26, title, _INK, 16)
    for index, (name, colour) in enumerate(zip(panels[0].curves, _COLOURS, strict=False)):
        left = 16 + 110 * index
        yield Stroke(np.array(((left, 45.0), (left + 16, 45.0))), colour, 2.5)
        yield Text(left + 22, 49, name, _FAINT)
    highest = max((y for panel in panels for ys in panel.curves.values() for y in ys if y), default=1.0)
    step = round_step(highest / 6)
    height = Scale(0.0, step * math.ceil(highest / step), HEIGHT - _BOTTOM, _TOP)
    for index, panel in enumerate(panels):
        yield from _panel(panel, index * PANEL_WIDTH + _LEFT, height)


def _panel(panel: Panel, left: float, height: Scale) -> Iterator[Mark]:
    right, bottom = left + PANEL_WIDTH - _LEFT - _RIGHT, HEIGHT - _BOTTOM
    for tick in height.ticks:
        yield Stroke(np.array(((left, height(tick)), (right, height(tick)))), _GRID if tick else _FAINT, 1)
        yield Text(left - 6, height(tick) + 4, f"{tick:g}", _FAINT, 11, right=True)
    places = list(map(Scale(min(panel.xs), max(panel.xs), left + 12, right - 12), panel.xs))
    free_from = -math.inf
    for x, place in zip(panel.xs, places, strict=True):
        half = 3 * len(f"{x:g}")
        if place - half >= free_from:
            yield Text(place - half, bottom + 17, f"{x:g}", _FAINT, 11)
            free_from = place + half + 6
    yield Text(left, bottom + 38, panel.label, _INK)
    yield Text(left, bottom + 55, panel.note, _FAINT, 11)
    for ys, colour in zip(panel.curves.values(), _COLOURS, strict=False):
        points = [None if y is None else (place, height(y)) for place, y in zip(places, ys, strict=True)]
        for before, point in zip([None, *points], points, strict=False):
            if point:
                yield Stroke(np.array((before or point, point)), colour, 2)
                yield Stroke(np.array((point,)), colour, 6)
