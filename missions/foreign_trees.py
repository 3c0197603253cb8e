"""How a run suits a tree from another project: what needs stand-ins, and what its words mean."""

from collections.abc import Collection, Mapping
from functools import cache, partial

from feelway.behaviours.mocking import Naming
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

    return Absent(skills, guesses, unfed)


def naming_in(program: Program) -> Naming:
    """How --mock finds its nodes: in XML, also by an ID that is not the skill's name."""
    definitions = [each for each in (program.main, *program.definitions) if each.dialect]
    if not definitions:
        return Naming()
    from feelway.missions.interchange.leaves import row_of

    callees = {node.callee for each in definitions for node in each.body.walk() if is_nav2(node.callee)}
    return Naming(program.main.dialect, {row_of(each).id: each.name for each in callees if each})


def means_start_as_pose(program: Program, absent: Absent) -> bool:
    """False for XML that never reads `start`, or takes it for a flag or a word."""
    if not program.main.dialect:
        return True
    nodes = (node for each in (program.main, *program.definitions) for node in each.body.walk())
    reads_start = any("start" in each.keys for node in nodes for each in node.expressions)
    return reads_start and not any(
        isinstance(each, bool | str) for each in absent.candidates().get("start", ())
    )
