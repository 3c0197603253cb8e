from typing import Annotated, Literal

import pytest

from feelway.formats.errors import InputError
from feelway.formats.model import Folded, Model
from feelway.formats.names import fold_name, match_name
from feelway.formats.units import Length, Positive
from feelway.formats.validation import validate
from feelway.formats.yaml_reader import parse_yaml
from feelway.motion.geometry import Pose


class Link(Model):
    upper_arm: Annotated[Length, Positive]
    centre: Pose | None = None
    kind: Annotated[Literal["two_part", "rigid"], Folded] = "rigid"


def problems(text):
    with pytest.raises(InputError) as caught:
        validate(list[Link], parse_yaml(text, "f"))
    return str(caught.value).splitlines()


@pytest.mark.parametrize("name", ["Search-Wall", "SearchWall", "SEARCH_WALL", " search wall"])
def test_a_name_is_the_same_however_it_is_typed(name):
    assert fold_name(name) == match_name(name, ["grope", "search_wall"]) == "search_wall"


def test_keys_and_words_may_be_spelt_in_other_ways():
    link = validate(Link, {"UpperArm": "22 cm", "center": [1, 2], "kind": "Two-Part"})
    assert link == Link(upper_arm=0.22, centre=Pose(1, 2), kind="two_part")


def test_a_misspelt_key_is_one_mistake():
    assert problems("- uper_arm: 1") == ["f:1:3: unknown key 'uper_arm'. Did you mean 'upper_arm'?"]


def test_every_mistake_is_told_at_its_place_in_the_order_of_the_file():
    assert problems("- centre: [1]\n  Upper-Arm: -1\n- kind: ridgid\n- 3") == [
        "f:1:11: 'centre': expected [x, y, heading], not a list of 1",
        "f:2:14: 'upper_arm': must be greater than 0, but is -1",
        "f:3:3: this needs 'upper_arm'",
        "f:3:9: 'kind': 'ridgid' is not allowed. Did you mean 'rigid'?",
        "f:4:3: expected a mapping with keys such as upper_arm, centre, kind, not 3",
    ]


def test_a_key_in_two_spellings_is_a_duplicate():
    assert "duplicate key 'upper_arm'" in problems("- {upper_arm: 1, UpperArm: 2}")[0]


def test_a_value_from_a_flag_is_named_after_the_flag():
    with pytest.raises(InputError, match=r"^--reach: expected a length"):
        validate(Length, "3 s", "--reach")
