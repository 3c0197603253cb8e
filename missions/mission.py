"""A mission that has been read and checked, and the ways to come by one."""

import pickle
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast

from py_trees.behaviour import Behaviour

from feelway.behaviours.tree import attach
from feelway.formats.errors import InputError, Problem
from feelway.formats.recording.header import Outline
from feelway.missions.blind_spots import guiding_senses
from feelway.missions.bundles import read_bundle, write_bundle
from feelway.missions.floor_plans import as_attachments, build_with, open_floor_plans
from feelway.missions.foreign_trees import absent_from, means_start_as_pose, naming_in
from feelway.missions.language.building import own_copy
from feelway.missions.language.checker.flow import Needs
from feelway.missions.language.expectations import expects_failure, unmet
from feelway.missions.language.files import RELEASED, Files, MissionSource
from feelway.missions.language.findings import Findings
from feelway.missions.language.loading import Checked, Ingredients, Plugins
from feelway.missions.language.parameters import read_settings
from feelway.missions.navigator import with_navigator
from feelway.missions.reading import read_mission
from feelway.missions.running.connecting import Talker, is_served
from feelway.missions.running.options import Place, RunOptions, Settings
from feelway.missions.running.plan import Plan
from feelway.missions.running.result import Result
from feelway.missions.running.runner import run_mission
from feelway.motion.floor_plan import FloorPlan
from feelway.robots.description import Description
from feelway.robots.loading import RobotSource, load_robot
from feelway.robots.parts.ros2 import ROS2, Peer
from feelway.robots.robot import Robot
from feelway.worlds.loading import WorldSource, WorldTemplate, open_world

if TYPE_CHECKING:
    from feelway.missions.trials.options import TrialOptions
    from feelway.missions.trials.trial import Trial


class Mission:
    """What `load` returns. It never changes, so any number of runs and threads may share one.

    `plan`, `outline`, `bundle` and `as_released` are for Feelway's own use, and may change.

    Attributes:
        name: Its `name:`, or else its file's.
        description: Its `description:`.
        warnings: What the checker found that does not stop a run.
    """

    def __init__(
        self,
        checked: Checked,
        ingredients: Ingredients,
        warnings: tuple[Problem, ...],
        given: Mapping[str, object],
        plugins: bool,
    ) -> None:
        self.name = checked.program.main.name
        self.description = checked.program.main.description
        self.warnings = warnings
        self._checked = checked
        self._main = checked.program.main
        self._ingredients = ingredients
        self._given = given
        self._plugins = plugins

    def __repr__(self) -> str:
        return f"<mission {self.name!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        # Plain pickle cannot carry a skill that was defined in a notebook or inside a function.
        return _unpickled, (self.bundle(), self._plugins, cloudpickle.dumps(self._ingredients.given))

    @property
    def parameters(self) -> dict[str, Any]:
        """Each parameter's default, in SI; None if it has none."""
        declared = self._main.parameters
        return {name: each.default and own_copy(each.default.value) for name, each in declared.items()}

    def run(
        self,
        *,
        world: WorldSource = None,
        robot: RobotSource = None,
        parameters: Mapping[str, object] | None = None,
        **options: Unpack[RunOptions],
    ) -> Result:
        """Run it, as `feelway run` does. Raises InputError only before the robot moves.

        Args:
            world: In place of the mission's own.
            robot: Likewise.
            parameters: The twin of `--set`: numbers in SI, or text such as "60 cm".
            options: The other flags, such as `seed`, `noise`, `mock` and `record`.
        """
        return run_mission(self.plan(world=world, robot=robot, parameters=parameters), **options)

    def trial(self, runs: int = 100, **options: Unpack["TrialOptions"]) -> "Trial":
        """Run it once for each of many seeds, as `feelway trial` does, whose flags the options are.

        One more, `measure`, is a function from each run's Result to figures of your own, by name.
        """
        from feelway.missions.trials.scheduler import Scheduler

        if (other := options.get("against")) is not None and not isinstance(other, Mission):
            options["against"] = load(cast(MissionSource, other))
        return Scheduler(self, runs, options).run()

    def plan(
        self,
        *,
        world: WorldSource = None,
        robot: RobotSource = None,
        parameters: Mapping[str, object] | None = None,
        attachments: Mapping[str, str] = {},
    ) -> Plan:
        """Open the world and the robot, and check the mission against them, once for any number of runs.

        `attachments` are those of an earlier plan, whose floor plans are then not read again.
        """
        findings = Findings()
        description = template = None
        with findings.collecting():
            description = self._robot if robot is None else load_robot(robot)
        with findings.collecting():
            template = self._world if world is None else open_world(world)
        given = {**self._given, **(parameters or {})}
        checked, values, needs, plans = self._bind(given, description, findings, attachments)
        attachments = as_attachments(plans)
        assert description is not None
        assert template is not None
        program = self._checked.program
        expectations, lacking = program.expectations, self._checked.lacking(needs, description)
        absent = absent_from(program, lacking, values)
        return Plan(
            name=self.name,
            build=partial(build_with, plans, checked.build),
            is_random=checked.is_random,
            robot=description,
            world=template,
            world_is_chosen=world is not None,
            values=values,
            goal_read_at=None if lacking else needs.goal_read_at,
            absent=absent,
            naming=naming_in(program),
            saves_start=means_start_as_pose(program, absent),
            expect=partial(unmet, expectations) if expectations else None,
            expected_status="failure" if expects_failure(expectations) else "success",
            parts=tuple(self._checked.reader.parts),
            senses=guiding_senses(needs.parts, description),
            uses=frozenset(part for node, part in needs.parts if not is_served(node.callee)),
            relies_on=frozenset(part for node, part in needs.parts if is_served(node.callee)),
            talkers=_talkers(needs),
            tick_rate=self._checked.program.tick_rate,
            document=partial(write_bundle, self._ingredients, given, attachments),
            attachments=attachments,
            floor_plans=plans,
            warnings=tuple(dict.fromkeys((*self.warnings, *findings.problems))),
        )

    def tree(
        self, robot: Robot, *, parameters: Mapping[str, object] | None = None, goal: Place | None = None
    ) -> Behaviour:
        """A new py_trees root that drives this robot. Whoever ticks it also moves the robot's time on."""
        checked, values, needs, plans = self._bind(
            {**self._given, **(parameters or {})}, robot.description, Findings(), {}
        )
        if goal is not None:
            values["goal"] = Settings.of({"goal": goal}).goal
        elif needs.goal_read_at:
            raise InputError("this reads $goal, so tree() needs goal=(x, y)", needs.goal_read_at)
        root = build_with(plans, checked.build)
        attach(root, robot, with_navigator({"start": robot.pose, **values}, root, robot, plans))
        return root

    def outline(self, parameters: Mapping[str, object] | None = None) -> Outline:
        """The tree with its behaviours expanded, as the viewer draws it."""
        settings = read_settings(self._main.parameters, {**self._given, **(parameters or {})})
        return self._checked.shaped_by(settings, Findings()).outline()

    def bundle(self) -> dict[str, Any]:
        """JSON from which `restore` makes this mission again: its files and its plugins' source."""
        return write_bundle(self._ingredients, self._given)

    def as_released(self) -> "Mission":
        """This mission, with the bundled files that it uses as the first release had them."""
        files = self._ingredients.files.texts
        if not any(file.bundled and (RELEASED / Path(file.path).name).is_file() for file in files.values()):
            return self
        main = files[""]
        source = (
            main.text if main.name == "<mission>" else Path(main.name).stem if main.bundled else main.name
        )
        ingredients = Ingredients(Files(released=True))
        return _loaded(source, ingredients, self._given, self._plugins, self._ingredients.given)

    @cached_property
    def _robot(self) -> Description:
        return self._checked.robot()

    @cached_property
    def _world(self) -> WorldTemplate:
        return open_world(self._checked.program.world)

    def _bind(
        self,
        given: Mapping[str, object],
        robot: Description | None,
        findings: Findings,
        attachments: Mapping[str, str],
    ) -> tuple[Checked, dict[str, Any], Needs, dict[str, FloorPlan]]:
        """The mission with these parameters, their values, its needs and floor plans. Raises every error."""
        declared = self._checked.program.settable(given)
        settings = {name: each.default for name, each in declared.items() if each.default}
        checked, needs = self._checked, self._checked.needs
        with findings.collecting():
            changed = read_settings(declared, given)
            settings |= changed
            checked = checked.shaped_by(changed, findings)
            needs = checked.needs_with(changed, robot, findings)
            attached = {**self._ingredients.files.attachments, **attachments}
            plans = open_floor_plans(checked.program.main, changed, attached, findings)
            for name in self._main.parameters.keys() - settings.keys():
                message = f"the parameter '{name}' has no default. Give it a value with --set {name}=..."
                findings.error(message, declared[name].location)
        findings.extend(self._checked.misfits(needs, robot) if robot else ())
        findings.raise_errors()
        return (
            checked,
            {name: own_copy(settings[name].value) for name in declared if name in settings},
            needs,
            plans,
        )


def load(source: MissionSource, *, plugins: Plugins = True, skills: Iterable[object] = ()) -> Mission:
    """Read and check a mission. Raises an InputError that holds every problem.

    Args:
        source: A bundled mission's name, a path, YAML or XML text, or a mapping of the file's keys. Or a
            py_trees tree, a function that builds one, or
            "file.py", "file.py:name" or "module:name" for either.
        plugins: Whether to run the code that `plugins:` and the entry point name. A list of files and
            modules runs those as well, as --plugin does.
        skills: More skills, py_trees leaves and simulated parts for it to use, or modules that hold some.
    """
    return _loaded(source, Ingredients(), {}, plugins, skills)


def restore(bundle: Mapping[str, Any], *, plugins: bool = False) -> Mission:
    """The mission that `Mission.bundle` or a recording holds. It reads none of the original's files.

    Args:
        bundle: It carries its plugins' source, and so is code.
        plugins: Whether to run that, the modules that it names, and the entry point's skills. That a file
            is on this disk is no reason to: whoever sent the bundle may have sent the file with it.
    """
    return _loaded("", *read_bundle(bundle), plugins, ())


def _talkers(needs: Needs) -> tuple[Talker, ...]:
    peers: dict[Any, list[Peer]] = {node: [] for node, part in needs.parts if part == ROS2}
    for node, peer in needs.peers:
        peers.setdefault(node, []).append(peer)
    return tuple(
        Talker(node.name, node.location, tuple(each), (node, ROS2) in needs.parts)
        for node, each in peers.items()
    )


def _unpickled(bundle: Mapping[str, Any], plugins: bool, skills: bytes) -> Mission:
    return _loaded("", *read_bundle(bundle), plugins, pickle.loads(skills))


def _loaded(
    source: MissionSource,
    ingredients: Ingredients,
    given: Mapping[str, object],
    plugins: Plugins,
    skills: Iterable[object],
) -> Mission:
    findings = Findings()
    checked = read_mission(source, ingredients, findings, plugins, skills)
    findings.raise_errors()
    assert checked is not None
    if not checked.program.has_tree:
        message = "this file has behaviours but no 'tree'. Add one, or name this file under 'include:'"
        if checked.program.translation:
            message = "this file has no <BehaviorTree> to run. Add one, or include this file in one that has"
        raise InputError(message, checked.program.main.location)
    return Mission(checked, ingredients, findings.problems, given, plugins is not False)
