"""Quantities as people write them (`45 cm`, `30°`, `117 deg/s`), read into SI and radians."""

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Annotated, Any, NamedTuple, TypeAlias

from feelway.formats.errors import suggest


@dataclass(frozen=True)
class Dimension:
    """The powers of the base units in a quantity. An angle counts as one, so `30 deg` is never a number.

    In `Annotated[float, dimension]` it makes pydantic accept a bare SI number, or text with a unit.
    """

    length: int = 0
    mass: int = 0
    time: int = 0
    angle: int = 0

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(
            self.length + other.length,
            self.mass + other.mass,
            self.time + other.time,
            self.angle + other.angle,
        )

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, power: int) -> "Dimension":
        return Dimension(self.length * power, self.mass * power, self.time * power, self.angle * power)

    @property
    def name(self) -> str:
        """Such as "length"."""
        return _NAMED[self][0] if self in _NAMED else f"quantity in {self.unit}"

    @property
    def unit(self) -> str:
        """The SI unit, such as "m/s"; empty for a plain number."""
        if self in _NAMED:
            return _NAMED[self][1]
        powers = zip(("kg", "m", "rad", "s"), (self.mass, self.length, self.angle, self.time), strict=True)
        return " ".join(unit if power == 1 else f"{unit}^{power}" for unit, power in powers if power)

    @property
    def example(self) -> str:
        """A value as one would write it in a file."""
        return _NAMED[self][2] if self in _NAMED else f"1 {self.unit}"

    def __str__(self) -> str:
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"

    def read(self, value: object) -> float:
        """The SI value of a number, a `Quantity` or text. Raises a ValueError that says what is wrong."""
        if type(value) is float and abs(value) <= math.tau:
            return value
        if isinstance(value, Quantity):
            number, dimension = value
        elif isinstance(value, str):
            number, dimension = parse_quantity(value, expected=self)
        elif isinstance(value, numbers.Real) and not isinstance(value, bool):
            number, dimension = float_or_inf(value), NUMBER
        else:
            raise ValueError(f"expected {self}, such as {self.example}, not {describe(value)}")
        if not math.isfinite(number):
            raise ValueError(f"expected {self}, but NaN and infinity are not values. Write a finite number")
        if dimension not in (self, NUMBER):
            written = f"'{value}'" if isinstance(value, str) else "this"
            raise ValueError(f"expected {self}, such as {self.example}, but {written} is {dimension}")
        if dimension == NUMBER and self == ANGLE and abs(number) > _FULL_TURN_ROUNDED_UP:
            raise ValueError(
                f"a bare angle is in radians, and {number:g} is more than a full turn. "
                f"Did you mean {number:g} deg?"
            )
        return number

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_before_validator_function(self.read, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        number = dict(handler(schema))
        bare = f" A bare number is in {self.unit}." if self.unit else ""
        return {
            "anyOf": [number, {"type": "string", "pattern": rf"^\s*[-+−]?{NUMBER_PATTERN}"}],
            "description": f"{str(self).capitalize()}, such as {self.example}.{bare}",
        }


class Quantity(NamedTuple):
    """An SI value that knows its dimension."""

    value: float
    dimension: Dimension


@dataclass(frozen=True)
class LowerBound:
    """In `Annotated[Length, ...]`, refuses values below zero, and zero itself unless `allows_zero`."""

    allows_zero: bool

    def check(self, value: float) -> float:
        if value < 0 or (value == 0 and not self.allows_zero):
            rule = "must not be negative" if self.allows_zero else "must be greater than 0"
            raise ValueError(f"{rule}, but is {value:g}")
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_after_validator_function(self.check, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {**handler(schema), ("minimum" if self.allows_zero else "exclusiveMinimum"): 0}


Positive = LowerBound(allows_zero=False)
NotNegative = LowerBound(allows_zero=True)

NUMBER = Dimension()
LENGTH = Dimension(length=1)
MASS = Dimension(mass=1)
DURATION = Dimension(time=1)
ANGLE = Dimension(angle=1)
FREQUENCY = Dimension(time=-1)
SPEED = Dimension(length=1, time=-1)
ACCELERATION = Dimension(length=1, time=-2)
ANGULAR_SPEED = Dimension(angle=1, time=-1)
FORCE = Dimension(length=1, mass=1, time=-2)
TORQUE = Dimension(length=2, mass=1, time=-2)
STIFFNESS = Dimension(mass=1, time=-2)
DAMPING = Dimension(mass=1, time=-1)

Number: TypeAlias = Annotated[float, NUMBER]
Length: TypeAlias = Annotated[float, LENGTH]
Mass: TypeAlias = Annotated[float, MASS]
Duration: TypeAlias = Annotated[float, DURATION]
Angle: TypeAlias = Annotated[float, ANGLE]
Frequency: TypeAlias = Annotated[float, FREQUENCY]
Speed: TypeAlias = Annotated[float, SPEED]
Acceleration: TypeAlias = Annotated[float, ACCELERATION]
AngularSpeed: TypeAlias = Annotated[float, ANGULAR_SPEED]
Force: TypeAlias = Annotated[float, FORCE]
Torque: TypeAlias = Annotated[float, TORQUE]
Stiffness: TypeAlias = Annotated[float, STIFFNESS]
Damping: TypeAlias = Annotated[float, DAMPING]

_NAMED = {
    NUMBER: ("number", "", "0.5"),
    LENGTH: ("length", "m", "45 cm"),
    ANGLE / LENGTH: ("curvature", "rad/m", "1 deg/m"),
    LENGTH**2: ("area", "m^2", "2 m^2"),
    MASS: ("mass", "kg", "2 kg"),
    DURATION: ("duration", "s", "2 s"),
    ANGLE: ("angle", "rad", "30 deg"),
    FREQUENCY: ("frequency", "Hz", "20 Hz"),
    SPEED: ("speed", "m/s", "0.1 m/s"),
    ACCELERATION: ("acceleration", "m/s^2", "1 m/s^2"),
    ANGULAR_SPEED: ("angular speed", "rad/s", "30 deg/s"),
    FORCE: ("force", "N", "3 N"),
    TORQUE: ("torque", "N m", "2 N m"),
    STIFFNESS: ("stiffness", "N/m", "700 N/m"),
    DAMPING: ("damping", "N s/m", "20 N s/m"),
}

_SPELLINGS = (
    ("m metre metres meter meters", 1.0, LENGTH),
    ("cm", 1e-2, LENGTH),
    ("mm", 1e-3, LENGTH),
    ("km", 1e3, LENGTH),
    ("inch inches", 0.0254, LENGTH),
    ("ft", 0.3048, LENGTH),
    ("kg", 1.0, MASS),
    ("g", 1e-3, MASS),
    ("s sec secs second seconds", 1.0, DURATION),
    ("ms", 1e-3, DURATION),
    ("us µs μs", 1e-6, DURATION),
    ("min mins minute minutes", 60.0, DURATION),
    ("h hr hour hours", 3600.0, DURATION),
    ("rad radian radians", 1.0, ANGLE),
    ("mrad", 1e-3, ANGLE),
    # Keyboards offer the ordinal sign and the ring as often as the degree sign.
    ("deg degree degrees ° º ˚", math.pi / 180, ANGLE),
    ("rpm", math.tau / 60, ANGULAR_SPEED),
    ("Hz hz", 1.0, FREQUENCY),
    ("kHz", 1e3, FREQUENCY),
    ("N newton newtons", 1.0, FORCE),
    ("mN", 1e-3, FORCE),
    ("kN", 1e3, FORCE),
    ("Nm", 1.0, TORQUE),
    ("Ns", 1.0, FORCE * DURATION),
    ("%", 1e-2, NUMBER),
)

#: One of each unit, in SI. They combine as in `deg/s`, `N m` and `m/s^2`.
UNITS: Mapping[str, Quantity] = MappingProxyType(
    {name: Quantity(scale, dimension) for names, scale, dimension in _SPELLINGS for name in names.split()}
)

NUMBER_PATTERN = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_FULL_TURN_ROUNDED_UP = 6.2832
_LONGEST_QUANTITY = 100


def parse_quantity(text: str, expected: Dimension | None = None) -> Quantity:
    """Read `45 cm` or a bare number. Raises a ValueError, whose advice suits the `expected` dimension."""
    written = text.strip().replace("−", "-")
    wanted = f"{expected}, such as {expected.example}" if expected else "a number with an optional unit"
    if len(written) > _LONGEST_QUANTITY:
        raise ValueError(f"expected {wanted}, not {describe(text)}")
    if re.match(r"[-+]?\d+,\d", written):
        raise ValueError(f"'{written}' has a decimal comma. Did you mean {written.replace(',', '.', 1)}?")
    if re.match(r"[-+]?\.?(nan|inf|infinity)\b", written, re.IGNORECASE):
        raise ValueError(f"expected {wanted}, but NaN and infinity are not values. Write a finite number")
    match = re.fullmatch(rf"([-+]?{NUMBER_PATTERN})\s*([^\d.,:+-].*)?", written)
    if not match:
        raise ValueError(f"expected {wanted}, not {describe(text)}")
    scale, dimension = parse_unit(match[2], expected) if match[2] else (1.0, NUMBER)
    # Dividing makes `35 cm` the very same float as 0.35.
    value = float(match[1]) / round(1 / scale) if scale in (1e-2, 1e-3) else float(match[1]) * scale
    if not math.isfinite(value):
        raise ValueError(f"'{written}' is too large to be a number")
    return Quantity(value, dimension)


def parse_unit(text: str, expected: Dimension | None = None) -> Quantity:
    """One of a unit such as `cm`, `deg/s` or `N m`, in SI. Raises a ValueError for an unknown one."""
    scale, dimension = 1.0, NUMBER
    for index, part in enumerate(text.replace("²", "^2").replace("³", "^3").split("/")):
        factors = re.split(r"[\s*·⋅]+", part.strip())
        if index == 0 and factors == [""] and "/" in text:
            continue
        for factor in factors:
            name, raised, digits = factor.partition("^")
            if name not in UNITS or (raised and not re.fullmatch(r"-?[1-4]", digits)):
                raise ValueError(_unknown_unit(factor or text, expected))
            power = int(digits or 1) * (-1 if index else 1)
            scale *= UNITS[name].value ** power
            dimension *= UNITS[name].dimension ** power
    return Quantity(scale, dimension)


def _unknown_unit(name: str, expected: Dimension | None) -> str:
    fitting = [unit for unit, one in UNITS.items() if one.dimension == expected] or list(UNITS)
    other_case = [unit for unit in fitting if unit.lower() == name.lower()]
    advice = f"Did you mean '{other_case[0]}'?" if other_case else suggest(name, fitting)
    return f"unknown unit '{name}'. {advice}"


def float_or_inf(number: Any) -> float:
    """`float`, which gives infinity for a whole number too large to convert."""
    try:
        return float(number)
    except OverflowError:
        return math.inf


def describe(value: object) -> str:
    """A value from a file in a few words, to follow "expected ..., not"."""
    if value is None:
        return "an empty value"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return repr(value if len(value) <= 40 else value[:37] + "...")
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}" if value else "an empty list"
    if isinstance(value, numbers.Real):
        return f"{float_or_inf(value):g}"
    return f"a {type(value).__name__}"
