import json
from math import radians
from xml.etree import ElementTree

import pytest
from PIL import Image

from feelway.cli.main import main
from feelway.missions import load
from feelway.robots.gaits import load_gait
from feelway.robots.loading import LIBRARY

SMALL = ("--step-length", "10cm,0.15,35 cm", "--hip-height", "0.518", "--duty-ratio", "0.6")
BONTEN = (LIBRARY / "bonten-maru-ii.yaml").read_text(encoding="utf-8")


@pytest.fixture
def gait(capsys, tmp_path, monkeypatch):
    """Runs `feelway gait` in an empty folder, and gives its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*flags):
        with pytest.raises(SystemExit) as leaving:
            main(["gait", *flags])
        return leaving.value.code, *capsys.readouterr()

    return run


def test_the_table_tells_the_balanced_optimum_from_the_kinematic_bound(gait):
    code, table, _ = gait(*SMALL)
    slower, fastest, refused = table.splitlines()[2:5]
    assert code == 0
    assert slower.split()[:5] == ["0.518", "0.100", "0.600", "194.9", "100.0"]
    assert fastest.endswith("fastest")
    assert refused.endswith("a straight leg steps only 0.300 m")
    assert "Kinematic bound:  195 mm/s" in table
    assert "Balanced optimum: 133 mm/s, at step length 0.15 m" in table


def test_the_default_search_writes_the_bundled_gait(gait):
    code, table, _ = gait("--output", "best.yaml")
    assert (code, table.count("fastest")) == (0, 1)
    assert load_gait("best.yaml") == load_gait("balanced")


def test_a_mission_in_another_folder_walks_the_gait_that_was_written(gait, tmp_path):
    gait(*SMALL, "--step-length", "10cm", "--output", "lab/short.yaml")
    (tmp_path / "lab/mission.yaml").write_text("tree: [set_gait: short.yaml, walk: 1 m]")
    result = load("lab/mission.yaml").run()
    assert (result.status, len(result.truth.path) - 1) == ("success", 11)
    assert result.sim_time == pytest.approx(11 * load_gait("lab/short.yaml").step_time, abs=0.1)


def test_json_holds_every_gait_in_si(gait):
    found = json.loads(gait(*SMALL, "--json")[1])
    assert found["balanced"] == found["gaits"][1]
    assert found["balanced"]["speed"] == pytest.approx(0.15 / 1.13)
    assert 1.9 < found["balanced"]["joint_speed"] <= 2.04
    assert found["gaits"][2]["speed"] is None
    assert "0.300 m" in found["gaits"][2]["reason"]


def test_slower_joints_need_longer_on_both_feet_to_shift_the_weight(gait, tmp_path):
    (tmp_path / "slow.yaml").write_text(BONTEN.replace("117 deg/s", "39 deg/s"), encoding="utf-8")
    flags = (*SMALL, "--duty-ratio", "0.6,0.65,0.7", "--json")
    slow, usual = (json.loads(gait(*flags, *robot)[1]) for robot in (("--robot", "slow.yaml"), ()))
    assert slow["kinematic"]["kinematic_speed"] * 3 == pytest.approx(usual["kinematic"]["kinematic_speed"])
    assert (slow["balanced"]["duty_ratio"], usual["balanced"]["duty_ratio"]) == (0.65, 0.6)
    assert 0.95 < slow["balanced"]["joint_speed"] / radians(39) <= 1


def test_the_plot_has_a_panel_for_each_parameter(gait):
    gait(*SMALL, "--plot", "speed.svg")
    gait(*SMALL, "--plot", "speed.PNG")
    labels = set(ElementTree.parse("speed.svg").getroot().itertext())
    assert {"step length (m)", "hip height (m)", "duty ratio", "balanced", "kinematic bound"} <= labels
    with Image.open("speed.PNG") as picture:
        assert picture.width > 2 * picture.height


def test_with_no_possible_gait_it_fails_with_the_limit_and_writes_none(gait, tmp_path):
    code, _, message = gait(*SMALL, "--hip-height", "0.7", "--output", "gait.yaml", "--plot", "speed.svg")
    assert code == 1
    assert "the straight leg's 0.618 m" in message
    assert not (tmp_path / "gait.yaml").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--step-length", "10 s"), "--step-length"),
        (("--step-length", "0.1,,0.2"), "--step-length"),
        (("--hip-height", "nan"), "--hip-height"),
        (("--duty-ratio", "0.5"), "greater than 0.5"),
        (("--foot-lift", "-1"), "--foot-lift"),
        (("--robot", "isora"), "has no legs"),
        (("--plot", "speed.pdf"), ".svg or .png"),
        (("--plot", "a.svg", "--output", "a.svg"), "the same file"),
        (("--step-length", ",".join(str(n / 1000) for n in range(10, 700))), "Give fewer values"),
    ],
)
def test_bad_input_is_refused_before_the_search(gait, flags, message):
    code, table, said = gait(*flags)
    assert (code, table) == (2, "")
    assert message in said


@pytest.mark.parametrize("content", [BONTEN, "tree: walk", "notes: ["], ids=["robot", "mission", "broken"])
def test_the_output_replaces_a_gait_but_no_other_file(gait, tmp_path, content):
    (tmp_path / "mine.yaml").write_text(content, encoding="utf-8")
    assert gait(*SMALL, "--output", "mine.yaml")[0] == 2
    assert (tmp_path / "mine.yaml").read_text(encoding="utf-8") == content
    assert [gait(*SMALL, "--output", "gait.yaml")[0] for _ in range(2)] == [0, 0]
