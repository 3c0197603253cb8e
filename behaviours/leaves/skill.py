"""The leaf that runs a skill."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, get_type_hints

from py_trees.common import Status

from feelway.behaviours.blackboard import Scope, Value
from feelway.behaviours.context import Context
from feelway.behaviours.control.reactive import Reactive
from feelway.behaviours.leaves.arguments import read_arguments, shown
from feelway.behaviours.node import IDLE, RUNNING, SUCCESS, Node
from feelway.formats.errors import InputError, SkillFailed
from feelway.robots.motion import before_command
from feelway.skills.outputs import Outputs, fields_in
from feelway.skills.parameters import Parameter
from feelway.skills.run import SkillRun
from feelway.skills.skill import Skill


class SkillLeaf(Node):
    """Waiting is RUNNING, returning is SUCCESS and SkillFailed is FAILURE. A halt closes the coroutine.

    Args:
        save_as: The key for its result; or for each of its outputs that is to be saved, the key.
        doubted: Whether the checker has said already that its result is lost.
    """

    kind = "skill"
    _run: SkillRun[Any] | None = None

    def __init__(
        self,
        skill: Skill[..., Any],
        arguments: Mapping[str, Value] = MappingProxyType({}),
        save_as: str | Mapping[str, str] | None = None,
        doubted: bool = False,
    ) -> None:
        super().__init__(name=skill.name)
        self.skill, self.drives = skill, bool(skill.limbs())
        self.asks, self._doubt = skill.is_condition, skill._doubt
        self._given, self._doubted = arguments, doubted
        if skill.whole_output and not isinstance(save_as, Mapping):
            save_as = {skill.whole_output: save_as} if save_as else {}
        elif not isinstance(save_as, Mapping):
            save_as = {"".join(skill.outputs): save_as} if save_as else {name: name for name in skill.outputs}
        self._keys, self.saves = save_as, tuple(save_as.values())
        self._key = self.saves[0] if self.saves and not skill.names_outputs else None
        self.saves_on_failure = skill.names_outputs

    def join(self, context: Context, scope: Scope) -> Scope:
        self._can_pre_empt = self.has_parent_with_instance_type(Reactive)
        return super().join(context, scope)

    @property
    def is_guarding(self) -> bool:
        """Whether, if it took time, a reactive node above it would halt another branch that is running."""
        branch: Node = self
        while isinstance(parent := branch.parent, Node):
            if isinstance(parent, Reactive) and any(each is not branch for each in parent.running_children()):
                return True
            branch = parent
        return False

    def initialise(self) -> None:
        parameters = self.skill.parameters
        arguments = read_arguments(parameters, self._given, self.scope) if parameters else {}
        self._run = SkillRun(self.skill.begin(self.context.robot, **arguments), self)
        if self.saves_on_failure:
            self._run.outputs = Outputs(
                self.skill.name, self.skill.outputs, self._save, self.skill.whole_output
            )
        if self._doubt:
            self._run.warn(self._doubt)
        if self.context.journal.detailed:
            self.details = {"arguments": shown(arguments)}

    def update(self) -> Status:
        run = self._run
        assert run is not None
        token = before_command.set(self.clear_way) if self._can_pre_empt else None
        try:
            if not run.resume():
                return RUNNING
        except SkillFailed as failure:
            return self.fail(str(failure))
        finally:
            if token:
                before_command.reset(token)
        if self._key:
            self.scope[self._key] = run.result
        if run.result is not None:
            if self.asks and run.result is False:
                return self.fail("it returned False")
            if not (self._key or self._doubted or self.skill.outputs):
                run.doubt_result()
            self.details = {"result": run.result}
        return SUCCESS

    def terminate(self, new_status: Status) -> None:
        run, self._run = self._run, None
        if run is not None and new_status is IDLE:
            run.halt()

    def wake_time(self) -> float:
        assert self._run is not None
        return self._run.wake_time

    def accept(self, result: object) -> None:
        if whole := self.skill.whole_output:
            self._save(whole, Parameter("result", self.skill.result, None, False).validate(result))
        elif self.skill.names_outputs:
            self._accept_outputs(result)
        elif self._key:
            self.scope[self._key] = Parameter("result", self.skill.result, None, False).validate(result)
        elif not self.skill.outputs:
            super().accept(result)

    def _accept_outputs(self, result: object) -> None:
        names, record = self.skill.outputs, self.skill.result
        values = result if isinstance(result, Mapping) else fields_in(result, names)
        if not (values or isinstance(result, Mapping)):
            raise InputError(f"the stand-in's result must be a mapping of its outputs: {', '.join(names)}")
        types = get_type_hints(record, include_extras=True) if isinstance(record, type) else {}
        Outputs(self.skill.name, names, self._save).give(
            {
                name: Parameter(name, types.get(name, Any), None, False).validate(v)
                for name, v in values.items()
            }
        )

    def _save(self, output: str, value: object) -> None:
        if output in self._keys:
            self.scope[self._keys[output]] = value
