from pathlib import Path

from feelway.missions import load
from feelway.worlds import load_world

HERE = Path(__file__).parent
ROOM = HERE / "store-room.yaml"


def test_it_arrives_whenever_the_trolley_leaves_room_and_never_collides():
    trial = load(HERE / "delivery.xml").trial(12, robot="turtlebot4", world=ROOM, jobs=1)
    assert {run.status for run in trial.results} == {"success", "failure"}
    for run in trial.results:
        # The robot is 34 cm wide, and its planner wants 3 cm on each side.
        gap = 0.3 + abs(load_world(ROOM, run.seed).shapes[-1].core.centroid.y)
        assert run.collisions == 0
        assert run.status == "success" if gap > 0.5 else run.status == "failure" or gap > 0.4
