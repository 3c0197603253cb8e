"""The `@skill` decorator: an async function's signature and docstring become a node of the language."""

import inspect
import sys
from collections.abc import Callable, Coroutine, Iterable, Mapping
from functools import cached_property, update_wrapper
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Concatenate,
    Generic,
    ParamSpec,
    TypeVar,
    get_args,
    get_origin,
    get_type_hints,
    overload,
)

from feelway.formats.errors import InputError, SkillFailed, suggest
from feelway.robots.call_site import CallSite, Use
from feelway.robots.parts.catalogue import misnamed, use_of
from feelway.robots.parts.ros2 import Peer
from feelway.robots.robot import Robot
from feelway.skills.call import Call, unheeded
from feelway.skills.outputs import running_outputs
from feelway.skills.parameters import Live, Parameter, fresh, is_mutable
from feelway.skills.wall_clock import wall_clock_call

if TYPE_CHECKING:
    from docstring_parser import Docstring

P = ParamSpec("P")
T = TypeVar("T")
SkillFunction = Callable[Concatenate[Robot, P], Coroutine[Any, Any, T]]
Saves = str | tuple[str, ...] | list[str] | None

_SHORTHANDS = frozenset((str, tuple, list))


class Skill(Generic[P, T]):
    """Something that a robot can do. Another skill awaits it like the function that it wraps.

    Attributes:
        name: Its name in a mission.
        uses: The parts that the robot must have.
        uses_if_any: More parts, which it uses if the robot has them.
        saves: The blackboard key for its result, if it has one; or a tuple, the names of its outputs.
        outputs: The names that `save_as` can choose from: those of its outputs, or its one key.
        is_condition: Whether it asks a question, so that its success reads as yes and its failure as no.
        whole_output: The named output that takes all that it returns, if one does. See `saving_whole`.
        on_ros2: What runs in its function's place on that backend, given every argument by name.
        peers: Given the arguments that are known before a run, what it will talk to on ROS 2.
    """

    is_condition: bool = False
    whole_output = ""
    uses_if_any: tuple[str, ...] = ()
    on_ros2: Callable[[Robot, Mapping[str, Any]], Coroutine[Any, Any, T]] | None = None
    peers: Callable[[Mapping[str, Any]], Iterable[Peer]] | None = None
    _must_be_async = True

    def __init__(self, function: SkillFunction[P, T], uses: Iterable[str], saves: Saves) -> None:
        self.name: str = getattr(function, "__name__", repr(function))
        self.uses = tuple(uses)
        self.saves = tuple(saves) if isinstance(saves, list | tuple) else saves
        self.outputs = (
            self.saves if isinstance(self.saves, tuple) else () if self.saves is None else (self.saves,)
        )
        self.function = function
        self._check_definition()
        update_wrapper(self, function)

    def __repr__(self) -> str:
        return f"<skill {self.name}>"

    def __call__(self, robot: Robot, /, *args: P.args, **kwargs: P.kwargs) -> Coroutine[Any, Any, T]:
        if self.names_outputs and (callers := running_outputs()):
            callers.borrowed.update(self.outputs)
        return Call(self, self.begin(robot, *args, **kwargs), sys._getframe(1))

    def holds(self, robot: Robot, /, *args: P.args, **kwargs: P.kwargs) -> Coroutine[Any, Any, bool]:
        """Ask a condition, however that says no: `if await is_at.holds(robot, goal):`."""
        if not self.is_condition:
            raise InputError(f"'{self.name}' is no condition. Await it, and catch SkillFailed if it may fail")
        return Call(_Question(self.name), self._named(self._holds(robot, args, kwargs)), sys._getframe(1))

    def begin(self, robot: Robot, /, *args: P.args, **kwargs: P.kwargs) -> Coroutine[Any, Any, T]:
        """Its bare coroutine, for a leaf to drive."""
        has_shorthand = (args or kwargs) and not _SHORTHANDS.isdisjoint(map(type, (*args, *kwargs.values())))
        on_ros2 = self.on_ros2 if self.on_ros2 and robot.is_on_ros2 else None
        if not (has_shorthand or self._needs_binding or on_ros2):
            return self.function(robot, *args, **kwargs)
        call = inspect.signature(self.function).bind(robot, *args, **kwargs)
        for name, parameter in self.parameters.items():
            if name not in call.arguments:
                call.arguments[name] = fresh(parameter.default)
            if parameter.is_shorthand(call.arguments[name]):
                call.arguments[name] = parameter.validate(call.arguments[name])
            if parameter.live and not isinstance(call.arguments[name], Live):
                call.arguments[name] = Live.of(call.arguments[name])
        if on_ros2:
            return on_ros2(robot, {name: call.arguments[name] for name in self.parameters})
        return self.function(*call.args, **call.kwargs)

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        """Its arguments after the robot, in order."""
        declared = list(inspect.signature(self.function).parameters.values())[1:]
        return {each.name: Parameter.of(each, self._hints.get(each.name, Any)) for each in declared}

    @property
    def names_outputs(self) -> bool:
        """Whether its result is a mapping or a record of outputs, and is not saved whole."""
        return type(self.saves) is tuple

    @property
    def result(self) -> Any:
        """The type that it returns: NoneType for nothing, and Any if it does not say."""
        return self._hints.get("return", Any)

    @property
    def summary(self) -> str:
        """The first line of its docstring."""
        return self._docstring.short_description or ""

    @property
    def details(self) -> str:
        """The rest of its docstring, without the arguments."""
        return self._docstring.long_description or ""

    def explain(self, argument: str) -> str:
        """What the docstring says of one argument."""
        found = (each.description for each in self._docstring.params if each.arg_name == argument)
        return " ".join((next(found, "") or "").split())

    def limbs(self, side: str | None = None) -> frozenset[str]:
        """The limbs that it may keep busy. `side` is the value of its argument of that name, if known."""
        parts = (f"{side}_arm" if part == "arm" and side else part for part in self.uses)
        return frozenset(limb for part in parts for limb in use_of(part).limbs)

    def validate(self, arguments: Mapping[str, object]) -> dict[str, Any]:
        """The arguments as the function takes them, in SI. Raises InputError for a wrong or missing one."""
        for name in arguments:
            if name not in self.parameters:
                raise InputError(f"'{self.name}' has no argument '{name}'. {suggest(name, self.parameters)}")
        for name, parameter in self.parameters.items():
            if parameter.required and name not in arguments:
                raise InputError(f"'{self.name}' needs the argument '{name}'")
        return {name: self.parameters[name].validate(value) for name, value in arguments.items()}

    async def _holds(self, robot: Robot, args: Any, kwargs: Any) -> bool:
        try:
            return await self.begin(robot, *args, **kwargs) is not False
        except SkillFailed:
            return False

    def _named(self, coroutine: Coroutine[Any, Any, bool]) -> Coroutine[Any, Any, bool]:
        """So that a forgotten await is told by this skill's name."""
        coroutine.__name__ = coroutine.__qualname__ = self.name  # type: ignore[attr-defined]
        return coroutine

    def _doubt_use(self, use: Use, site: CallSite) -> str:
        """What to say of a caller that awaits it and uses the value so. It raises if that cannot be right."""
        if use not in ("tested", "read"):
            return ""
        returns_nothing = getattr(self.function, "__annotations__", {}).get("return", Any) in (None, "None")
        if not self.is_condition:
            if use == "tested" and returns_nothing:
                return f"tests {site}, which gives nothing, and raises SkillFailed if it fails. Just await it"
            return ""
        advice = f"raises SkillFailed for no. For True or False, write 'await {self.name}.holds(...)'"
        if use == "tested" and returns_nothing:
            raise InputError(f"{site} gives nothing for yes, and {advice}")
        if use == "tested" or returns_nothing:
            return f"takes {site} for a bool, but that {advice}"
        return ""

    @cached_property
    def _needs_binding(self) -> bool:
        return any(parameter.live or is_mutable(parameter.default) for parameter in self.parameters.values())

    @cached_property
    def _doubt(self) -> str:
        """What to say of it whenever it starts, after its name."""
        if not wall_clock_call(self.function, ["sleep"]):
            return ""
        return "calls time.sleep(), which keeps the tree from ticking. Use 'await robot.sleep()'"

    @cached_property
    def _hints(self) -> dict[str, Any]:
        try:
            return get_type_hints(self.function, include_extras=True)
        except NameError as error:
            raise InputError(
                f"a type in the signature of the skill '{self.name}' is unknown: {error}"
            ) from None

    @cached_property
    def _docstring(self) -> "Docstring":
        from docstring_parser import parse

        return parse(inspect.getdoc(self.function) or "")

    def _check_definition(self) -> None:
        if isinstance(self.function, Skill):
            raise InputError(f"'{self.name}' needs one of @skill and @condition, not both")
        if self._must_be_async and not inspect.iscoroutinefunction(self.function):
            raise InputError(
                f"the skill '{self.name}' must be written with 'async def'. If it only answers yes or no, "
                "make it a @condition"
            )
        declared = list(inspect.signature(self.function).parameters.values())
        if not (declared and _takes_robot(declared[0]) and all(_has_name(each) for each in declared[1:])):
            raise InputError(f"the skill '{self.name}' must take the robot first, and then named arguments")
        for key in self.outputs:
            if not (isinstance(key, str) and key.isidentifier()):
                raise InputError(f"the skill '{self.name}' saves {key!r}; a key is one word, such as 'wall'")
        for part in self.uses:
            if advice := misnamed(part):
                raise InputError(f"the skill '{self.name}' uses an unknown part '{part}'. {advice}")


class _Question:
    """Stands for a condition in a call that gives True or False."""

    is_condition = True

    def __init__(self, name: str) -> None:
        self.name = f"{name}.holds"

    def _doubt_use(self, use: Use, site: CallSite) -> str:
        return unheeded(use, site)


def saving_whole(marked: Skill[P, T]) -> Skill[P, T]:
    """Mark a skill whose first output is all that it returns. It saves only what `save_as` asks for."""
    marked.whole_output = marked.outputs[0]
    return marked


def using_if_any(*parts: str) -> Callable[[Skill[P, T]], Skill[P, T]]:
    """Mark a skill that uses these parts if the robot has them, and else does without."""

    def mark(marked: Skill[P, T]) -> Skill[P, T]:
        marked.uses_if_any = parts
        return marked

    return mark


def _takes_robot(declared: inspect.Parameter) -> bool:
    """False also for a quantity, which is what comes first when the robot has been forgotten."""
    kind = (
        get_args(declared.annotation)[0]
        if get_origin(declared.annotation) is Annotated
        else declared.annotation
    )
    return declared.kind <= declared.POSITIONAL_OR_KEYWORD and kind not in (float, int, bool, str)


def _has_name(declared: inspect.Parameter) -> bool:
    return declared.kind in (declared.POSITIONAL_OR_KEYWORD, declared.KEYWORD_ONLY)


@overload
def skill(function: SkillFunction[P, T], /) -> Skill[P, T]: ...


@overload
def skill(
    *, uses: str | Iterable[str] = (), saves: Saves = None
) -> Callable[[SkillFunction[P, T]], Skill[P, T]]: ...


def skill(
    function: SkillFunction[P, T] | None = None,
    /,
    *,
    uses: str | Iterable[str] = (),
    saves: Saves = None,
) -> Skill[P, T] | Callable[[SkillFunction[P, T]], Skill[P, T]]:
    """Make an async function a skill. Waiting is RUNNING, returning is SUCCESS, SkillFailed is FAILURE.

    Args:
        uses: The parts that it needs: "locomotion" (legs or a base), "legs", "base", "arm" (the one that its
            `side` names), "arms", "left_arm", "right_arm", "torque", "camera", "lidar", "bumper",
            "battery", or a part of your own.
        saves: The blackboard key for what it returns. Or a tuple, the names of several outputs: it then
            returns a mapping or a record with those names, and may call `save_outputs` while it runs.
    """

    if function is not None and not callable(function):
        raise InputError(f"@skill takes its options by name: write @skill(uses={function!r})")

    def decorate(function: SkillFunction[P, T]) -> Skill[P, T]:
        return Skill(function, (uses,) if isinstance(uses, str) else uses, saves)

    return decorate(function) if function else decorate
