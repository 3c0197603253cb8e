from pathlib import Path

from feelway.missions import load


def test_it_goes_round_the_bin_and_comes_back():
    result = load(Path(__file__).parent / "mission.yaml").run(noise="realistic")
    assert (result.status, result.truth.collisions) == ("success", 0)
