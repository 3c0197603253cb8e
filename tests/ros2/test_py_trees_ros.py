"""Behaviours that are written as py_trees_ros's are get a node, whose callbacks run between ticks."""

import threading

import py_trees
import pytest
from py_trees.common import Status

from feelway.behaviours import leaf
from feelway.missions import load


class Door(py_trees.behaviour.Behaviour):
    def setup(self, **kwargs):
        from std_msgs.msg import Bool

        self.node, self.thread = kwargs["node"], None
        self.node.create_subscription(Bool, "door", self.hear, 10)

    def hear(self, message):
        self.thread = threading.current_thread()

    def update(self):
        if self.thread is None:
            return Status.RUNNING
        return Status.SUCCESS if self.thread is threading.current_thread() else Status.FAILURE


class Lights(py_trees.behaviour.Behaviour):
    """Spins the node by itself in `setup`, as many do."""

    def setup(self, node):
        import rclpy
        from std_srvs.srv import SetBool

        client = node.create_client(SetBool, "lights")
        assert client.wait_for_service(100)
        rclpy.spin_until_future_complete(node, future := client.call_async(SetBool.Request(data=True)))
        self.answer = future.result()

    def update(self):
        return Status.SUCCESS if self.answer.success else Status.FAILURE


class Count(py_trees.behaviour.Behaviour):
    """Sends a goal, and never cancels it."""

    def setup(self, **kwargs):
        from rclpy.action import ActionClient
        from test_msgs.action import Fibonacci

        self.client, self.goal = ActionClient(kwargs["node"], Fibonacci, "count"), Fibonacci.Goal()
        assert self.client.wait_for_server(100)

    def initialise(self):
        self.response = self.client.send_goal_async(self.goal)

    def update(self):
        return Status.SUCCESS if self.response.done() else Status.RUNNING


def test_a_leaf_hears_its_topic_in_the_ticking_thread_even_after_another_has_spun_the_node(start):
    peer = start("servers.py", "door", "lights")
    peer.wait_for("ready")
    peer.tell(door=True)
    mission = load("robot: no-robot\ntree: [lights, door]", skills=[leaf(Door), leaf(Lights)])
    result = mission.run(backend="ros2", max_time=100)
    assert result.status == "success", result.reason


@pytest.mark.parametrize("is_accepted", [True, False])
def test_the_end_of_the_run_cancels_a_behaviours_own_goal(start, is_accepted):
    peer = start("servers.py", "count")
    peer.wait_for("ready")
    tree = "count" if is_accepted else "{reactive_fallback: [{check: $time > 0 s}, count]}"
    result = load(f"robot: no-robot\ntree: {tree}", skills=[leaf(Count)]).run(backend="ros2", max_time=100)
    assert result.status == "success", result.reason
    assert peer.wait_for("ended")["how"] == "canceled"


def test_a_tree_gets_the_node_in_its_namespace_and_may_destroy_it(start):
    names = []

    class Tree(py_trees.trees.BehaviourTree):
        def setup(self, node=None, **kwargs):
            self.node = node
            names.append(node.get_fully_qualified_name())
            super().setup(node=node, **kwargs)

        def shutdown(self):
            super().shutdown()
            self.node.destroy_node()

    result = load(lambda: Tree(py_trees.behaviours.Success("done"))).run(
        backend="ros2", robot="no-robot", ros_args="-r __ns:=/a"
    )
    assert (result.status, names) == ("success", ["/a/feelway_tree"])
