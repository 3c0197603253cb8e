"""What a tree from another project has to do without, and so needs stand-ins for."""

from collections.abc import Collection, Mapping
from functools import cache, partial

from feelway.formats.errors import Problem
from feelway.missions.floor_plans import is_nav2
from feelway.missions.language.checker.entries import candidates, unfed_skills
from feelway.missions.language.program import Program
from feelway.missions.language.tree import ROBOT_KEYS
from feelway.missions.running.plan import Absent


def absent_from(program: Program, lacking: Mapping[str, Problem], given: Collection[str] = ()) -> Absent:
    """`lacking` holds the skills that the robot has no parts for, and `given` the keys that are set."""
    definitions = (program.main, *program.definitions)
    if not any(each.dialect for each in definitions):
        return Absent()
    nodes = [node for each in definitions for node in each.body.walk()]
    skills = {name: f"it {problem.message.partition(' ')[2]}" for name, problem in lacking.items()}
    nav2 = {node.name for node in nodes if is_nav2(node.callee)}
    if nav2 & skills.keys():  # Its other leaves only pass on what those would have found.
        skills = dict.fromkeys(nav2, "") | skills
    guesses = cache(partial(candidates, definitions))
    if not program.main.dialect:
        return Absent(skills, guesses)

    @cache
    def unfed(has_goal: bool, results: bool) -> set[str]:
        keys = {*given, *ROBOT_KEYS, "start", *(("goal", "goals") if has_goal else ())}
        return (
            unfed_skills(program.main, keys, guesses(), skills, results)
            if any(each.callee for each in nodes)
            else set()
        )

    # A tree that takes `start` for a flag or a word does not mean the robot's first pose.
    reads_start = any("start" in each.keys for node in nodes for each in node.expressions)
    means_pose = reads_start and not any(isinstance(each, bool | str) for each in guesses().get("start", ()))
    return Absent(skills, guesses, not means_pose, unfed, ids_first=True)
