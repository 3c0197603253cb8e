import math
import pickle

import numpy as np
import pytest

from feelway.motion.geometry import Pose
from feelway.worlds import load_world
from feelway.worlds.loading import open_world


def draws(keys, count=300):
    return list(map(open_world(keys).draw, range(count)))


def post(**keys):
    return {"circle": {"at": [5, 0], "radius": 0.1} | keys}


def test_uniform_covers_its_range_in_any_unit():
    headings = [world.start.heading for world in draws({"start": [0, 0, {"uniform": ["-90 deg", "0°"]}]})]
    assert np.percentile(headings, [0, 50, 100]) == pytest.approx([-math.pi / 2, -math.pi / 4, 0], abs=0.1)


def test_normal_has_its_mean_and_deviation():
    xs = [world.start.x for world in draws({"start": [{"normal": ["2 m", "10 cm"]}, 0]})]
    assert (np.mean(xs), np.std(xs)) == pytest.approx((2, 0.1), abs=0.015)


def test_choice_picks_whole_parts_which_may_be_random_too():
    worlds = draws({"obstacles": [{"choice": [post(), post(radius={"choice": [0.2, 0.3]})]}]})
    radii = [world.shapes[0].radius for world in worlds]
    assert [radii.count(radius) for radius in (0.1, 0.2, 0.3)] == pytest.approx([150, 75, 75], abs=25)


def test_an_obstacle_is_there_with_its_chance_and_the_others_keep_their_names():
    worlds = draws({"obstacles": [post() | {"chance": "30 %"}, post()]})
    assert sum(len(world.shapes) == 2 for world in worlds) == pytest.approx(90, abs=25)
    assert {world.shapes[-1].name for world in worlds} == {"obstacle 2"}


def test_a_draw_that_starts_inside_something_is_drawn_again():
    template = open_world({"obstacles": [post(at=[{"uniform": [-1, 1]}, 0])]})
    for start in Pose(0, 0), Pose(0.5, 0):
        gaps = [abs(template.draw(seed, start=start).shapes[0].core.x - start.x) for seed in range(100)]
        assert 0.23 < min(gaps) < 0.3


def test_the_tail_of_a_normal_size_is_drawn_again():
    assert (
        min(world.shapes[0].radius for world in draws({"obstacles": [post(radius={"normal": [0.1, 0.2]})]}))
        > 0
    )


def test_a_seed_gives_the_same_world_in_another_process_and_in_every_release():
    template = open_world({"goal": {"uniform": [[0, 0], [1, 1]]}})
    assert pickle.loads(pickle.dumps(template)).draw(7) == template.draw(7)
    assert template.draw(7).goal[:2] == pytest.approx((0.5572326, 0.5016949))


def test_a_world_that_never_starts_free_says_so(refusal):
    message = refusal("obstacles: [circle: {at: [0, 0], radius: {uniform: [1, 2]}}]")
    assert "none of 200 draws gave a usable world; in the last, the robot starts inside obstacle 1" in message


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        ("{uniform: [2, 1]}", "Swap the two"),
        ("{uniform: [1]}", "'uniform' takes [low, high]"),
        ("{uniform: [1 m, 2 s]}", "mixes a length with a duration"),
        ("{uniform: [1, 20 cm]}", "a unit, or neither"),
        ("{uniform: [-1, 1]}", "must be greater than 0"),
        ("{normal: [1, -1]}", "must not be negative"),
        ("{unifrom: [1, 2]}", "Did you mean 'uniform'?"),
        ("{choice: []}", "not an empty list"),
        ("{choice: [1, 2, 3 N]}", "is a force"),
        (f"{{choice: [{'1, ' * 50} 3 N]}}", "is a force"),
    ],
)
def test_a_mistake_shows_whatever_the_seed(refusal, value, advice):
    message = refusal(f"obstacles:\n  - circle: {{at: [9, 9], radius: {value}}}")
    assert message.startswith("world.yaml:2:")
    assert advice in message


def test_a_world_with_nothing_random_ignores_the_seed():
    assert not open_world("front-wall").is_random
    assert load_world("front-wall", 1) == load_world("front-wall", 2)
