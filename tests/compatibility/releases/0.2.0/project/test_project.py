"""Run these with: python -m pytest"""

from pathlib import Path

import pytest
from project_skills import measure_gap, too_close

from feelway.missions import load
from feelway.skills import SkillFailed

MISSION = Path(__file__).with_name("mission.yaml")


def test_measure_gap_measures_the_gap_to_a_wall(skill_bench):
    skill_bench.wall(distance="35 cm")
    assert skill_bench.run(measure_gap) == pytest.approx(0.35, abs=0.005)


def test_measure_gap_fails_on_an_empty_floor(skill_bench):
    with pytest.raises(SkillFailed, match="touched nothing"):
        skill_bench.run(measure_gap)


def test_too_close_answers_yes_or_no(skill_bench):
    assert skill_bench.run(too_close, gap="35 cm", clearance="50 cm")
    assert not skill_bench.run(too_close, gap="55 cm", clearance="50 cm")


def test_the_mission_does_what_it_expects():
    result = load(MISSION).run(parameters={"clearance": "60 cm"})
    assert result.status == "success", result.reason


def test_the_mission_gives_up_if_its_legs_fail():
    result = load(MISSION).run(mock={"walk": "failure"})
    assert result.status == "failure"
    assert [run.skill for run in result.skills] == ["measure_gap", "walk"]
