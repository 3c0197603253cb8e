"""Line up with a wall and follow it: a py_trees tree of Feelway's skills, with no YAML.

feelway run tree.py --world right-wall-obstacle --html run.html
feelway trial tree.py --world random-wall --noise realistic --runs 100
"""

from py_trees.behaviour import Behaviour
from py_trees.common import Access, Status
from py_trees.composites import Selector, Sequence
from py_trees.decorators import Retry, SuccessIsFailure, Timeout
from py_trees.timers import Timer

from feelway.missions import as_behaviour
from feelway.skills import Length


class NoteWall(Behaviour):
    """An ordinary behaviour. It reads what the skill `grope` saved, and sets a key that a skill reads."""

    def __init__(self, name: str):
        super().__init__(name)
        self.blackboard = self.attach_blackboard_client()
        self.blackboard.register_key("wall", Access.READ)
        self.blackboard.register_key("first_distance", Access.WRITE)

    def update(self) -> Status:
        self.blackboard.first_distance = self.blackboard.wall.distance
        self.feedback_message = f"the wall is {self.blackboard.wall.distance:.2f} m away"
        return Status.SUCCESS


def create_root(clearance: Length = 0.5, distance: Length = 1.0) -> Behaviour:
    """Feel the wall, line up with it and follow it"""
    feel = Sequence("Feel the wall", True, [as_behaviour("search_wall"), as_behaviour("grope")])
    on_the_left = Sequence("On the left", True, [as_behaviour("check_left"), as_behaviour("correct_angle")])
    walk_or_step_aside = Selector(
        "Walk or step aside",
        memory=True,
        children=[
            as_behaviour("walk_along_wall", distance=distance),
            SuccessIsFailure("Then try again", as_behaviour("side_step")),
        ],
    )
    return Sequence(
        "Follow the wall",
        memory=True,
        children=[
            Timeout("Within a minute", feel, duration=60.0),
            NoteWall("Note the wall"),
            as_behaviour("correct_distance", clearance=clearance),
            Selector("Line up", True, [on_the_left, as_behaviour("rotate_back_left")]),
            Timer("Settle", duration=1.0),
            Retry("Get past", walk_or_step_aside, num_failures=7),
            as_behaviour("log", "The wall was first felt at ${first_distance} m"),
        ],
    )
