"""The decorator, and the driving of a skill's coroutine."""

import asyncio
from math import radians

import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.robots import Motion, MotionFailed
from feelway.skills import Angle, Length, Live, Point, Robot, Side, SkillFailed, skill
from feelway.skills.catalogue import bundled_skills
from feelway.skills.run import SkillRun


@skill(uses=["legs", "arm"], saves="spot")
async def poke(robot: Robot, at: Point, side: Side = Side.RIGHT, *, tilt: Angle = 0.0) -> Point:
    """Poke a place.

    Gently.

    Args:
        at: Where, in the
            body's frame.
    """
    return at


def test_the_signature_and_the_docstring_describe_the_skill():
    assert (poke.name, poke.saves, poke.result) == ("poke", "spot", Point)
    assert (poke.summary, poke.details) == ("Poke a place.", "Gently.")
    assert (poke.explain("at"), poke.explain("side")) == ("Where, in the body's frame.", "")
    assert {name: each.required for name, each in poke.parameters.items()} == {
        "at": True,
        "side": False,
        "tilt": False,
    }
    assert poke.limbs("left") == {"legs", "left_arm"}
    assert poke.limbs() == {"legs", "left_arm", "right_arm"}


def test_arguments_become_their_types_in_si():
    arguments = poke.validate({"at": ["45 cm", 1], "side": "left", "tilt": "30 deg"})
    assert arguments == {"at": Point(0.45, 1), "side": Side.LEFT, "tilt": approx(radians(30))}
    assert isinstance(arguments["at"], Point)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "'poke' needs the argument 'at'"),
        ({"at": [0, 0], "tlit": 0}, "no argument 'tlit'. Did you mean 'tilt'"),
        ({"at": [0, "3 N"]}, "'at.1': .*length"),
        ({"at": [0, float("nan")]}, "'at.1'"),
        ({"at": [0, 0], "tilt": 90}, "90 deg"),
        ({"at": [0, 0], "side": "up"}, "'left' or 'right'"),
    ],
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        poke.validate(arguments)


def plain(robot): ...
async def nothing(): ...
async def forgetful(distance: Length): ...
async def keyword(*, robot): ...
async def starred(robot, *places): ...
async def positional(robot, distance, /): ...
async def sound(robot): ...
async def unknown(robot, wall: "Wal"): ...  # noqa: F821


@pytest.mark.parametrize(
    ("define", "message"),
    [
        (lambda: skill(plain), "'plain' must be written with 'async def'"),
        *[
            (lambda function=function: skill(function), "must take the robot first, and then named")
            for function in (nothing, forgetful, keyword, starred, positional)
        ],
        (lambda: skill("legs"), r"write @skill\(uses='legs'\)"),
        (lambda: skill(uses="leg")(sound), "unknown part 'leg'. Did you mean 'legs'"),
        (lambda: skill(saves="the wall")(sound), "a key is one word"),
        (lambda: skill(unknown).parameters, "'unknown' is unknown: name 'Wal'"),
    ],
)
def test_a_faulty_definition_says_what_to_write(define, message):
    with pytest.raises(InputError, match=message):
        define()


def test_a_live_argument_is_checked_at_each_reading_and_may_be_given_plainly():
    @skill
    async def watch(robot, gap: Live[Length] = 0.5, anything: Live = None):
        return gap.value, anything.value

    readings = iter(["2 cm", "3 N"])
    gap = watch.validate({"gap": Live(lambda: next(readings))})["gap"]
    assert gap.value == 0.02
    with pytest.raises(InputError, match="'gap'"):
        _ = gap.value
    run = SkillRun(watch(None, anything=7))
    assert run.resume()
    assert run.result == (0.5, 7)


@pytest.mark.parametrize("ending", ["return", "fail", "break", "halt"])
def test_however_a_skill_ends_its_own_motions_are_cancelled_and_no_others(ending):
    stopped = []
    foreign, gate = Motion(lambda: stopped.append("foreign")), Motion()

    async def inner():
        Motion(lambda: stopped.append("inner"))

    async def outer():
        await inner()
        try:
            await gate
        finally:
            Motion(lambda: stopped.append("finally"))
        if ending != "return":
            raise SkillFailed("no") if ending == "fail" else KeyError("bug")

    run = SkillRun(outer())
    assert not run.resume()
    assert not run.resume()
    gate.finish(None)
    if ending in ("fail", "break"):
        with pytest.raises(SkillFailed if ending == "fail" else KeyError):
            run.resume()
    else:
        run.halt() if ending == "halt" else run.resume()
    assert sorted(stopped) == ["finally", "inner"]
    assert not foreign.done


def test_a_skill_can_catch_a_failed_motion():
    async def careful():
        try:
            await motion
        except MotionFailed as failure:
            return str(failure)

    motion = Motion()
    run = SkillRun(careful())
    run.resume()
    motion.fail("jammed")
    assert run.resume()
    assert run.result == "jammed"


def test_awaiting_asyncio_is_explained():
    async def sleepy():
        await asyncio.sleep(0)

    with pytest.raises(TypeError, match=r"await robot\.sleep"):
        SkillRun(sleepy()).resume()


def test_awaiting_after_a_halt_is_explained_and_the_motion_still_stops():
    motions = []

    async def tidy():
        try:
            await Motion()
        finally:
            motions.append(Motion())
            await motions[0]

    run = SkillRun(tidy())
    run.resume()
    with pytest.raises(SkillFailed, match="'finally' block cannot await"):
        run.halt()
    assert motions[0].done


def test_the_catalogue_has_the_skills_of_every_topic():
    assert {"grope", "walk_to", "comply", "camera_works"} <= bundled_skills().keys()


def test_a_skill_that_awaits_another_may_write_units_and_bare_places(skill_bench):
    @skill
    async def echo(robot, at: Point | None, via: list[Point], tilt: Angle, label: str, sizes: list[float]):
        return at, via, tilt, label, sizes

    @skill
    async def caller(robot):
        return await echo(robot, (1, "20 cm"), [(3, 4)], tilt="30 deg", label="5 m", sizes=own)

    own = [1.0]
    at, via, tilt, label, sizes = skill_bench.run(caller)
    assert (at.y, via[0].x, tilt, label) == (approx(0.2), 3, approx(radians(30)), "5 m")
    assert sizes is own


def test_a_default_with_a_unit_is_refused_rather_than_passed_on_as_text(skill_bench):
    @skill
    async def double(robot, length: Length = "45 cm"):
        return 2 * length

    with pytest.raises(InputError, match=r"'45 cm'. In Python, write a number in SI: 0.45"):
        skill_bench.run(double)
