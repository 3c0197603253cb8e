"""The things in a world as they are written, for the page to draw handles on and to make forms of."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from feelway.formats.errors import InputError
from feelway.formats.units import ANGLE, LENGTH, Dimension
from feelway.missions.authoring.entries import Setting
from feelway.missions.authoring.signatures import show_type, show_value
from feelway.missions.editing.palette import Field, typed_field
from feelway.missions.editing.text.fragments import shown
from feelway.missions.editing.text.spans import Route, Source, Span
from feelway.missions.language.expressions.annotations import type_of
from feelway.worlds.shapes import MATERIALS
from feelway.worlds.world_file import Box, Circle, Drop, Obstacle, Wall, WorldFile

LISTS = ("walls", "obstacles", "drops")
FORMS = ("box", "circle", "polygon")
ENDS = ("start", "goal")
#: The keys of a point or a pose that is written as a mapping.
AXES = ("x", "y", "heading")


def things_in(source: Source, world: Span) -> Iterator[dict[str, Any]]:
    """Each wall, obstacle and drop, and the start and the goal. Routes lead from the world's mapping.

    A thing has `at`, `heading`, `size`, `radius` or `points` in SI, as far as those are fixed numbers.
    """
    for name in LISTS:
        entries = world.get(name)
        for index, entry in enumerate(entries.items if entries else ()):
            route: Route = (entries.route[-1], index)  # type: ignore[union-attr]
            yield {
                "route": route,
                "list": name,
                "line": source.line(entry.lead),
                **_thing(source, name, entry),
            }
    for name in ENDS:
        if (end := world.get(name)) and not end.meant.is_null:
            place = _numbers(end, (LENGTH, LENGTH, ANGLE))
            geometry = {"at": place[:2], "heading": place[2] if len(place) > 2 else None} if place else {}
            yield {
                "route": end.route[-1:],
                "list": name,
                "form": name,
                "values": {name: shown(source, end)},
                **geometry,
            }


def coordinates(span: Span) -> list[Span]:
    """The parts of a point or a pose, which may be a list or a mapping."""
    return span.items or [part for axis in AXES if (part := span.get(axis))]


def points_of(entry: Span) -> Span | None:
    """The list of a wall's or a polygon's corners."""
    return entry if entry.meant.kind == "list" else entry.get("points") or entry.get("polygon")


@cache
def world_fields() -> dict[str, list[Field]]:
    """The form of each kind of thing, and of the world itself. A dot leads into a mapping."""
    shapes = {"box": _fields(Box, "box."), "circle": _fields(Circle, "circle.")}
    forms = {
        "walls wall": _fields(Wall),
        "world": [each for each in _fields(WorldFile) if each.name not in LISTS],
    }
    for name, model in (("obstacles", Obstacle), ("drops", Drop)):
        own = _fields(model)
        traits = [each for each in own if each.name not in (*FORMS, "holes")]
        outline = [each for each in own if each.name in ("polygon", "holes")]
        forms |= {f"{name} {form}": [*shapes.get(form, outline), *traits] for form in FORMS}
    forms["walls wall"].sort(key=lambda each: each.name not in ("points", "thickness"))
    return forms | {f"{end} {end}": [each for each in forms["world"] if each.name == end] for end in ENDS}


def _fields(model: Any, prefix: str = "") -> list[Field]:
    fields = []
    for name, info in model.model_fields.items():
        wanted = type_of(info.rebuild_annotation())
        default = (
            None
            if info.is_required()
            else show_value(info.default, wanted)
            if type(info.default) in (float, str)
            else ""
        )
        takes = show_type(wanted).removesuffix(" or none")
        field = typed_field(Setting(prefix + name, takes, default, info.description or ""), wanted)
        if name == "material":
            field = Field(name, "a name, or {stiffness: 700 N/m}", "", field.meaning, tuple(MATERIALS))
        fields.append(field)
    return fields


def _thing(source: Source, name: str, entry: Span) -> dict[str, Any]:
    form = "wall" if name == "walls" else next((each for each in FORMS if entry.get(each)), "")
    values = {"points": shown(source, entry)} if entry.meant.kind == "list" else {}
    for key, part in entry.entries.items():
        known = next(
            (each for each in world_fields().get(f"{name} {form}", ()) if entry.get(each.name) is part), None
        )
        if part is entry.get(form) and form != "polygon" and part.entries:
            values |= {f"{form}.{inner.lower()}": shown(source, each) for inner, each in part.entries.items()}
        else:
            values[known.name if known else key] = shown(source, part)
    return {"form": form, "values": values, **_geometry(entry, form)}


def _geometry(entry: Span, form: str) -> dict[str, Any]:
    if form in ("wall", "polygon"):
        corners = points_of(entry)
        points = [_numbers(point, (LENGTH, LENGTH)) for point in corners.items] if corners else []
        holes = entry.get("holes")
        rings = [
            [_numbers(point, (LENGTH, LENGTH)) for point in ring.items]
            for ring in (holes.items if holes else ())
        ]
        return {"points": points, "holes": rings} if points and all(points) and all(map(all, rings)) else {}
    shape = entry.get(form)
    if shape is None or not (at := _numbers(shape.get("at"), (LENGTH, LENGTH))):
        return {}
    if form == "circle":
        return {"at": at, "radius": number(shape.get("radius"), LENGTH)}
    heading = shape.get("heading")
    return {
        "at": at,
        "size": _numbers(shape.get("size"), (LENGTH, LENGTH)),
        "heading": number(heading, ANGLE) if heading else 0,
    }


def number(span: Span | None, dimension: Dimension) -> float | None:
    """In SI; None if it is random, or wrong."""
    try:
        text = span.meant.text if span and span.meant.kind == "scalar" else ""
        return dimension.read(re.sub(r"(?<=\d)_(?=\d)", "", text))
    except (ValueError, InputError):
        return None


def _numbers(span: Span | None, dimensions: tuple[Dimension, ...]) -> list[float] | None:
    parts = [part for part in coordinates(span) if not part.is_null] if span else []
    values = [value for pair in zip(parts, dimensions, strict=False) if (value := number(*pair)) is not None]
    return values if len(parts) == len(values) >= 2 else None
