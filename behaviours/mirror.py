"""A tree that was built with py_trees, as nodes that a run can watch, replace and halt one by one.

py_trees' own code decides everything. Each behaviour's `tick` and `stop` only pass through its mirror.
"""

import inspect
from collections.abc import Iterator, Mapping
from itertools import dropwhile, islice
from typing import Any, cast

from py_trees import behaviours, composites, decorators
from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.trees import BehaviourTree

from feelway.behaviours.blackboard import Scope
from feelway.behaviours.context import Context
from feelway.behaviours.errors import NodeError
from feelway.behaviours.leaves.py_trees_blackboard import View, clients_of, written_by
from feelway.behaviours.leaves.py_trees_node import PyTreesNode
from feelway.behaviours.node import AT_ONCE, FAILURE, IDLE, RUNNING, SUCCESS, Node
from feelway.formats.errors import InputError, SkillFailed

#: While its child runs, a tick of one of these does nothing but tick that child.
_PASSIVE = (
    *(decorators.Inverter, decorators.Retry, decorators.Repeat, decorators.OneShot, decorators.PassThrough),
    *(decorators.FailureIsSuccess, decorators.FailureIsRunning),
    *(decorators.SuccessIsFailure, decorators.SuccessIsRunning),
)
_QUESTIONS = (
    *(behaviours.CheckBlackboardVariableExists, behaviours.CheckBlackboardVariableValue),
    *(behaviours.CheckBlackboardVariableValues, behaviours.CompareBlackboardVariables),
)


def pre_empted_by(child: Behaviour) -> list[Behaviour]:
    """The running siblings that py_trees stops only after this child's tick, and so after its commands."""
    if not isinstance(parent := child.parent, composites.Selector | composites.Sequence):
        return []
    later = islice(dropwhile(lambda each: each is not child, parent.children), 1, None)
    return [each for each in later if each.status is RUNNING]


class Mirror(PyTreesNode):
    """The node of one py_trees behaviour.

    Args:
        children: The node of each of its children.
        view: The blackboard on which the tree was built.
        tree: The BehaviourTree that the whole belongs to, if there is one.

    Attributes:
        why_halting: The reason, if py_trees now stops one of its children.
    """

    #: Each has its behaviour's class as its own kind.
    kind = "Behaviour"
    _view: View
    #: Whether py_trees' `tick` or `stop` is under way, and whether a start of it is still to be stopped.
    _busy = _open = False
    #: Whether it has been set up, and whether its last start was its own and not a stand-in's.
    _ready = _is_real = False
    _halted_with = IDLE
    _trouble: BaseException | None = None
    _failed: Node | None = None

    def __init__(
        self,
        behaviour: Behaviour,
        children: list[Node],
        view: View,
        tree: BehaviourTree | None,
        name: str,
    ) -> None:
        super().__init__(children, name)
        self.behaviour, self.called = behaviour, type(behaviour).__name__
        vars(self)["kind"] = self.called
        self.asks, self.saves = type(behaviour) in _QUESTIONS, tuple(written_by(behaviour))
        self.why_halting = f"{name} stopped it"
        self._view, self._tree = view, tree
        self._node_of = dict(zip(map(id, behaviour.children), children, strict=True))
        self._originals = list(behaviour.children)

    @property
    def _is_root(self) -> bool:
        return not isinstance(self.parent, Mirror)

    def join(self, context: Context, scope: Scope) -> Scope:
        super().join(context, scope)
        behaviour = self.behaviour
        if isinstance(getattr(behaviour.stop, "__self__", None), Mirror):
            raise InputError(
                f"{self.title} is in another run already. Make every behaviour afresh in the tree's function"
            )
        if self._is_root:
            context.py_trees = self._view.board
            self._view.join(scope)
        self.adopt(behaviour)
        self._own_tick, self._own_stop = behaviour.tick, behaviour.stop
        self._replace(behaviour, "tick", self._tick_as_root if self._is_root else self._tick_as_child)
        self._replace(behaviour, "stop", self._stop)
        self._take_in(behaviour)
        return scope

    def adopt(self, behaviour: Behaviour) -> View:
        """Make a behaviour's blackboard clients the run's, wherever they were made. Gives that blackboard."""
        for client in clients_of(behaviour):
            self._view.adopt(client)
        return self._view

    def setup(self, **kwargs: Any) -> None:
        """The root sets up the whole tree, children first, but for what has a stand-in."""
        self._for_setup = kwargs
        if self._is_root and self.actor is self:
            self._prepare(kwargs)

    def initialise(self) -> None:
        if not self._ready:
            self._prepare(self._for_setup)
        self._is_real = self._open = True

    def update(self) -> Status:
        behaviour, self._failed, self._busy = self.behaviour, None, True
        try:
            self._run_tick(self._tree.tick if self._tree and self._is_root else self._tick)
        except SkillFailed as failure:
            behaviour.feedback_message = str(failure)
            return self.fail(str(failure))
        finally:
            self._busy = False
        # A post-tick handler may have stopped the root, which then starts over.
        status = RUNNING if behaviour.status is IDLE else behaviour.status
        self._open, self.feedback_message = status is RUNNING, str(behaviour.feedback_message)
        if status is SUCCESS:
            self._activity.doubt_success()
        if status is not FAILURE:
            return status
        if self._failed:
            return self.fail_with(self._failed, self.feedback_message)
        return self.fail(self.feedback_message)

    def halt(self, reason: str) -> None:
        if self.status is not RUNNING:
            return
        # py_trees goes first, so that each `terminate` is called as often and in the order that it would be.
        usual, self.why_halting = self.why_halting, reason
        try:
            self._close(self._halted_with)
        except BaseException as error:
            self._trouble = error
        self.behaviour.status, self._halted_with, self.why_halting = self._halted_with, IDLE, usual
        super().halt(reason)

    def terminate(self, new_status: Status) -> None:
        trouble, self._trouble = self._trouble, None
        try:
            if trouble:
                raise trouble
            self._close(new_status)
        finally:
            self._activity.cancel_motions()
            self._clocks.stopped()

    def wake_time(self) -> float:
        behaviour, tree = self.behaviour, self._tree
        if tree and (tree.visitors or tree.pre_tick_handlers or tree.post_tick_handlers):
            return AT_ONCE
        kind = type(behaviour)
        remembers = kind in (composites.Sequence, composites.Selector) and vars(behaviour)["memory"]
        is_plain = tree is None or type(tree) is BehaviourTree
        return super().wake_time() if is_plain and (remembers or kind in _PASSIVE) else AT_ONCE

    def give_way_to(self, child: Node) -> None:
        usual, self.why_halting = self.why_halting, f"{child.name} took over"
        try:
            for other in pre_empted_by(self._originals[self.nodes.index(child)]):
                other.stop(IDLE)
        finally:
            self.why_halting = usual

    def accept(self, result: object) -> None:
        if not isinstance(result, Mapping) and len(self.saves) != 1:
            raise InputError("its stand-in's result must be a mapping of the keys to set")
        values = result if isinstance(result, Mapping) else {self.saves[0]: result}
        self._view.turn(lambda: self._view.update(values))

    def shutdown(self) -> None:
        """The root shuts down all that was set up, and leaves the behaviours as plain as it found them."""
        super().shutdown()
        if not self._is_root:
            return
        mirrors = [each for each in self.iterate() if isinstance(each, Mirror)]
        jobs = [(each, each.behaviour.shutdown) for each in mirrors if each._ready]
        if self._ready and (own := self._trees_own("shutdown")):
            jobs = [(self, own)]
        first: NodeError | None = None
        for mirror, job in jobs:
            try:
                mirror._run(job)
            except Exception as error:
                first = first or NodeError(mirror.title, self.context.now, error)
        for mirror in mirrors:
            mirror._ready = False
            mirror._restore()
        self._view.leave()
        if first:
            raise first

    def _prepare(self, for_setup: Mapping[str, Any]) -> None:
        self._for_setup = for_setup
        if own := self._trees_own("setup"):
            self._run(self._set_up, own)
            for each in self.iterate():
                if isinstance(each, Mirror):
                    each._ready = True
            return
        for child in self.nodes:
            if isinstance(child, Mirror) and child.actor is child and not child._ready:
                child._prepare(for_setup)
        try:
            self._run(self._set_up, self.behaviour.setup)
        except Exception as error:
            raise self._named(error) from error
        self._ready = True

    def _trees_own(self, method: str) -> Any:
        """The method of a subclass of BehaviourTree, such as py_trees_ros', which sees to every behaviour."""
        if not (self._tree and self._is_root):
            return None
        is_own = inspect.getattr_static(self._tree, method) is not getattr(BehaviourTree, method)
        return getattr(self._tree, method) if is_own else None

    def _tick(self) -> None:
        """py_trees' own tick. A child that has a node yields only itself, and has seen to those below it."""
        self._clocks.before_tick(self.context.now)
        for visited in self._own_tick():
            if (node := self._node_of.get(id(visited))) is not None:
                if visited.status is FAILURE:
                    self._failed = node
                elif visited.status is IDLE:
                    raise InputError(f"'{node.name}' was skipped, and py_trees has no such status")
            else:
                self._note(visited)
                if visited is self.behaviour:
                    if not self._is_root:
                        continue
                elif visited.parent is self.behaviour:
                    self.warn(f"'{visited.name}' was added during the run, so the recording does not show it")
            for visitor in self._tree.visitors if self._tree else ():
                if not visitor.full:
                    visited.visit(visitor)

    def _tick_as_root(self) -> Iterator[Behaviour]:
        self._tick()
        yield from ()

    def _tick_as_child(self) -> Iterator[Behaviour]:
        if self.status is not RUNNING:
            self._is_real = False
        self.behaviour.status = self.step()
        if not self._is_real:
            self.behaviour.feedback_message = self.feedback_message
        yield self.behaviour

    def _stop(self, new_status: Status = IDLE) -> None:
        if self._busy:
            self._own_stop(new_status)
        elif self.status is RUNNING:
            self._halted_with = new_status
            self.halt("it was stopped" if self._is_root else cast(Mirror, self.parent).why_halting)
        elif self._is_real or (self._ready and self.actor is self):
            self._open = True
            self._close(new_status)
        else:
            self.behaviour.status = new_status

    def _close(self, new_status: Status) -> None:
        if self._open:
            self._open, self._busy = False, True
            try:
                self._run(self._own_stop, new_status)
            finally:
                self._busy = False
