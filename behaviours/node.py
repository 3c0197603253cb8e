"""The base of every node: a py_trees behaviour that starts once, ends once and tells the journal why."""

import math
from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, NoReturn, Protocol, Self

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from feelway.behaviours.blackboard import Scope
from feelway.behaviours.context import Context
from feelway.behaviours.errors import NodeError
from feelway.formats.errors import InputError, Location
from feelway.formats.journal import NodeState

RUNNING, SUCCESS, FAILURE, IDLE = Status.RUNNING, Status.SUCCESS, Status.FAILURE, Status.INVALID
#: What a tick of a node gives if it had nothing to do. py_trees has no such status, and the node is idle.
SKIPPED = IDLE

#: The wake time of a node that has work to do at the very next tick.
AT_ONCE = 0.0
#: Sums of tick lengths miss the exact time by rounding, which must not cost a tick.
ROUNDING = 1e-9


class Blame(NamedTuple):
    """The failure that a node's own failure goes back to."""

    node: "Node"
    time: float
    reason: str

    def __str__(self) -> str:
        return f"{self.node.title} failed at {self.time:.1f} s{': ' if self.reason else ''}{self.reason}"


class Actor(Protocol):
    """What does a node's work: the node itself, or a stand-in."""

    def initialise(self) -> None: ...

    def update(self) -> Status: ...

    def terminate(self, new_status: Status) -> None: ...

    def wake_time(self) -> float: ...


class Conditions(Protocol):
    """A node's pre- and postconditions."""

    def around(self, node: "Node", actor: Actor) -> Actor: ...

    def halted(self, scope: Scope) -> None: ...


class Node(Behaviour):
    """A subclass writes py_trees' `initialise`, `update` and `terminate`, and ticks children with `step`.

    `initialise` only prepares: the journal hears of the start after it, and the work belongs in `update`.
    `terminate` is called once for each `initialise`, after every running child has been halted. Its status
    is INVALID for a halt, a skip or an error. Nodes call each other directly, where py_trees passes each
    visited node up through a generator at every level.

    Attributes:
        called: The name of its skill, behaviour or kind, whatever `name:` it has.
        path: Names it within its tree, the same in every run.
        role: What it is to its parent, where that has a name.
        drives: Whether it says that it moves a limb.
        asks: Whether it is a leaf that only answers a question.
        saves: The keys under which it saves its result.
        saves_on_failure: Whether it may save some of them when it fails.
        blame: What its last failure goes back to.
        details: What the journal is told with its next transition.
        ended: How it last ended.
        bypassed: Whether a precondition decided its last start, so that its own work never began.
        unavailable: Why it cannot run without a stand-in, if it cannot.
        stale: The status that BehaviorTree.CPP would still hold for it, until its parent resets it. A control
            node that is skipped stays RUNNING there: its preconditions are not looked at when it is ticked
            again, and resetting it counts as a halt.
    """

    #: Its key in a mission file.
    kind: ClassVar[str]
    #: Whether it starts a child again as soon as that has ended.
    loops: ClassVar[bool] = False
    #: Whether it is left stale when it is skipped in its first tick, and whether it then resets its children.
    lingers = resets_when_skipped = True

    context: Context
    scope: Scope
    blame: Blame
    drives = asks = saves_on_failure = False
    saves: tuple[str, ...] = ()
    path = role = source = ""
    location: Location | None = None
    #: Of a root, the program that it was built from. It means nothing to a node.
    origin: object = None
    written_arguments: Mapping[str, str] = MappingProxyType({})
    details: Mapping[str, object] | None = None
    conditions: Conditions | None = None
    ended: NodeState = "halted"
    bypassed = False
    unavailable = ""
    stale: Status | None = None

    def __init__(self, children: Iterable["Node"] = (), name: str | None = None) -> None:
        Behaviour.__init__(self, name or self.kind)
        self.called = self.name
        self.actor: Actor = self
        self.nodes = list(children)
        for child in self.nodes:
            child.parent = self
            self.children.append(child)

    def written(
        self,
        label: str | None = None,
        location: Location | None = None,
        source: str = "",
        arguments: Mapping[str, str] = MappingProxyType({}),
    ) -> Self:
        """Note how its author wrote it: its `name:`, its place, that line's text and its arguments."""
        self.name = label or self.name
        self.location, self.source, self.written_arguments = location, source, arguments
        return self

    @property
    def title(self) -> str:
        """How a message names it, such as "grope (patrol.yaml:9)"."""
        return f"{self.name} ({self.location.file}:{self.location.line})" if self.location else self.name

    def join(self, context: Context, scope: Scope) -> Scope:
        """Take part in a run. Returns the scope that its children see."""
        self.context, self.scope = context, scope
        if self.conditions:
            self.actor = self.conditions.around(self, self.actor)
        return scope

    def step(self) -> Status:
        """Tick it. If that raises, it and all below it have ended first."""
        try:
            if fresh := self.status is not RUNNING:
                self._start()
            status = self.actor.update()
        except BaseException as error:
            raise self._abort(error)  # noqa: B904 (the cause is set there)
        if status is not RUNNING:
            if status is SKIPPED:
                self._skip(fresh)
            else:
                self._end(status, "success" if status is SUCCESS else "failure", self.feedback_message)
        if self.context.visited is not None:
            self.context.visited.append(self)
        return status

    def halt(self, reason: str) -> None:
        """End it and all below it, if it is running."""
        if self.status is RUNNING:
            self.feedback_message = reason
            self._end(IDLE, "halted", reason)

    def reset(self, reason: str = "") -> None:
        """Halt it if it is running, and clear its stale status."""
        if self.status is RUNNING:
            self.halt(reason)
        self.clear_stale()

    def clear_stale(self) -> None:
        lingered, self.stale = self.stale is RUNNING, None
        if lingered:
            for child in self.nodes:
                child.clear_stale()
            if self.conditions:
                self.conditions.halted(self.scope)

    def resets(self, child: "Node") -> bool:
        """Whether it resets this stale child, now that it has ended."""
        return self.resets_when_skipped or self.ended != "skipped"

    def wake_time(self) -> float:
        """While it runs: the time before which, short of an event in the backend, a tick would do nothing."""
        return min((child.actor.wake_time() for child in self.running_children()), default=AT_ONCE)

    def running_children(self) -> list["Node"]:
        return [child for child in self.nodes if child.status is RUNNING]

    def clear_way(self) -> None:
        """Halt whatever this node pre-empts. A leaf calls this just before it commands the robot."""
        branch = self
        while isinstance(parent := branch.parent, Node):
            parent.give_way_to(branch)
            branch = parent

    def give_way_to(self, child: "Node") -> None:
        """Something at or below this child is about to command the robot."""

    def warn(self, text: str) -> None:
        """Tell of something that is probably a mistake, though the run goes on."""
        self.context.journal.warning(self.context.now, text, self.path)

    def fail(self, reason: str) -> Status:
        """Fail for a reason of its own."""
        self.feedback_message, self.blame = reason, Blame(self, self.context.now, reason)
        return FAILURE

    def skip(self, reason: str) -> Status:
        """Have nothing to do."""
        self.feedback_message = reason
        return SKIPPED

    def end_as(self, status: Status, reason: str) -> Status:
        """Answer with a status that its author chose."""
        if status is FAILURE:
            return self.fail(reason)
        return self.skip(reason) if status is SKIPPED else status

    def fail_with(self, child: "Node", reason: str = "") -> Status:
        """Fail because this child did."""
        self.feedback_message, self.blame = reason or child.feedback_message, child.blame
        return FAILURE

    def follow(self, child: "Node") -> Status:
        """Tick a child, and take its status."""
        status = child.step()
        return self.fail_with(child) if status is FAILURE else status

    def amount(self, option: str, value: Any) -> float:
        """An option that is a count or a duration, as it stands now."""
        amount = self.scope.read(value)
        if isinstance(amount, bool) or not hasattr(amount, "__float__") or math.isnan(amount) or amount < 0:
            raise InputError(f"'{option}' must be a number that is not negative, but is {amount!r:.80}")
        return float(amount)

    def accept(self, result: object) -> None:
        """Save a stand-in's result where this node would save its own."""
        raise InputError("its stand-in has a result, but it saves none")

    def _start(self) -> None:
        self.status, self.feedback_message = RUNNING, ""
        if self.nodes:
            self._forget_children()
        try:
            self.actor.initialise()
        finally:
            self._tell("running", "")

    def _skip(self, fresh: bool) -> None:
        if self.status is RUNNING:  # Or else a precondition has just halted it.
            lingering = not self.bypassed and (self.lingers or not fresh or self.stale is RUNNING)
            self._end(IDLE, "skipped", self.feedback_message)
            self.stale = RUNNING if lingering and self.nodes else None

    def _tell(self, state: NodeState, reason: str) -> None:
        details, self.details = self.details, None
        self.context.journal.transition(self.context.now, self.path, state, reason, details)

    def _forget_children(self) -> None:
        for child in self.nodes:
            if child.status is not IDLE or child.feedback_message:
                child.status, child.feedback_message = IDLE, ""
                if child.nodes:
                    child._forget_children()

    def _end(self, status: Status, state: NodeState, reason: str) -> None:
        """However much goes wrong on the way, everything ends, and then the first error is raised."""
        self.status, self.ended, self.stale = status, state, None
        trouble: BaseException | None = None
        for child in self.nodes:
            if child.status is RUNNING or (child.stale and not self.bypassed and self.resets(child)):
                try:
                    child.reset(reason if state == "halted" else f"{self.name} {_ENDED[state]}")
                except BaseException as error:
                    trouble = trouble or child._named(error)
        try:
            self.actor.terminate(status)
        except BaseException as error:
            trouble = trouble or self._named(error)
        if isinstance(trouble, NodeError) and state != "error":
            self.status, state, reason = IDLE, "error", trouble.reason
        self._tell(state, reason)
        if trouble:
            raise trouble

    def _abort(self, error: BaseException) -> BaseException:
        named = self._named(error)
        self.feedback_message = named.reason if isinstance(named, NodeError) else "the run was interrupted"
        try:
            self._end(IDLE, "error" if isinstance(named, NodeError) else "halted", self.feedback_message)
        except NodeError as later:
            named.add_note(f"While stopping: {later}")
        return named

    def _named(self, error: BaseException) -> BaseException:
        if isinstance(error, NodeError | KeyboardInterrupt):
            return error
        return NodeError(self.title, self.context.now, error)

    # What py_trees calls on the root, from a user's own tree.

    def tick(self) -> Iterator[Behaviour]:
        context = self.context
        visited: list[Behaviour] = []
        context.visited = visited
        try:
            self.tick_once()
        finally:
            context.visited = None
        yield from visited

    def tick_once(self) -> None:
        self.context.now = self.context.robot.time
        self.step()

    def stop(self, new_status: Status = IDLE) -> None:
        self.context.now = self.context.robot.time
        self.halt("its parent stopped it")
        self._forget_children()
        self.status = new_status

    def shutdown(self) -> None:
        if self.status is RUNNING:
            self.context.now = self.context.robot.time
            self.halt("the tree was shut down")

    def tip(self) -> Behaviour | None:
        ticked = self.running_children() or [child for child in self.nodes if child.status is not IDLE]
        return ticked[-1].tip() if ticked else Behaviour.tip(self)

    def _refuse_change(self, *arguments: Any, **named: Any) -> NoReturn:
        raise InputError(
            f"the children of {self.title} cannot be changed: a mission's tree was checked as a whole. "
            "Load another mission, and prune or replace this one's root in your own tree"
        )

    add_child = add_children = insert_child = prepend_child = replace_child = _refuse_change
    remove_child = remove_child_by_id = remove_all_children = _refuse_change


_ENDED = {"success": "succeeded", "failure": "failed", "skipped": "was skipped", "error": "met an error"}
