"""Maps as ROS's `map_server` saves them: a YAML file and an image."""

import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location, Problem, suggest
from feelway.formats.map_images import read_image
from feelway.formats.model import Folded, Model
from feelway.formats.names import match_name
from feelway.formats.sources import check_document, resolve_path
from feelway.formats.units import Angle, Length, Number
from feelway.formats.validation import validate
from feelway.formats.writing import write_atomically, yaml_text

#: The values of a `nav_msgs/OccupancyGrid`.
FREE, OCCUPIED, UNKNOWN = 0, 100, -1

_FREE_THRESH, _OCCUPIED_THRESH = 0.196, 0.65
_FREE_GREY, _UNKNOWN_GREY, _OCCUPIED_GREY = 254, 205, 0

Coordinate = Annotated[Length, Field(ge=-9e6, le=9e6)]
# Some versions of map_saver write an unset yaw as nan, and ROS ignores it.
Yaw = Annotated[Angle, BeforeValidator(lambda yaw: 0.0 if yaw in ("nan", "-nan") else yaw)]


class MapFile(Model):
    """The YAML file of a ROS map. As in ROS, other keys may be there too."""

    model_config = ConfigDict(extra="allow")

    image: Annotated[str, Field(min_length=1)]
    resolution: Annotated[Length, Field(ge=0.001, le=10)]
    origin: tuple[Coordinate, Coordinate, Yaw]
    negate: bool = False
    mode: Annotated[Literal["trinary", "scale", "raw"], Folded] = "trinary"
    occupied_thresh: Annotated[Number, Field(ge=0, le=1)] = _OCCUPIED_THRESH
    free_thresh: Annotated[Number, Field(ge=0, le=1)] = _FREE_THRESH

    @model_validator(mode="after")
    def _thresholds_are_in_order(self) -> Self:
        if self.free_thresh > self.occupied_thresh:
            raise ValueError("'free_thresh' is above 'occupied_thresh'. Are they swapped?")
        return self

    def is_free(self, shade: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Whether opaque cells of these shades, from 0 (black) to 1, are free."""
        if self.mode == "raw":
            # The grey level is the occupancy in per cent, whatever `negate` says; above 100 it is unknown.
            percent = np.round(shade * 255)
            return np.asarray((percent == 0) | (percent / 100 < self.free_thresh))
        return (shade if self.negate else 1.0 - shade) < self.free_thresh


@dataclass(frozen=True)
class FloorGrid:
    """Which cells are free, by [row, column]. Row 0 is the lowest; `origin` is its first cell's corner."""

    free: NDArray[np.bool_]
    resolution: float
    origin: tuple[float, float, float]
    warnings: tuple[Problem, ...] = ()


def read_map(document: Document) -> FloorGrid:
    """Read the map that a YAML file describes."""
    check_document(document, "ROS map")
    file = validate(MapFile, document)
    remarks = [
        Problem(f"'{key}' is ignored. {advice}", document.key_location(key), "warning")
        for key in file.model_extra or ()
        if (advice := suggest(key, MapFile.model_fields)).startswith("Did you mean")
    ]
    named_at = next(part.location for key, part in document.items() if match_name(key, ["image"]))
    path = _find_image(file.image, document.folder, named_at, remarks)
    image = read_image(path, named_at)
    free = file.is_free(np.arange(image.white + 1) / image.white)[image.levels]
    if image.opaque is not None:
        free &= image.opaque
    return FloorGrid(free[::-1], file.resolution, file.origin, tuple(remarks))


def _find_image(written: str, folder: Path | None, named_at: Location | None, remarks: list[Problem]) -> Path:
    path = resolve_path(written, folder)
    beside = Path(folder or "", PureWindowsPath(written).name)
    if os.path.exists(path) or not os.path.isfile(beside):
        return path
    remarks.append(
        Problem(f"there is no image '{written}'; using '{beside.name}' beside this file", named_at, "warning")
    )
    return beside


def save_map(
    path: str | Path, grid: ArrayLike, resolution: float, origin: tuple[float, ...] = (0.0, 0.0, 0.0)
) -> Path:
    """Write a ROS map: a YAML file, whose path is returned, and a PGM image beside it.

    Args:
        path: The YAML file; `.yaml` is added if need be.
        grid: By [row, column], lowest row first: `FREE`, `OCCUPIED` or `UNKNOWN`, or True for occupied.
        resolution: A cell's side in m.
        origin: (x, y) or (x, y, yaw) of the outer corner of cell [0, 0].
    """
    cells = np.asarray(grid)
    if cells.ndim != 2 or not cells.size:
        raise InputError(f"a map needs rows and columns of cells, not an array of shape {cells.shape}")
    percent = cells * OCCUPIED if cells.dtype == np.bool_ else cells
    grey = np.full(cells.shape, _UNKNOWN_GREY, np.uint8)
    grey[(percent >= 0) & (percent < 100 * _FREE_THRESH)] = _FREE_GREY
    grey[percent > 100 * _OCCUPIED_THRESH] = _OCCUPIED_GREY
    target = (
        Path(path)
        if Path(path).suffix in (".yaml", ".yml")
        else Path(f"{str(path).removesuffix('.pgm')}.yaml")
    )
    image = target.with_suffix(".pgm")
    keys = {
        "image": image.name,
        "mode": "trinary",
        "resolution": float(resolution),
        "origin": [float(value) for value in (*origin, 0.0)[:3]],
        "negate": 0,
        "occupied_thresh": _OCCUPIED_THRESH,
        "free_thresh": _FREE_THRESH,
    }
    validate(MapFile, keys)
    write_atomically(image, b"P5\n%d %d\n255\n" % cells.shape[::-1] + grey[::-1].tobytes())
    write_atomically(target, yaml_text(keys))
    return target
