from pathlib import Path

from feelway.missions import load

PATROL = load(Path(__file__).parent / "mission.yaml")


def goes_home(result):
    return any(time > 10 and abs(x - 1) + abs(y - 1) < 0.3 for time, x, y, _ in result.truth.path)


def test_it_breaks_off_to_charge_and_finishes_its_laps():
    result = PATROL.run()
    assert (result.status, goes_home(result)) == ("success", True)


def test_one_lap_needs_no_charging():
    result = PATROL.run(parameters={"laps": 1})
    assert (result.status, goes_home(result)) == ("success", False)


def test_a_charger_that_never_fills_the_battery_fails_the_patrol():
    assert "charge" in PATROL.run(mock={"charge": "failure"}).blamed
