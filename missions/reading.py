"""Reads and checks a mission in any of its forms."""

from collections.abc import Iterable
from contextlib import suppress

from feelway.missions.language.files import MissionSource
from feelway.missions.language.findings import Abandoned, Findings
from feelway.missions.language.loading import Checked, Ingredients, Plugins, is_python_tree, read_and_check


def read_mission(
    source: MissionSource,
    ingredients: Ingredients,
    findings: Findings,
    plugins: Plugins = True,
    skills: Iterable[object] = (),
) -> Checked | None:
    """As `read_and_check`, which knows only YAML and XML."""
    if not is_python_tree(source, ingredients):
        return read_and_check(source, ingredients, findings, plugins, skills)
    from feelway.missions.python_trees.checking import read_tree

    with suppress(Abandoned), findings.collecting():
        return read_tree(source, ingredients, findings, plugins, skills)
    return None
