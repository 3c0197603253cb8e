import math

import pytest

from feelway.formats import units
from feelway.formats.units import ANGLE, DURATION, FORCE, LENGTH, NUMBER


@pytest.mark.parametrize(
    ("written", "dimension", "value"),
    [
        ("45 cm", LENGTH, 0.45),
        ("−1.5e1mm", LENGTH, -0.015),
        ("2 ft", LENGTH, 0.6096),
        (7, LENGTH, 7),
        (" .5 ", LENGTH, 0.5),
        ("30 deg", ANGLE, math.pi / 6),
        ("30°", ANGLE, math.pi / 6),
        ("720º", ANGLE, 4 * math.pi),
        (6.2832, ANGLE, 6.2832),
        ("500ms", DURATION, 0.5),
        ("2 h", DURATION, 7200),
        ("3 N", FORCE, 3),
        ("2 kg m/s²", FORCE, 2),
        ("3.6 km/h", units.SPEED, 1),
        ("60 rpm", units.ANGULAR_SPEED, math.tau),
        ("2 N·m", units.TORQUE, 2),
        ("7 N/cm", units.STIFFNESS, 700),
        ("5 /s", units.FREQUENCY, 5),
        ("99 %", NUMBER, 0.99),
    ],
)
def test_a_quantity_is_read_into_si(written, dimension, value):
    assert dimension.read(written) == pytest.approx(value)


def test_centimetres_give_the_very_float_that_metres_do():
    assert all(LENGTH.read(f"{number} cm") == float(f"0.{number:02}") for number in range(100))


@pytest.mark.parametrize(
    ("written", "dimension", "advice"),
    [
        ("3 s", LENGTH, "expected a length, such as 45 cm, but '3 s' is a duration"),
        ("30 deg", NUMBER, "is an angle"),
        (90, ANGLE, "Did you mean 90 deg?"),
        ("-90", ANGLE, "Did you mean -90 deg?"),
        ("0,5 m", LENGTH, "Did you mean 0.5 m?"),
        ("3 CM", LENGTH, "Did you mean 'cm'?"),
        ("3 n", FORCE, "Did you mean 'N'?"),
        ("nan", LENGTH, "NaN"),
        (math.inf, LENGTH, "infinity"),
        (10**400, LENGTH, "infinity"),
        ("1e999", LENGTH, "too large"),
        ("1 " + "km^4 " * 19, LENGTH, "expected a length"),
        ("1:30", DURATION, "expected a duration"),
        (True, LENGTH, "not true"),
        (None, LENGTH, "not an empty value"),
    ],
)
def test_what_is_not_that_quantity_is_refused_with_advice(written, dimension, advice):
    with pytest.raises(ValueError, match=advice.replace("?", r"\?")):
        dimension.read(written)
