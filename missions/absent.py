"""What a tree from another project has to do without, and so needs stand-ins for."""

from collections.abc import Mapping
from functools import cache, partial

from feelway.formats.errors import Problem
from feelway.missions.floor_plans import is_nav2
from feelway.missions.language.checker.entries import candidates
from feelway.missions.language.program import Program
from feelway.missions.running.plan import Absent


def absent_from(program: Program, lacking: Mapping[str, Problem]) -> Absent:
    """`lacking` holds the skills that the robot has no parts for."""
    definitions = (program.main, *program.definitions)
    if not any(each.dialect for each in definitions):
        return Absent()
    nodes = [node for each in definitions for node in each.body.walk()]
    skills = {name: f"it {problem.message.partition(' ')[2]}" for name, problem in lacking.items()}
    nav2 = {node.name for node in nodes if is_nav2(node.callee)}
    if nav2 & skills.keys():  # Its other leaves only pass on what those would have found.
        skills = dict.fromkeys(nav2, "") | skills
    reads_start = any("start" in each.keys for node in nodes for each in node.expressions)
    return Absent(skills, cache(partial(candidates, definitions)), program.main.dialect and not reads_start)
