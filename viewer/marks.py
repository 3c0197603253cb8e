"""The shapes that pictures and charts are made of, and their drawing as SVG and as pixels.

Colours are names from `page/theme.css`.
"""

import html
import io
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feelway.formats.terminal import printable
from feelway.viewer.theme import colour

if TYPE_CHECKING:
    from PIL.Image import Image

Pixels = NDArray[np.float64]
FONTS = "system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif"
#: Pillow draws with hard edges, so pixels are drawn this many times too large and then averaged.
OVERSAMPLING = 2
#: In pixels: the longest line that Pillow is to cut into dashes.
LONGEST_DASHED = 20_000


@dataclass(frozen=True)
class Area:
    """A filled outline, followed by its holes."""

    rings: Sequence[ArrayLike]
    colour: str


@dataclass(frozen=True)
class Stroke:
    """A polyline with round ends. A single point makes a dot. `dashes` are a dash and the gap after it."""

    points: ArrayLike
    colour: str
    width: float
    dashes: Sequence[float] = ()


@dataclass(frozen=True)
class Text:
    """A line of text, with that part of its baseline at (x, y)."""

    x: float
    y: float
    text: str
    colour: str
    size: int = 13
    anchor: Literal["start", "middle", "end"] = "start"


@dataclass(frozen=True)
class Group:
    """Marks that fade as one, and that share a tip for the pointer."""

    marks: Sequence["Mark"]
    opacity: float = 1.0
    tip: str = ""


Mark = Area | Stroke | Text | Group


def box(left: float, top: float, right: float, bottom: float, colour: str) -> Area:
    return Area([[(left, top), (right, top), (right, bottom), (left, bottom)]], colour)


def xml_text(text: str) -> str:
    """Text that is safe in an element or attribute, without the characters that XML forbids outright."""
    return html.escape(printable(text)).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")


def svg_document(title: str, width: float, height: float, elements: Iterable[str]) -> str:
    """An SVG file on a white ground."""
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
            f'viewBox="0 0 {width:.0f} {height:.0f}" font-family="{FONTS}" stroke-linecap="round" '
            'stroke-linejoin="round">',
            f"<title>{xml_text(title)}</title>",
            '<rect width="100%" height="100%" fill="#fff"/>',
            *elements,
            "</svg>\n",
        ]
    )


def svg_element(mark: Mark, shade: Callable[[str], str] = colour) -> str:
    """One mark as SVG. `shade` gives the paint for a colour's name."""
    match mark:
        case Area():
            outline = "".join(f"{_path(ring)}Z" for ring in mark.rings)
            return f'<path d="{outline}" fill="{shade(mark.colour)}" fill-rule="evenodd"/>'
        case Stroke():
            line = _path(mark.points) + ("h0" if np.size(mark.points) == 2 else "")
            dashes = f' stroke-dasharray="{" ".join(map(str, mark.dashes))}"' * bool(mark.dashes)
            style = f'stroke="{shade(mark.colour)}" stroke-width="{mark.width:.1f}"{dashes}'
            return f'<path d="{line}" fill="none" {style}/>'
        case Text():
            style = f'fill="{shade(mark.colour)}" font-size="{mark.size}" text-anchor="{mark.anchor}"'
            return f'<text x="{mark.x:.0f}" y="{mark.y:.0f}" {style}>{xml_text(mark.text)}</text>'
        case Group():
            tip = f"<title>{xml_text(mark.tip)}</title>" * bool(mark.tip)
            held = "".join(svg_element(each, shade) for each in mark.marks)
            return f'<g opacity="{mark.opacity:g}">{tip}{held}</g>'


def _path(points: ArrayLike) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in np.asarray(points).tolist())


def as_svg(title: str, width: int, height: int, marks: Iterable[Mark]) -> str:
    return svg_document(title, width, height, map(svg_element, marks))


def as_png(width: int, height: int, marks: Iterable[Mark]) -> bytes:
    canvas, file = blank(width, height), io.BytesIO()
    paint(canvas, marks)
    canvas.reduce(OVERSAMPLING).save(file, "PNG")
    return file.getvalue()


def blank(width: int, height: int) -> "Image":
    """A white canvas for `paint`."""
    from PIL import Image

    return Image.new("RGB", (width * OVERSAMPLING, height * OVERSAMPLING), "#fff")


def paint(canvas: "Image", marks: Iterable[Mark]) -> None:
    """Draw marks on a canvas, which `canvas.reduce(OVERSAMPLING)` then finishes."""
    from PIL import Image, ImageDraw, ImageFont

    pen = ImageDraw.Draw(canvas)
    for mark in marks:
        match mark:
            case Area(rings=[ring]):
                pen.polygon(_enlarged(ring), colour(mark.colour))
            case Area():
                stencil = Image.new("1", canvas.size)
                for index, ring in enumerate(mark.rings):
                    ImageDraw.Draw(stencil).polygon(_enlarged(ring), 0 if index else 1)
                canvas.paste(colour(mark.colour), mask=stencil)
            case Stroke(dashes=[dash, gap]):
                pieces = _dashes(np.asarray(mark.points), dash, gap)
                paint(canvas, (Stroke(piece, mark.colour, mark.width) for piece in pieces))
            case Stroke():
                points, width = _enlarged(mark.points), mark.width * OVERSAMPLING
                pen.line(points, colour(mark.colour), math.ceil(width), joint="curve")
                for x, y in (points[0], points[-1]):
                    pen.circle((x, y), max(0.0, width / 2 - 0.5), colour(mark.colour))
            case Text():
                font, at = ImageFont.load_default(mark.size * OVERSAMPLING), _enlarged([(mark.x, mark.y)])[0]
                anchor = {"start": "ls", "middle": "ms", "end": "rs"}[mark.anchor]
                pen.text(at, printable(mark.text), colour(mark.colour), font, anchor)
            case Group(opacity=1):
                paint(canvas, mark.marks)
            case Group():
                bounds = _bounds(mark.marks, canvas.size)
                under = canvas.crop(bounds)
                paint(canvas, mark.marks)
                canvas.paste(Image.blend(under, canvas.crop(bounds), mark.opacity), bounds)


def _bounds(marks: Sequence[Mark], size: tuple[int, int]) -> tuple[int, int, int, int]:
    """The part of a canvas that some areas and strokes can touch."""
    lines = [
        mark.rings[0] if isinstance(mark, Area) else mark.points
        for mark in marks
        if isinstance(mark, Area | Stroke)
    ]
    points = np.nan_to_num(np.vstack(lines))
    reach = 2 + max(getattr(mark, "width", 0) for mark in marks)
    corners = np.array([points.min(axis=0) - reach, points.max(axis=0) + reach]) * OVERSAMPLING
    left, top, right, bottom = corners.clip(0, size).astype(int).ravel().tolist()
    return left, top, right, bottom


def _dashes(points: Pixels, dash: float, gap: float) -> Iterable[Pixels]:
    along = np.append(0.0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    if along[-1] > LONGEST_DASHED:
        return [points]
    ends = np.add.outer(np.arange(0, along[-1], dash + gap), (0, dash))
    return list(np.stack([np.interp(ends, along, column) for column in points.T], axis=-1))


def _enlarged(points: ArrayLike) -> list[tuple[float, float]]:
    pairs = [(x, y) for x, y in np.multiply(points, OVERSAMPLING).clip(-1e6, 1e6).tolist()]
    return pairs if len(pairs) > 1 else pairs * 2
