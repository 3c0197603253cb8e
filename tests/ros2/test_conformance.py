"""The suite, against a server in another process, of which the backend knows no more than of hardware."""

import dataclasses
import itertools
from pathlib import Path

import pytest

from feelway.harness import BackendConformance
from feelway.robots.ros2 import open_ros2

SIM_TIME = ("-p", "use_sim_time:=true")
_scenes = itertools.count()


@pytest.fixture(scope="module")
def server(peer_class):
    peer = peer_class(Path(__file__).parent / "peers" / "scenes.py")
    yield peer
    peer.close()


@pytest.mark.parametrize("robot", ["turtlebot4", "wheeled-torso"])
class TestOverRos2(BackendConformance):
    def arrange(self, scene):
        """The server has been given it."""

    @pytest.fixture(name="backend")
    def _backend(self, server, ros_domain):
        served = []

        def opener(setup):
            description = setup.description
            patient = description.model_copy(
                update={"ros2": description.ros2.model_copy(update={"discovery_timeout": 30})}
            )
            served.append((scene := next(_scenes), description))
            robot = description.model_dump(mode="json", exclude_none=True)
            server.tell(scene=scene, domain=ros_domain, robot=robot, world=setup.world.to_document())
            server.wait_for("serving", scene=scene)
            return open_ros2(dataclasses.replace(setup, description=patient, ros_args=SIM_TIME))

        yield opener
        server.tell(end=True)
        for scene, description in served:
            truth = server.wait_for("ended", scene=scene)
            assert (truth["collisions"], truth["fell"]) == (0, False)
            assert all(truth["force"] <= arm.max_force for arm in description.arms.values())
